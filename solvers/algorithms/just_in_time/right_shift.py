"""The right shift: from the end of the list, each operation starts as late as it can while nothing else moves.

The forward pass confirms each delay, so the shift keeps every rule without knowing it.
"""

import numpy as np

from solvers.algorithms.just_in_time.latest import Leeway, latest_of, new_leeway, note_times, set_delay
from solvers.evaluation.evaluator import Evaluator
from solvers.kernel.candidate import Candidate
from solvers.kernel.compiler.bundle import Bundle, Ints, zeros
from solvers.kernel.compiler.jit import entry, kernel
from solvers.kernel.constraints.calendars import first_open_start
from solvers.kernel.forward import advance
from solvers.kernel.problem_arrays import NEVER, NONE, ProblemArrays
from solvers.kernel.score import measure
from solvers.kernel.state import (
    EARLINESS,
    FLOW_TIME,
    INFEASIBLE,
    MAKESPAN,
    OVERRUN,
    PRICED,
    SETUP_TIME,
    ScheduleState,
    rewind,
)
from solvers.model.tasks import Scored
from solvers.search.edits import shift

MOST_SWEEPS = 3  # a delay that frees a bin or a crew makes way for others
MOST_WORK = 20_000_000  # of a sweep. Beyond it, a delay is at first confirmed only by the next operations of the list.
LEAST_REACH = 100
PARTS = 32  # of a list that is too long for that; each is confirmed as a whole
HALVINGS = 4  # of a delay that fails
MOST_HELD = 32  # operations that hold times tie to the one that is delayed
KEPT = (INFEASIBLE, OVERRUN, SETUP_TIME, PRICED)  # the parts of the score that a shift could harm with no job later


class Shift(Bundle):
    """The plan before the delay that is on trial."""

    leeway: Leeway
    score: Ints
    ops: Ints  # those to delay
    reach: int  # how many operations behind a delay confirm it
    is_held: Ints  # 1 for the operations that the trial delays
    n_held: int
    held: Ints
    old_delay: Ints


@kernel
def _hold_back(arrays: ProblemArrays, state: ScheduleState, own: Shift, op: int, time: int) -> None:
    if not own.is_held[op] and own.n_held < MOST_HELD:
        own.is_held[op] = 1
        own.held[own.n_held] = op
        own.old_delay[own.n_held] = state.not_before[op]
        own.n_held += 1
    if own.is_held[op]:
        set_delay(arrays, state, op, max(time, state.not_before[op]))


@kernel
def _delay_with_suppliers(arrays: ProblemArrays, state: ScheduleState, own: Shift, op: int, time: int) -> None:
    """Delay an operation, and the earlier steps that would then wait too long."""
    own.n_held = 0
    _hold_back(arrays, state, own, op, time)
    slot = 0
    while slot < own.n_held:
        later = own.held[slot]
        slot += 1
        for link in range(arrays.before_from[later], arrays.before_from[later + 1]):
            earlier = arrays.before[link]
            end = state.not_before[later] - arrays.link_hold[link]
            if end > own.leeway.end[earlier]:
                option = state.option[earlier]
                start = first_open_start(arrays, arrays.option_machine[option], end, arrays.option_minutes[option])
                _hold_back(arrays, state, own, earlier, start)


@kernel
def _is_harmless(arrays: ProblemArrays, state: ScheduleState, own: Shift, until: int) -> bool:
    """Whether only the delayed operations have moved, no job ends too late, and no limit or clean suffers."""
    leeway = own.leeway
    for position in range(state.placed, until):
        advance(arrays, state, position + 1)
        op = state.order[position]
        if state.infeasible[op] or state.end[op] > (
            leeway.end_by[arrays.job[op]] if own.is_held[op] else leeway.end[op]
        ):
            return False
    if until < arrays.n_ops:
        return True
    measure(arrays, state)
    is_kept = True
    for part in KEPT:
        is_kept &= state.score[part] <= own.score[part]
    return is_kept


@kernel
def _last_place(arrays: ProblemArrays, state: ScheduleState, leeway: Leeway, op: int) -> int:
    """The last position in front of all that follows the operation."""
    place = arrays.n_ops if leeway.following[op] == NONE else state.position[leeway.following[op]]
    for link in range(arrays.after_from[op], arrays.after_from[op + 1]):
        place = min(place, state.position[arrays.after[link]])
    return int(place - 1)


@kernel
def _try_delay(arrays: ProblemArrays, candidate: Candidate, own: Shift, op: int, time: int, place: int) -> bool:
    """Delay the operation and move it to a place in the list, if that does no harm."""
    state = candidate.state
    leeway = own.leeway
    position = state.position[op]
    advance(arrays, state, position)
    _delay_with_suppliers(arrays, state, own, op, time)
    shift(arrays, candidate, op, place)
    first = state.placed
    is_kept = _is_harmless(arrays, state, own, min(arrays.n_ops, place + own.reach))
    for slot in range(own.n_held):
        held = own.held[slot]
        own.is_held[held] = 0
        if is_kept:
            leeway.start[held] = state.start[held]
            leeway.end[held] = state.end[held]
        else:
            state.not_before[held] = own.old_delay[slot]
    if not is_kept:
        rewind(state, first)
        shift(arrays, candidate, op, position)
    return is_kept


