"""Tools: an operation holds one copy of each of its tools. Copies are handed on in the order of the list."""

from solvers.kernel.compiler.bundle import end_to_end, offsets
from solvers.kernel.compiler.jit import kernel
from solvers.kernel.problem_arrays import NEVER, NONE, Fields, ProblemArrays, numbered
from solvers.kernel.state import ScheduleState, overwrite
from solvers.model.problem import Problem


def tool_fields(problem: Problem) -> Fields:
    """The arrays of the tools' copies, and of the tools that each operation holds."""
    number = numbered(tool.id for tool in problem.tools)
    return {
        "n_copies": sum(tool.copies for tool in problem.tools),
        "copy_from": offsets(tool.copies for tool in problem.tools),
        **end_to_end("tool", [[number[name] for name in op.tools] for _, op in problem.operations()]),
    }


@kernel
def tools_free(arrays: ProblemArrays, state: ScheduleState, op: int) -> int:
    """When a copy of each of the operation's tools is free."""
    all_free = 0
    for use in range(arrays.tool_from[op], arrays.tool_from[op + 1]):
        tool = arrays.tool[use]
        one_free = NEVER
        for copy in range(arrays.copy_from[tool], arrays.copy_from[tool + 1]):
            one_free = min(one_free, state.cells[arrays.n_machines + copy])
        all_free = max(all_free, one_free)
    return all_free


@kernel
def book_tools(arrays: ProblemArrays, state: ScheduleState, op: int, start: int, end: int) -> None:
    """Take the copies that came free last, which leaves the earlier ones to others."""
    for use in range(arrays.tool_from[op], arrays.tool_from[op + 1]):
        tool = arrays.tool[use]
        chosen = NONE
        chosen_free = NONE
        for copy in range(arrays.copy_from[tool], arrays.copy_from[tool + 1]):
            free = state.cells[arrays.n_machines + copy]
            if chosen_free < free <= start:
                chosen = copy
                chosen_free = free
        overwrite(state, arrays.n_machines + chosen, end)
