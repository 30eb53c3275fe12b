"""Withheld lots: nothing more of a scrapped, cancelled or held job starts, and no run takes such a lot."""

from collections.abc import Iterator

from solvers.checker.history import fixed_ids
from solvers.model.problem import Problem
from solvers.model.schedule import Placement


def withheld_work(problem: Problem, placed: dict[str, Placement]) -> Iterator[str]:
    """A message for each new run of a job that has a status, or that follows a step of one, before its hold ends."""
    jobs = {op.id: job for job in problem.jobs if job.status for op in job.operations}
    if not jobs:
        return
    fixed = fixed_ids(problem)
    for _, operation in problem.operations():
        if (run := placed[operation.id]).id in fixed:
            continue
        for job in (jobs[name] for name in (run.id, *operation.after) if name in jobs):
            if job.status != "on hold" or job.held_until is None or run.start < job.held_until:
                yield f"{run.id} on {run.machine}: starts while {job.id} is {job.status}"
                break
