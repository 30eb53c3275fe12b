"""Hold times: a lot that would wait too long is met by starting its earlier step later. See `forward.retime`."""

from solvers.kernel.compiler.jit import inlined, kernel
from solvers.kernel.constraints.blocking import first_to_rely_on
from solvers.kernel.problem_arrays import NEVER, Fields, ProblemArrays, or_never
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
    """The minutes by which the operation lets its lots wait longer than `max_wait`."""
    overrun = 0
    if arrays.max_wait[op] != NEVER:
        for link in range(arrays.before_from[op], arrays.before_from[op + 1]):
            earlier = arrays.before[link]
            waited = state.start[op] - state.end[earlier] + arrays.ended_before[earlier]
            overrun += max(0, waited - arrays.max_wait[op])
    return overrun


@kernel
def delay_suppliers(arrays: ProblemArrays, state: ScheduleState, op: int) -> int:
    """Delay the steps that `op` lets wait too long. Return the first position to time again."""
    again = state.placed
    for link in range(arrays.before_from[op], arrays.before_from[op + 1]):
        supplier = arrays.before[link]
        overrun = state.start[op] - state.end[supplier] - arrays.max_wait[op]
        tried = state.delays_tried[supplier]
        if state.infeasible[supplier] and 0 < tried <= MOST_DELAYS:
            tried = MOST_DELAYS  # the delay has pushed it past the last shift
        elif overrun <= 0 or tried > MOST_DELAYS:
            continue
        elif overrun < state.least_overrun[supplier]:
            state.least_overrun[supplier] = overrun
            state.best_delay[supplier] = state.not_before[supplier]
        state.delays_tried[supplier] = tried + 1
        delay = state.start[supplier] + overrun
        state.not_before[supplier] = delay if tried < MOST_DELAYS else state.best_delay[supplier]
        again = min(again, state.position[supplier])
        if arrays.has_blocking:
            again = min(again, first_to_rely_on(arrays, state, supplier))
    return again
