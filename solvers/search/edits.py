"""The edits that moves are made of. Each keeps the list in precedence order."""

from solvers.kernel.candidate import Candidate, touch
from solvers.kernel.compiler.bundle import Ints
from solvers.kernel.compiler.jit import entry, inlined, kernel
from solvers.kernel.constraints.precedence import has_lag_link
from solvers.kernel.constraints.same_machine import option_on
from solvers.kernel.problem_arrays import NONE, ProblemArrays

EARLIER, LATER = -1, 1


@entry
def shift(arrays: ProblemArrays, candidate: Candidate, op: int, target: int) -> None:
    """Move an operation to a position, dragging along the steps that must stay on their side of it."""
    state = candidate.state
    source = state.position[op]
    target = max(0, min(target, arrays.n_ops - 1))
    if target == source:
        return
    touch(candidate, source)
    touch(candidate, target)
    step = LATER if target > source else EARLIER
    links_from = arrays.after_from if step == LATER else arrays.before_from
    links = arrays.after if step == LATER else arrays.before
    candidate.stamp += 1
    candidate.stamped[op] = stamp = candidate.stamp
    dragged = 0
    read = source
    write = source
    while read != target + step:
        other = state.order[read]
        read += step
        if candidate.stamped[other] == stamp:
            candidate.dragged[dragged] = other
            dragged += 1
            for link in range(links_from[other], links_from[other + 1]):
                candidate.stamped[links[link]] = stamp
        else:
            state.order[write] = other
            state.position[other] = write
            write += step
    for slot in range(dragged):
        other = candidate.dragged[slot]
        state.order[write] = other
        state.position[other] = write
        write += step


@kernel
def put_beside(arrays: ProblemArrays, candidate: Candidate, op: int, other: int, side: int) -> None:
    """Put an operation just before (EARLIER) or just after (LATER) another one."""
    position = candidate.state.position
    crosses = (position[other] - position[op]) * side > 0
    shift(arrays, candidate, op, position[other] if crosses else position[other] + side)


@kernel
def exchange(arrays: ProblemArrays, candidate: Candidate, op: int, other: int) -> None:
    """Let two operations trade places in the list."""
    position = candidate.state.position
    first, second = (op, other) if position[op] < position[other] else (other, op)
    low = position[first]
    high = position[second]
    shift(arrays, candidate, second, low)
    shift(arrays, candidate, first, high)


@kernel
def sort_list(arrays: ProblemArrays, candidate: Candidate, key: Ints) -> None:
    """Sort the list, stably. No operation's key may be less than that of one whose lot it takes."""
    state = candidate.state
    for position in range(1, arrays.n_ops):
        op = state.order[position]
        place = position
        while place > 0 and key[state.order[place - 1]] > key[op]:
            if arrays.n_lags and has_lag_link(arrays, state.order[place - 1], op):
                break
            state.order[place] = state.order[place - 1]
            state.position[state.order[place]] = place
            place -= 1
        if place != position:
            state.order[place] = op
            state.position[op] = place
            touch(candidate, place)
            touch(candidate, arrays.n_ops - 1)


@entry
def assign(arrays: ProblemArrays, candidate: Candidate, op: int, option: int) -> None:
    """Give an operation another of its machine options. The steps that share its machine go along."""
    state = candidate.state
    state.option[op] = option
    touch(candidate, state.position[op])
    mate = arrays.next_mate[op]
    while mate != op:
        own = option_on(arrays, mate, arrays.option_machine[option])
        state.option[mate] = state.option[mate] if own == NONE else own
        touch(candidate, state.position[mate])
        mate = arrays.next_mate[mate]


@kernel
def trade_machines(arrays: ProblemArrays, candidate: Candidate, op: int, other: int) -> bool:
    """Give each operation the other's machine, if both can use it."""
    mine = option_on(arrays, op, candidate.machine[other])
    theirs = option_on(arrays, other, candidate.machine[op])
    if mine == NONE or theirs == NONE:
        return False
    assign(arrays, candidate, op, mine)
    assign(arrays, candidate, other, theirs)
    return True


@inlined
def neighbour(candidate: Candidate, op: int, side: int) -> int:
    """The next operation on that side on the same machine, or NONE."""
    other: int = candidate.following[op] if side == LATER else candidate.previous[op]
    return other


@kernel
def along_machine(candidate: Candidate, op: int, steps: int) -> int:
    """The operation so many places later (or earlier) on the same machine, or NONE."""
    for _ in range(abs(steps)):
        if op != NONE:
            op = neighbour(candidate, op, LATER if steps > 0 else EARLIER)
    return op


@kernel
def nearest_on(arrays: ProblemArrays, candidate: Candidate, machine: int, time: int) -> int:
    """The first operation of a machine that starts at `time` or later, else its last one, else NONE."""
    op: int = candidate.following[arrays.n_ops + machine]
    while op != NONE and candidate.start[op] < time and candidate.following[op] != NONE:
        op = candidate.following[op]
    return op
