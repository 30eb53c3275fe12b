"""History: the state in which a replanned plant opens.

The workers and bins that the past still takes are laid out by `crews` and `buffers`.
"""

from solvers.kernel.problem_arrays import NONE, Fields, numbered
from solvers.model.problem import InitialState, Problem


def history_fields(problem: Problem) -> Fields:
    """The arrays of when machines and tool copies come free, and of the setups that have begun."""
    opening = problem.opening or InitialState()
    number = numbered(op.id for _, op in problem.operations())
    copy_free_from: list[int] = []
    for tool in problem.tools:
        taken = opening.tools_taken.get(tool.id, ())[: tool.copies]
        copy_free_from += taken
        copy_free_from += [0] * (tool.copies - len(taken))
    return {
        "free_from": [opening.free_from.get(machine.id, 0) for machine in problem.machines],
        "set_up_for": [number.get(opening.first_on.get(machine.id, ""), NONE) for machine in problem.machines],
        "copy_free_from": copy_free_from,
        "is_marker": list(map(set(opening.markers).__contains__, number)),
    }
