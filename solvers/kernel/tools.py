"""Tool copies. Each is handed on in the order of the list."""

from solvers.kernel.jit import kernel
from solvers.kernel.plant import NEVER, NONE, Plant
from solvers.kernel.timing import Timing, overwrite


@kernel
def tools_free(plant: Plant, timing: Timing, op: int) -> int:
    """When a copy of each of the operation's tools is free."""
    all_free = 0
    for use in range(plant.tool_from[op], plant.tool_from[op + 1]):
        tool, one_free = plant.tool[use], NEVER
        for copy in range(plant.copy_from[tool], plant.copy_from[tool + 1]):
            one_free = min(one_free, timing.cells[plant.n_machines + copy])
        all_free = max(all_free, one_free)
    return all_free


@kernel
def book_tools(plant: Plant, timing: Timing, op: int, start: int, end: int) -> None:
    """Take the copies that came free last, which leaves the earlier ones to others."""
    for use in range(plant.tool_from[op], plant.tool_from[op + 1]):
        tool, chosen, chosen_free = plant.tool[use], NONE, NONE
        for copy in range(plant.copy_from[tool], plant.copy_from[tool + 1]):
            free = timing.cells[plant.n_machines + copy]
            if chosen_free < free <= start:
                chosen, chosen_free = copy, free
        overwrite(timing, plant.n_machines + chosen, end)
