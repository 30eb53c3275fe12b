"""The hold times that a plan exceeds."""

from typing import NamedTuple

from solvers.analysis.overruns import waits_before
from solvers.model.problem import Problem
from solvers.model.schedule import Schedule


class MissedHold(NamedTuple):
    """A lot that waits too long between two steps."""

    over: int  # minutes
    order: str
    earlier: str
    later: str


def missed_holds(problem: Problem, schedule: Schedule) -> list[MissedHold]:
    """Each hold time that the schedule exceeds, the worst first."""
    placed = schedule.by_id()
    waits = (
        MissedHold(wait - op.max_wait, job.id, earlier, op.id)
        for job, op in problem.operations()
        if op.max_wait is not None
        for earlier, wait in waits_before(op, placed)
    )
    return sorted((wait for wait in waits if wait.over > 0), reverse=True)
