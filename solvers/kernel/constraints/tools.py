"""Tools: an operation holds one copy of each of its tools. Copies are handed on in the order of the list.

Downtime is tied to no copy: it takes any that no run holds.
"""

from solvers.kernel.compiler.bundle import end_to_end, offsets
from solvers.kernel.compiler.jit import kernel
from solvers.kernel.problem_arrays import NEVER, NONE, Fields, ProblemArrays, numbered
from solvers.kernel.state import ScheduleState, overwrite
from solvers.model.problem import Problem
from solvers.model.tools import absences


def tool_fields(problem: Problem) -> Fields:
    """The arrays of the tools' copies and absences, and of the tools that each operation holds."""
    number = numbered(tool.id for tool in problem.tools)
    away = [absences(tool) for tool in problem.tools]
    return {
        "n_copies": sum(tool.copies for tool in problem.tools),
        "copy_from": offsets(tool.copies for tool in problem.tools),
        "has_absences": any(away),
        "absence_from": offsets(map(len, away)),
        "goes_away": [start for own in away for start, _, _ in own],
        "comes_back": [min(end, NEVER) for own in away for _, end, _ in own],
        "copies_away": [copies for own in away for _, _, copies in own],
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
def tools_back(arrays: ProblemArrays, state: ScheduleState, op: int, start: int, end: int) -> int:
    """`start` if no absence keeps the run from its tools. Otherwise the next minute that is worth a try, or NEVER."""
    for use in range(arrays.tool_from[op], arrays.tool_from[op + 1]):
        tool = arrays.tool[use]
        absence = _next_absence(arrays, tool, start)
        while absence < arrays.absence_from[tool + 1] and arrays.goes_away[absence] < end:
            # The copies that are held only get fewer, so the first minute of the overlap decides.
            time = max(start, arrays.goes_away[absence])
            spare = -arrays.copies_away[absence]
            change: int = arrays.comes_back[absence]
            for copy in range(arrays.copy_from[tool], arrays.copy_from[tool + 1]):
                free = state.cells[arrays.n_machines + copy]
                if free <= time:
                    spare += 1
                else:
                    change = min(change, free)
            if spare < 1:
                return change
            absence += 1
    return start


@kernel
def _next_absence(arrays: ProblemArrays, tool: int, time: int) -> int:
    """The tool's first absence that ends after `time`."""
    low: int = arrays.absence_from[tool]
    high = arrays.absence_from[tool + 1]
    while low < high:
        middle = (low + high) >> 1
        if arrays.comes_back[middle] <= time:
            low = middle + 1
        else:
            high = middle
    return low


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
