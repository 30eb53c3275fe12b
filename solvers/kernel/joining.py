"""Place a lot as part of the load in front of it; see `constraints.loads`."""

from solvers.kernel.compiler.jit import kernel
from solvers.kernel.constraints.buffers import bins_free
from solvers.kernel.constraints.lags import lags_allow
from solvers.kernel.constraints.materials import take_materials
from solvers.kernel.constraints.tools import book_tools, tools_free
from solvers.kernel.fitting import needs_trials, next_try
from solvers.kernel.placing import book_around_run
from solvers.kernel.problem_arrays import ProblemArrays
from solvers.kernel.state import ScheduleState


@kernel
def joins_from(arrays: ProblemArrays, state: ScheduleState, op: int, machine: int, start: int, end: int) -> int:
    """`start` if the lot can be part of a run with these times. Otherwise a later start that is worth a try.

    It takes the lot's materials.
    """
    time = max(start, state.ready[op], state.not_before[op], take_materials(arrays, state, op))
    earliest_end = bins_free(arrays, state, op)
    if arrays.n_lags:
        earliest_end = max(earliest_end, lags_allow(arrays, state, op)[1])
    time = max(time, start + earliest_end - end, tools_free(arrays, state, op))
    if time == start and needs_trials(arrays, op, machine):
        time = next_try(arrays, state, op, machine, start, end)
    return int(time)


@kernel
def join_load(arrays: ProblemArrays, state: ScheduleState, op: int, machine: int, last: int) -> None:
    """Make the lot part of the load of `last`."""
    state.leader[op] = state.leader[last]
    state.loaded[op] = state.loaded[last] + arrays.size[op]
    state.campaign[op] = state.campaign[last]
    state.began[op] = state.began[last]
    state.window[op] = state.window[last]
    state.stretch[op] = state.stretch[last]
    state.setup_minutes[op] = 0
    state.setup_end[op] = state.start[op] = start = state.start[last]
    state.end[op] = end = state.end[last]
    book_tools(arrays, state, op, start, end)
    state.infeasible[op] = book_around_run(arrays, state, op, machine, start, end)
