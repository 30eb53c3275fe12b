"""Hold times: a lot that waits longer than `max_wait` breaks no rule, but counts in the KPIs."""

from solvers.model.problem import Problem
from solvers.model.schedule import Placement


def wait_overrun(problem: Problem, placed: dict[str, Placement]) -> int:
    """The minutes by which lots wait longer than their hold times, over all links."""
    return sum(
        max(0, placed[operation.id].start - end - operation.max_wait)
        for _, operation in problem.operations()
        if operation.max_wait is not None
        for end in (*(placed[earlier].end for earlier in operation.after), *operation.held_since.values())
    )
