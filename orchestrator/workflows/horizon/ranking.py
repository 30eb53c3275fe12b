"""Ranks the jobs for a place before the horizon."""

from solvers.model.problem import Problem
from solvers.preprocessing.postponed import Needs, importance


def by_importance(problem: Problem) -> list[tuple[str, ...]]:
    """The jobs in groups, the most important first, but each behind the lots that it needs.

    A group is one job, or several that need each other.
    """
    needs = Needs(problem)
    rank = {job.id: n for n, job in enumerate(sorted(problem.jobs, key=importance))}
    groups: list[tuple[str, ...]] = []
    listed: set[str] = set()
    for name in rank:
        if name in listed:
            continue
        inputs = {lot: set(needs.with_inputs([lot])) for lot in needs.with_inputs([name]) if lot not in listed}
        for lot in sorted(inputs, key=lambda lot: (len(inputs[lot]), rank[lot])):
            if lot not in listed:
                groups.append(tuple(other for other in inputs if inputs[other] == inputs[lot]))
                listed.update(groups[-1])
    return groups
