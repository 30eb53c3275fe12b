"""The order in which jobs get their place."""

from solvers.model.problem import Problem
from solvers.preprocessing.postponed import Needs, importance


def by_importance(problem: Problem) -> list[tuple[str, ...]]:
    """The most important job first, but behind the lots that it needs. Jobs that need each other come as one."""
    needs = Needs(problem)
    place = {job.id: n for n, job in enumerate(sorted(problem.jobs, key=importance))}
    turns: list[tuple[str, ...]] = []
    listed: set[str] = set()
    for name in place:
        if name in listed:
            continue
        reach = {lot: set(needs.with_inputs([lot])) for lot in needs.with_inputs([name]) if lot not in listed}
        for lot in sorted(reach, key=lambda own: (len(reach[own]), place[own])):
            if lot not in listed:
                turns.append(tuple(other for other in reach if reach[other] == reach[lot]))
                listed.update(turns[-1])
    return turns
