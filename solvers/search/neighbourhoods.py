"""The paper's neighbourhoods, searched for the first move that improves the score."""

from solvers.kernel import flags
from solvers.kernel.candidate import Candidate, below, drop, evaluate, keep, keep_if_better, touch
from solvers.kernel.compiler.jit import entry, kernel
from solvers.kernel.problem_arrays import NONE, ProblemArrays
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
from solvers.search.limit_moves import FLAG_MOVES, change_flag, share_load

SWAP, INSERT, EXCHANGE, M_MOVE, M_SWAP, LIST_SWAP, EARLY_MAJOR = range(7)

REACH = 6  # how many places an operation moves along its machine
SPREAD = 3  # how many places are tried on another machine


@kernel
def _size(arrays: ProblemArrays, kind: int, op: int) -> int:
    """How many moves of this kind an operation has."""
    if kind in (M_MOVE, M_SWAP):
        return int(SPREAD * (arrays.option_from[op + 1] - arrays.option_from[op]))
    if kind == INSERT:
        return 2 * REACH
    if kind == EARLY_MAJOR and arrays.has_limits:
        return 2 + FLAG_MOVES
    return REACH if kind == EXCHANGE else 1


@kernel
def _between_machines(arrays: ProblemArrays, candidate: Candidate, kind: int, op: int, move: int) -> bool:
    option = arrays.option_from[op] + move // SPREAD
    if option == candidate.kept.option[op]:
        return False
    place = move % SPREAD - SPREAD // 2
    other = along_machine(
        candidate, nearest_on(arrays, candidate, arrays.option_machine[option], candidate.start[op]), place
    )
    if kind == M_MOVE:
        assign(arrays, candidate, op, option)
        if other != NONE:
            put_beside(arrays, candidate, op, other, EARLIER)
        return True
    if other == NONE or not trade_machines(arrays, candidate, op, other):
        return False
    exchange(arrays, candidate, op, other)
    return True


@kernel
def toggle_early_major(arrays: ProblemArrays, candidate: Candidate, op: int) -> bool:
    """Swap a minor clean for a major one, or back. False where the family changes, which leaves no choice."""
    last = candidate.previous[op] if candidate.previous[op] != NONE else arrays.n_ops + candidate.machine[op]
    if arrays.family[last] != arrays.family[op]:
        return False
    candidate.state.flags[op] ^= flags.EARLY_MAJOR
    touch(candidate, candidate.state.position[op])
    return True


@kernel
def _apply(arrays: ProblemArrays, candidate: Candidate, kind: int, op: int, move: int) -> bool:
    if kind in (M_MOVE, M_SWAP):
        return _between_machines(arrays, candidate, kind, op, move)
    if kind == EARLY_MAJOR and move == 1:
        return share_load(arrays, candidate, op, candidate.previous[op])
    if kind == EARLY_MAJOR and move > 1:
        return change_flag(arrays, candidate, op, move - 2)
    if kind == EARLY_MAJOR:
        return toggle_early_major(arrays, candidate, op)
    if kind == LIST_SWAP:
        shift(arrays, candidate, op, candidate.state.position[op] + 1)
        return candidate.high != NONE
    side = EARLIER if kind == INSERT and move % 2 else LATER
    if kind == INSERT:
        steps = move // 2 + 1
    elif kind == EXCHANGE:
        steps = move + 2
    else:
        steps = 1
    other = along_machine(candidate, op, side * steps)
    if other == NONE:
        return False
    if kind == INSERT:
        put_beside(arrays, candidate, op, other, side)
    else:
        exchange(arrays, candidate, op, other)
    return True


@entry
def improve(arrays: ProblemArrays, candidate: Candidate, kind: int, position: int) -> bool:
    """Try the moves of the operation at a position, and keep the first that is better."""
    op = candidate.kept.order[position]
    candidate.state.work += 1
    for move in range(_size(arrays, kind, op)):
        if _apply(arrays, candidate, kind, op, move) and keep_if_better(arrays, candidate):
            return True
    return False


@entry
def kick(arrays: ProblemArrays, candidate: Candidate, moves: int) -> None:
    """Make random moves, whatever they cost."""
    for _ in range(moves):
        op = below(candidate, arrays.n_ops)
        kind = below(candidate, EARLY_MAJOR + 1)
        if _apply(arrays, candidate, kind, op, below(candidate, _size(arrays, kind, op))):
            evaluate(arrays, candidate)
            keep(arrays, candidate)
        else:
            drop(arrays, candidate)
