"""Carries the jobs' dates backward through the plant."""

from collections import defaultdict

from solvers.model.lags import listed_before, numbered_lags
from solvers.model.links import Links
from solvers.model.precedence import predecessors, topological_order
from solvers.model.problem import Problem


def carried_back(problem: Problem) -> list[tuple[int | None, int | None]]:
    """For each operation, the (promised date, deadline) by which it must end for all jobs downstream to be on time.

    Later steps are taken at their shortest run time, wait, lag and transport, with no queue, setup or closed time.
    """
    operations = list(problem.operations())
    promised = [job.promised for job, _ in operations]
    deadlines = [job.deadline for job, _ in operations]
    if all(job.promised is None and job.deadline is None for job in problem.jobs):
        return [(None, None)] * len(operations)
    before = predecessors(problem)
    links = Links(problem) if any(buffer.transport for buffer in problem.buffers) else None
    lags = numbered_lags(problem)
    lag_waits: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
    for lag in lags:
        if lag.orders:
            lag_waits[lag.target].append((lag.source, lag.wait))
    for index in reversed(topological_order(listed_before(before, lags))):
        _, operation = operations[index]
        shortest = min(operation.times.values())
        waits = [
            (earlier, links.wait(operations[earlier][1].id, operation) if links else operation.min_wait)
            for earlier in before[index]
        ]
        waits += lag_waits.get(index, ())
        for dates in (promised, deadlines):
            if (date := dates[index]) is not None:
                for earlier, wait in waits:
                    latest = date - shortest - wait
                    so_far = dates[earlier]
                    dates[earlier] = latest if so_far is None else min(so_far, latest)
    return list(zip(promised, deadlines, strict=True))
