"""Hold times: a lot that would wait too long is met by starting its earlier step later. See `forward.retime`.

Such a delay also keeps a lag, and lets a run use a batch that would otherwise expire.
"""

from solvers.kernel.compiler.jit import inlined, kernel
from solvers.kernel.constraints.blocking import first_to_rely_on
from solvers.kernel.constraints.expiry import batches_ready, last_taker_before, wasted_batch
from solvers.kernel.constraints.lags import lag_minutes, lag_overrun, settles
from solvers.kernel.problem_arrays import NEVER, NONE, Fields, ProblemArrays, or_never
from solvers.kernel.state import ScheduleState
from solvers.model.problem import InitialState, Problem

# A delay may push the later step along too, without end. After this many, the best one so far stays.
MOST_DELAYS = 12


def hold_time_fields(problem: Problem) -> Fields:
    """The arrays of the hold times."""
    ops = [op for _, op in problem.operations()]
    ended_before = (problem.opening or InitialState()).ended_before
    return {
        "ended_before": [ended_before.get(op.id, 0) for op in ops],
        "has_holds": any(op.after and op.max_wait is not None for op in ops),
        "max_wait": or_never(op.max_wait for op in ops),
    }


@inlined
def hold_overrun(arrays: ProblemArrays, state: ScheduleState, op: int) -> int:
    """The minutes by which the operation lets its lots wait longer than `max_wait`, or passes the maxima of lags."""
    if not arrays.has_holds:
        return 0
    overrun = lag_overrun(arrays, state, op) if arrays.lags_delay else 0
    if arrays.max_wait[op] != NEVER:
        for link in range(arrays.before_from[op], arrays.inputs_end[op]):
            earlier = arrays.before[link]
            waited = state.start[op] - state.end[earlier] + arrays.ended_before[earlier]
            overrun += max(0, waited - arrays.max_wait[op])
    return overrun


@inlined
def may_delay_others(arrays: ProblemArrays, state: ScheduleState, op: int) -> bool:
    """False if it is sure that the functions below change no delay for a timed operation."""
    is_possible = state.infeasible[op] > 0 or (arrays.lags_delay > 0 and arrays.lag_from[op] < arrays.lag_from[op + 1])
    if arrays.max_wait[op] != NEVER:
        for link in range(arrays.before_from[op], arrays.inputs_end[op]):
            supplier = arrays.before[link]
            is_possible |= state.start[op] - state.end[supplier] > arrays.max_wait[op] or state.infeasible[supplier] > 0
    return bool(is_possible)


@inlined
def delay_until(arrays: ProblemArrays, state: ScheduleState, op: int, time: int, minutes: int) -> int:
    """Start a placed operation at `time`, to mend so many minutes, unless that has been tried too often.

    Return where to time again.
    """
    tried = state.delays_tried[op]
    if state.infeasible[op] and 0 < tried <= MOST_DELAYS:
        tried = MOST_DELAYS  # the delay has pushed it past the last shift
    elif minutes <= 0 or tried > MOST_DELAYS:
        return NEVER
    elif minutes < state.least_overrun[op]:
        state.least_overrun[op] = minutes
        state.best_delay[op] = state.not_before[op]
    state.delays_tried[op] = tried + 1
    state.not_before[op] = time if tried < MOST_DELAYS else state.best_delay[op]
    again: int = state.position[op]
    if arrays.has_blocking:
        again = min(again, first_to_rely_on(arrays, state, op))
    return again


@inlined
def _delay(arrays: ProblemArrays, state: ScheduleState, op: int, minutes: int) -> int:
    return delay_until(arrays, state, op, state.start[op] + minutes, minutes)


@kernel
def delay_suppliers(arrays: ProblemArrays, state: ScheduleState, op: int) -> int:
    """Delay the steps that `op` lets wait too long. Return the first position to time again, or NEVER."""
    again = NEVER
    for link in range(arrays.before_from[op], arrays.inputs_end[op]):
        supplier = arrays.before[link]
        overrun = state.start[op] - state.end[supplier] - arrays.max_wait[op]
        again = min(again, _delay(arrays, state, supplier, overrun))
    return again


@kernel
def delay_for_lags(arrays: ProblemArrays, state: ScheduleState, op: int) -> int:
    """Delay the source of a lag that `op` makes too long, or the target of one too short. Return as above."""
    for slot in range(arrays.lag_from[op], arrays.lag_from[op + 1]):
        lag = arrays.lag[slot]
        if not settles(arrays, state, lag, op):
            continue
        source = arrays.lag_source[lag]
        target = arrays.lag_target[lag]
        minutes = lag_minutes(arrays, state, lag)
        again = NEVER
        if target != op and arrays.pinned_start[target] == NEVER:
            again = _delay(arrays, state, target, arrays.lag_min[lag] - minutes)
        if again == NEVER and arrays.lag_max[lag] != NEVER and arrays.pinned_start[source] == NEVER:
            again = _delay(arrays, state, source, minutes - arrays.lag_max[lag])
        if again != NEVER:
            return again
    return NEVER


@kernel
def delay_for_batches(arrays: ProblemArrays, state: ScheduleState, op: int) -> int:
    """If `op` is short while a batch was wasted, let an earlier run wait for that batch. Return as above."""
    if batches_ready(arrays, state, op, state.start[op]) == NEVER:
        for need in range(arrays.material_from[op], arrays.material_from[op + 1]):
            batch = wasted_batch(arrays, state, need, state.start[op])
            if batch == NONE:
                continue
            taker = last_taker_before(arrays, state, arrays.material[need], arrays.batch_at[batch])
            if taker != NONE:
                return _delay(arrays, state, taker, arrays.batch_at[batch] - state.start[taker])
    return NEVER