@entry
def shift_right(arrays: ProblemArrays, candidate: Candidate, own: Shift, count: int) -> None:
    """Delay each of the first so many of `ops` as far as does no harm. The plan must be timed in full and measured."""
    state = candidate.state
    note_times(arrays, state, own.leeway)
    for part in KEPT:
        own.score[part] = state.score[part]
    for slot in range(count):
        op = own.ops[slot]
        latest = time = latest_of(arrays, state, own.leeway, op)
        for _ in range(1 + HALVINGS):
            if time <= own.leeway.start[op]:
                break
            # Late in the list it takes only the crews that the others leave. But tools go in the order of the list.
            position = state.position[op]
            place = min(_last_place(arrays, state, own.leeway, op), position + own.reach)
            is_kept = _try_delay(arrays, candidate, own, op, time, place)
            if not is_kept and (place == position or not _try_delay(arrays, candidate, own, op, time, position)):
                latest = time - 1
            time = (own.leeway.start[op] + latest + 1) >> 1


def right_shifted(evaluator: Evaluator, plan: Scored) -> Scored:
    """The plan with its work as late as flow time and earliness want it. It scores no worse, and keeps every margin.

    For flow time no job ends later. For earliness a job may, until its margin begins.
    """
    arrays = evaluator.arrays
    if not arrays.is_just_in_time or not arrays.n_ops or plan.score[INFEASIBLE]:
        return plan
    best = plan
    for part in arrays.ranking.tolist():
        if part in (FLOW_TIME, EARLINESS):
            evaluator.load(best.solution)
            shifted = _swept(evaluator, best, _job_ends(evaluator) if part == FLOW_TIME else _ends_allowed(evaluator))
            best = min(shifted, best, key=lambda own: own.score)
    return best


def _job_ends(evaluator: Evaluator) -> Ints:
    arrays = evaluator.arrays
    return np.maximum.reduceat(evaluator.state.end[: arrays.n_ops], arrays.job_from[:-1])


def _ends_allowed(evaluator: Evaluator) -> Ints:
    """A job with no date makes way for those that have one. If none takes its lot, it stays within the makespan."""
    arrays = evaluator.arrays
    ends = _job_ends(evaluator)
    dates = np.minimum(arrays.promised - arrays.margin, arrays.deadline)
    is_dated = arrays.promised != NEVER
    feeds = np.zeros(arrays.n_jobs, bool)
    feeds[arrays.job[arrays.before[arrays.job[arrays.before] != arrays.job[evaluator.link_target]]]] = True
    last = dates[is_dated].max(initial=0)
    dates = np.where(is_dated, dates, np.where(feeds, last, min(last, ends.max())))
    ranking = arrays.ranking.tolist()
    if ranking.index(MAKESPAN) < ranking.index(EARLINESS):
        dates = np.minimum(dates, ends.max())
    return np.asarray(np.maximum(ends, dates))


def _swept(evaluator: Evaluator, plan: Scored, end_by: Ints) -> Scored:
    """The loaded plan after the sweeps."""
    arrays = evaluator.arrays
    state = evaluator.state
    n = arrays.n_ops
    own = Shift(
        **{name: zeros(MOST_HELD) for name in ("held", "old_delay")},
        leeway=new_leeway(arrays).changed(end_by=end_by),
        score=np.zeros_like(state.score),
        reach=max(LEAST_REACH, MOST_WORK // n),
        ops=zeros(0),
        is_held=zeros(n),
    )
    # Or an operation would take the crew that a delay has freed, and upset all that follows.
    state.not_before[:] = state.start[:n]
    rewind(state, 0)
    plan = _if_harmless(evaluator, plan, end_by)
    for _ in range(MOST_SWEEPS):
        starts = state.start[:n].copy()
        free = state.order[arrays.planned_start[state.order] == NONE]  # a move of any other has a price
        for ops in np.array_split(free[::-1].copy(), 1 if own.reach >= n else PARTS):
            own.ops = ops
            shift_right(arrays, evaluator.candidate, own, len(ops))
            plan = _if_harmless(evaluator, plan, end_by)
        if np.array_equal(starts, state.start[:n]):
            break
    return plan


def _if_harmless(evaluator: Evaluator, plan: Scored, end_by: Ints) -> Scored:
    """The evaluator's plan if it does no harm, and else the old one, which the evaluator then holds again."""
    shifted = evaluator.scored()
    old = np.zeros_like(evaluator.state.score)
    old[evaluator.arrays.ranking] = plan.score
    if all(evaluator.state.score[part] <= old[part] for part in KEPT) and (_job_ends(evaluator) <= end_by).all():
        return shifted
    evaluator.load(plan.solution)
    return plan
