"""The edits that moves are made of. Each keeps the list in precedence order."""

from solvers.kernel.jit import entry, inlined, kernel
from solvers.kernel.plant import NONE, Plant
from solvers.search.trial import Trial, touch

EARLIER, LATER = -1, 1


@entry
def shift(plant: Plant, trial: Trial, op: int, target: int) -> None:
    """Move an operation to a position, dragging along the steps that must stay on their side of it."""
    timing = trial.timing
    source, target = timing.position[op], max(0, min(target, plant.n_ops - 1))
    if target == source:
        return
    touch(trial, source)
    touch(trial, target)
    step = LATER if target > source else EARLIER
    links_from = plant.after_from if step == LATER else plant.before_from
    links = plant.after if step == LATER else plant.before
    trial.stamp += 1
    trial.stamped[op] = stamp = trial.stamp
    dragged, read, write = 0, source, source
    while read != target + step:
        other = timing.order[read]
        read += step
        if trial.stamped[other] == stamp:
            trial.dragged[dragged] = other
            dragged += 1
            for link in range(links_from[other], links_from[other + 1]):
                trial.stamped[links[link]] = stamp
        else:
            timing.order[write], timing.position[other] = other, write
            write += step
    for slot in range(dragged):
        other = trial.dragged[slot]
        timing.order[write], timing.position[other] = other, write
        write += step


@kernel
def put_beside(plant: Plant, trial: Trial, op: int, other: int, side: int) -> None:
    """Put an operation just before (EARLIER) or just after (LATER) another one."""
    position = trial.timing.position
    crosses = (position[other] - position[op]) * side > 0
    shift(plant, trial, op, position[other] if crosses else position[other] + side)


@kernel
def exchange(plant: Plant, trial: Trial, op: int, other: int) -> None:
    """Let two operations trade places in the list."""
    position = trial.timing.position
    first, second = (op, other) if position[op] < position[other] else (other, op)
    low, high = position[first], position[second]
    shift(plant, trial, second, low)
    shift(plant, trial, first, high)


@entry
def assign(trial: Trial, op: int, option: int) -> None:
    trial.timing.option[op] = option
    touch(trial, trial.timing.position[op])


@inlined
def option_on(plant: Plant, op: int, machine: int) -> int:
    """The operation's option on a machine, or NONE."""
    for option in range(plant.option_from[op], plant.option_from[op + 1]):
        if plant.option_machine[option] == machine:
            return option
    return NONE


@kernel
def trade_machines(plant: Plant, trial: Trial, op: int, other: int) -> bool:
    """Give each operation the other's machine, if both can use it."""
    mine, theirs = option_on(plant, op, trial.machine[other]), option_on(plant, other, trial.machine[op])
    if mine == NONE or theirs == NONE:
        return False
    assign(trial, op, mine)
    assign(trial, other, theirs)
    return True


@inlined
def neighbour(trial: Trial, op: int, side: int) -> int:
    other: int = trial.following[op] if side == LATER else trial.previous[op]
    return other


@kernel
def along_machine(trial: Trial, op: int, steps: int) -> int:
    """The operation so many places later (or earlier) on the same machine, or NONE."""
    for _ in range(abs(steps)):
        if op != NONE:
            op = neighbour(trial, op, LATER if steps > 0 else EARLIER)
    return op


@kernel
def nearest_on(plant: Plant, trial: Trial, machine: int, time: int) -> int:
    """The first operation of a machine that starts at `time` or later, else its last one, else NONE."""
    op: int = trial.following[plant.n_ops + machine]
    while op != NONE and trial.start[op] < time and trial.following[op] != NONE:
        op = trial.following[op]
    return op
