"""The solution that a search works on. A move edits `state`; then it is either kept or dropped."""

from solvers.kernel.compiler.bundle import Bundle, Ints, zeros
from solvers.kernel.compiler.jit import entry, inlined, kernel
from solvers.kernel.forward import advance, retime
from solvers.kernel.problem_arrays import NONE, ProblemArrays
from solvers.kernel.score import beats, measure
from solvers.kernel.state import MOST_PARTS, ScheduleState, rewind


class Decisions(Bundle):
    """A copy of a solution, with its score."""

    order: Ints
    option: Ints
    flags: Ints
    not_before: Ints
    score: Ints


class Candidate(Bundle):
    """The working state of a search: the solution being edited, the last one kept, and the best so far."""

    state: ScheduleState
    kept: Decisions
    best: Decisions
    seed: int
    evaluations: int

    # The positions that the move has touched
    low: int
    high: int

    # The kept schedule, for choosing moves. `following` goes on with each machine's first operation.
    machine: Ints
    start: Ints
    previous: Ints
    following: Ints
    leader: Ints  # this and the next only where machines have limits
    open_flags: Ints

    # Scratch for `shift`
    stamp: int
    stamped: Ints
    dragged: Ints


def new_candidate(arrays: ProblemArrays, state: ScheduleState) -> Candidate:
    """A candidate that edits `state`, with nothing kept yet."""

    def decisions() -> Decisions:
        names = ("order", "option", "flags", "not_before")
        return Decisions(**{name: zeros(arrays.n_ops) for name in names}, score=zeros(MOST_PARTS))

    names = ("machine", "start", "previous", "following", "leader", "open_flags", "stamped", "dragged")
    scratch = {name: zeros(arrays.n_ops + arrays.n_machines) for name in names}
    return Candidate(state=state, kept=decisions(), best=decisions(), **scratch)


@inlined
def below(candidate: Candidate, limit: int) -> int:
    """A random number from 0 to `limit - 1`, by multiply-with-carry. The seed must be positive."""
    candidate.seed = 2083801278 * (candidate.seed & 0xFFFFFFFF) + (candidate.seed >> 32)
    return (candidate.seed & 0xFFFFFFFF) * limit >> 32


@inlined
def touch(candidate: Candidate, position: int) -> None:
    """Note that the move has changed this position of the list."""
    candidate.low = min(candidate.low, position)
    candidate.high = max(candidate.high, position)


@kernel
def _copy_decisions(arrays: ProblemArrays, state: ScheduleState, into: Decisions) -> None:
    for op in range(arrays.n_ops):
        into.order[op] = state.order[op]
        into.option[op] = state.option[op]
        into.flags[op] = state.flags[op]
        into.not_before[op] = state.not_before[op]
    for part in range(MOST_PARTS):
        into.score[part] = state.score[part]


@entry
def keep(arrays: ProblemArrays, candidate: Candidate) -> None:
    """Make the timed and measured solution the kept one, and the best one if it is."""
    _copy_decisions(arrays, candidate.state, candidate.kept)
    _note_kept(arrays, candidate)


@kernel
def keep_move(arrays: ProblemArrays, candidate: Candidate) -> None:
    """`keep`, for a solution that differs from the kept one only by the move."""
    state = candidate.state
    kept = candidate.kept
    if arrays.has_holds or arrays.has_mates:  # the pass itself changes delays and machines
        _copy_decisions(arrays, state, kept)
    for position in range(candidate.low, candidate.high + 1):
        op = kept.order[position] = state.order[position]
        kept.option[op] = state.option[op]
        kept.flags[op] = state.flags[op]
    for part in range(MOST_PARTS):
        kept.score[part] = state.score[part]
    _note_kept(arrays, candidate)


@kernel
def _note_kept(arrays: ProblemArrays, candidate: Candidate) -> None:
    state = candidate.state
    for op in range(arrays.n_ops + arrays.n_machines):
        candidate.following[op] = NONE
    for op in range(arrays.n_ops):
        candidate.machine[op] = arrays.option_machine[state.option[op]]
        candidate.start[op] = state.start[op]
        candidate.previous[op] = state.previous[op] if state.previous[op] < arrays.n_ops else NONE
        candidate.following[state.previous[op]] = op
    if arrays.has_limits:
        for op in range(arrays.n_ops):
            candidate.leader[op] = state.leader[op]
            candidate.open_flags[op] = state.open_flags[op]
    if beats(arrays, state.score, candidate.best.score):
        _copy_decisions(arrays, state, candidate.best)
    candidate.low = arrays.n_ops
    candidate.high = NONE


@entry
def drop(arrays: ProblemArrays, candidate: Candidate) -> None:
    """Undo the move."""
    state = candidate.state
    kept = candidate.kept
    rewind(state, candidate.low)
    for position in range(candidate.low, candidate.high + 1):
        op = kept.order[position]
        state.order[position] = op
        state.position[op] = position
        state.option[op] = kept.option[op]
        state.flags[op] = kept.flags[op]
    if arrays.has_holds:
        for op in range(arrays.n_ops):
            state.not_before[op] = kept.not_before[op]
    candidate.low = arrays.n_ops
    candidate.high = NONE


@entry
def evaluate(arrays: ProblemArrays, candidate: Candidate) -> None:
    """Time and measure the move, from the first position that it touched."""
    candidate.evaluations += 1
    advance(arrays, candidate.state, candidate.low)
    candidate.low = retime(arrays, candidate.state, candidate.low, arrays.n_ops)
    measure(arrays, candidate.state)


@kernel
def keep_if_better(arrays: ProblemArrays, candidate: Candidate) -> bool:
    """Evaluate the move, and keep it only if it beats the kept solution. Return whether it was kept."""
    evaluate(arrays, candidate)
    if beats(arrays, candidate.state.score, candidate.kept.score):
        keep(arrays, candidate)
        return True
    drop(arrays, candidate)
    return False
