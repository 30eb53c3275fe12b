"""Tool copies. Each is handed on in the order of the list."""

from solvers.kernel.compiler.jit import kernel
from solvers.kernel.problem_arrays import NEVER, NONE, ProblemArrays
from solvers.kernel.state import ScheduleState, overwrite


@kernel
def tools_free(arrays: ProblemArrays, state: ScheduleState, op: int) -> int:
    """When a copy of each of the operation's tools is free."""
    all_free = 0
    for use in range(arrays.tool_from[op], arrays.tool_from[op + 1]):
        tool, one_free = arrays.tool[use], NEVER
        for copy in range(arrays.copy_from[tool], arrays.copy_from[tool + 1]):
            one_free = min(one_free, state.cells[arrays.n_machines + copy])
        all_free = max(all_free, one_free)
    return all_free


@kernel
def book_tools(arrays: ProblemArrays, state: ScheduleState, op: int, start: int, end: int) -> None:
    """Take the copies that came free last, which leaves the earlier ones to others."""
    for use in range(arrays.tool_from[op], arrays.tool_from[op + 1]):
        tool, chosen, chosen_free = arrays.tool[use], NONE, NONE
        for copy in range(arrays.copy_from[tool], arrays.copy_from[tool + 1]):
            free = state.cells[arrays.n_machines + copy]
            if chosen_free < free <= start:
                chosen, chosen_free = copy, free
        overwrite(state, arrays.n_machines + chosen, end)
