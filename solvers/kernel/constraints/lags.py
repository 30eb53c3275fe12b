"""Lags: the least and the most time between the starts or ends of two operations.

A lag is *settled* by the later of its two operations in the list. Most lags put their source in front, and the target
then waits for it. If the target comes first, it is delayed afterwards, as a lot's earlier step is for a hold time.
"""

from solvers.kernel.compiler.bundle import end_to_end
from solvers.kernel.compiler.jit import entry, inlined, kernel
from solvers.kernel.problem_arrays import NEVER, Fields, ProblemArrays
from solvers.kernel.state import ScheduleState, is_placed
from solvers.model.lags import numbered_lags
from solvers.model.problem import InitialState, Operation, Problem, RunEvent


def lag_fields(problem: Problem) -> Fields:
    """The arrays of the lags, and of those that each operation may have to settle."""
    ops = [op for _, op in problem.operations()]
    opening = problem.opening or InitialState()
    lags = numbered_lags(problem)
    settled: list[list[int]] = [[] for _ in ops]
    least = []
    most = []
    for number, (source, target, lag, _, orders) in enumerate(lags):
        settled[target].append(number)
        if not orders:
            settled[source].append(number)
        shift = _off_marker(opening, ops[source], lag.from_) - _off_marker(opening, ops[target], lag.to)
        least.append(lag.min + shift)
        most.append(NEVER if lag.max is None else lag.max + shift)
    return {
        "n_lags": len(lags),
        "lags_delay": any(own.lag.max is not None or not own.orders for own in lags),
        "lag_source": [own.source for own in lags],
        "lag_target": [own.target for own in lags],
        "counts_from_end": [own.lag.from_ == "end" for own in lags],
        "counts_to_end": [own.lag.to == "end" for own in lags],
        "lag_orders": [own.orders for own in lags],
        "lag_min": least,
        "lag_max": most,
        **end_to_end("lag", settled),
    }


def _off_marker(opening: InitialState, op: Operation, event: RunEvent) -> int:
    """The minutes from a marker to the start or end of the past run that it stands for; 0 for any other operation."""
    if op.id not in opening.ran:
        return -opening.ended_before.get(op.id, 0)
    start, end = opening.ran[op.id]
    return (end if event == "end" else start) - (op.pinned_start or 0)


@inlined
def settles(arrays: ProblemArrays, state: ScheduleState, lag: int, op: int) -> bool:
    """Whether the lag's other operation is in front of `op`, which is one of its two."""
    other = arrays.lag_source[lag] + arrays.lag_target[lag] - op
    return bool(arrays.lag_orders[lag]) or is_placed(state, other, op)


@inlined
def _counted_from(arrays: ProblemArrays, state: ScheduleState, lag: int) -> int:
    source = arrays.lag_source[lag]
    time: int = state.end[source] if arrays.counts_from_end[lag] else state.start[source]
    return time


@inlined
def lag_minutes(arrays: ProblemArrays, state: ScheduleState, lag: int) -> int:
    """The minutes between the lag's two events. Both operations must be timed."""
    target = arrays.lag_target[lag]
    time: int = state.end[target] if arrays.counts_to_end[lag] else state.start[target]
    return time - _counted_from(arrays, state, lag)


@inlined
def lags_allow(arrays: ProblemArrays, state: ScheduleState, op: int) -> tuple[int, int]:
    """The earliest start and the earliest end that the operation's lags allow."""
    start = end = 0
    for slot in range(arrays.lag_from[op], arrays.lag_from[op + 1]):
        lag = arrays.lag[slot]
        if arrays.lag_target[lag] == op and settles(arrays, state, lag, op):
            time = _counted_from(arrays, state, lag) + arrays.lag_min[lag]
            if arrays.counts_to_end[lag]:
                end = max(end, time)
            else:
                start = max(start, time)
    return start, end


@kernel
def minutes_short_of_lags(arrays: ProblemArrays, state: ScheduleState, op: int) -> int:
    """The minutes by which the lags that a timed operation settles are shorter than they must be."""
    short = 0
    for slot in range(arrays.lag_from[op], arrays.lag_from[op + 1]):
        lag = arrays.lag[slot]
        if settles(arrays, state, lag, op):
            short += max(0, arrays.lag_min[lag] - lag_minutes(arrays, state, lag))
    return short


@inlined
def lag_overrun(arrays: ProblemArrays, state: ScheduleState, op: int) -> int:
    """The minutes by which the lags that a timed operation settles are longer than they may be."""
    overrun = 0
    for slot in range(arrays.lag_from[op], arrays.lag_from[op + 1]):
        lag = arrays.lag[slot]
        if arrays.lag_max[lag] != NEVER and settles(arrays, state, lag, op):
            overrun += max(0, lag_minutes(arrays, state, lag) - arrays.lag_max[lag])
    return overrun


@entry
def lag_overrun_until(arrays: ProblemArrays, state: ScheduleState, until: int) -> int:
    """`lag_overrun` of all operations in front of a position."""
    overrun = 0
    for position in range(until):
        overrun += lag_overrun(arrays, state, state.order[position])
    return overrun
