"""The paper's neighbourhoods, searched for the first move that improves the score."""

from solvers.kernel.jit import entry, kernel
from solvers.kernel.plant import NONE, Plant
from solvers.search.edits import (
    EARLIER,
    LATER,
    along_machine,
    assign,
    exchange,
    nearest_on,
    put_beside,
    shift,
    trade_machines,
)
from solvers.search.trial import Trial, below, drop, evaluate, keep, keep_if_better, touch

SWAP, INSERT, EXCHANGE, M_MOVE, M_SWAP, LIST_SWAP, EARLY_MAJOR = range(7)

REACH = 6  # how many places an operation moves along its machine
SPREAD = 3  # how many places are tried on another machine


@kernel
def _size(plant: Plant, kind: int, op: int) -> int:
    """How many moves of this kind an operation has."""
    if kind in (M_MOVE, M_SWAP):
        return int(SPREAD * (plant.option_from[op + 1] - plant.option_from[op]))
    return 2 * REACH if kind == INSERT else REACH if kind == EXCHANGE else 1


@kernel
def _between_machines(plant: Plant, trial: Trial, kind: int, op: int, move: int) -> bool:
    option = plant.option_from[op] + move // SPREAD
    if option == trial.kept.option[op]:
        return False
    place = move % SPREAD - SPREAD // 2
    other = along_machine(trial, nearest_on(plant, trial, plant.option_machine[option], trial.start[op]), place)
    if kind == M_MOVE:
        assign(trial, op, option)
        if other != NONE:
            put_beside(plant, trial, op, other, EARLIER)
        return True
    if other == NONE or not trade_machines(plant, trial, op, other):
        return False
    exchange(plant, trial, op, other)
    return True


@kernel
def toggle_early_major(plant: Plant, trial: Trial, op: int) -> bool:
    """Swap a minor clean for a major one, or back. False where the family changes, which leaves no choice."""
    last = trial.previous[op] if trial.previous[op] != NONE else plant.n_ops + trial.machine[op]
    if plant.family[last] != plant.family[op]:
        return False
    trial.timing.early_major[op] ^= 1
    touch(trial, trial.timing.position[op])
    return True


@kernel
def _apply(plant: Plant, trial: Trial, kind: int, op: int, move: int) -> bool:
    if kind in (M_MOVE, M_SWAP):
        return _between_machines(plant, trial, kind, op, move)
    if kind == EARLY_MAJOR:
        return toggle_early_major(plant, trial, op)
    if kind == LIST_SWAP:
        shift(plant, trial, op, trial.timing.position[op] + 1)
        return trial.high != NONE
    side = EARLIER if kind == INSERT and move % 2 else LATER
    steps = move // 2 + 1 if kind == INSERT else move + 2 if kind == EXCHANGE else 1
    other = along_machine(trial, op, side * steps)
    if other == NONE:
        return False
    if kind == INSERT:
        put_beside(plant, trial, op, other, side)
    else:
        exchange(plant, trial, op, other)
    return True


@entry
def improve(plant: Plant, trial: Trial, kind: int, position: int) -> bool:
    """Try the moves of the operation at a position, and keep the first that is better."""
    op = trial.kept.order[position]
    trial.timing.work += 1
    for move in range(_size(plant, kind, op)):
        if _apply(plant, trial, kind, op, move) and keep_if_better(plant, trial):
            return True
    return False


@entry
def kick(plant: Plant, trial: Trial, moves: int) -> None:
    """Make random moves, whatever they cost."""
    for _ in range(moves):
        op, kind = below(trial, plant.n_ops), below(trial, EARLY_MAJOR + 1)
        if _apply(plant, trial, kind, op, below(trial, _size(plant, kind, op))):
            evaluate(plant, trial)
            keep(plant, trial)
        else:
            drop(plant, trial)
