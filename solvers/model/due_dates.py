"""Carries the jobs' dates backward through the plant."""

from solvers.model.links import Links
from solvers.model.precedence import predecessors, topological_order
from solvers.model.problem import Problem


def carried_back(problem: Problem) -> list[tuple[int | None, int | None]]:
    """For each operation, the (promised date, deadline) by which it must end for all jobs downstream to be on time.

    Later steps are taken at their shortest run time, minimum wait and transport, with no queue, setup or closed time.
    """
    operations = list(problem.operations())
    promised = [job.promised for job, _ in operations]
    deadlines = [job.deadline for job, _ in operations]
    if all(job.promised is None and job.deadline is None for job in problem.jobs):
        return [(None, None)] * len(operations)
    before = predecessors(problem)
    links = Links(problem) if any(buffer.transport for buffer in problem.buffers) else None
    for index in reversed(topological_order(before)):
        _, operation = operations[index]
        shortest = min(operation.times.values())
        for dates in (promised, deadlines):
            if (date := dates[index]) is not None:
                for earlier in before[index]:
                    wait = links.wait(operations[earlier][1].id, operation) if links else operation.min_wait
                    latest = date - shortest - wait
                    so_far = dates[earlier]
                    dates[earlier] = latest if so_far is None else min(so_far, latest)
    return list(zip(promised, deadlines, strict=True))
