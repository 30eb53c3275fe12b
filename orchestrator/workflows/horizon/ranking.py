"""Ranks the jobs for a place before the horizon."""

from collections.abc import Callable, Collection
from functools import cached_property

from msgspec.structs import replace

from solvers.construction.warm_start import Sequence, SequenceEntry
from solvers.model.due_dates import carried_back
from solvers.model.limits import MAX_MINUTES
from solvers.model.problem import Job, Problem
from solvers.preprocessing.earliest_times import earliest_finishes
from solvers.preprocessing.postponed import Needs, importance, under_way


class Ranking:
    """The jobs of a problem by their claim to end by a horizon.

    Attributes:
        begun: The jobs under way, and those that they need. Every search has them, with or without a place.
        whole: Those of them of which no step is postponed: all but what the old plan had left unfinished.
        firm: Those of `whole` that have their place before any other.
        dated: The jobs that have a date, and those that they need.
        later: The jobs that are not needed by the horizon.
        too_long: The jobs that cannot end by the horizon even in an empty plant.
        groups: The jobs to decide on, the most important first. A group is one job, or several that need each other.
        leading: How many of the groups come before the later ones, which are due after the horizon.
    """

    def __init__(self, problem: Problem, horizon: int, planned: Collection[str] = ()) -> None:
        """`planned` are the operations of the old plan, in a replan."""
        self._problem = problem
        self.needs = needs = Needs(problem)
        self.dated = set(needs.with_inputs(job.id for job in problem.jobs if job.promised is not None))
        self.begun = under_way(problem)
        unfinished = {job.id for job, op in problem.operations() if planned and op.id not in planned} & self.dated
        self.whole = set(needs.with_inputs(self.begun - unfinished))
        self.later = later = _later_jobs(problem, horizon, needs, self.dated)
        self.firm = set(needs.with_inputs(self.whole - later))
        self.too_long = {name for name, end in earliest_finishes(problem).items() if end > horizon} - self.firm
        settled = set(needs.with_takers(self.too_long)) | self.firm
        ranked = _grouped(problem, needs, lambda job: (job.id in later, job.id not in self.whole, *importance(job)))
        self.groups = [group for group in ranked if group[0] not in settled]
        self.leading = sum(group[0] not in later for group in self.groups) or len(self.groups)

    def first(self, count: int) -> tuple[str, ...]:
        """The firm jobs, and those of so many leading groups."""
        return (*sorted(self.firm), *(name for group in self.groups[:count] for name in group))

    def only(self, names: Collection[str]) -> Problem:
        """The problem with these jobs and the begun ones alone."""
        wanted = self.begun.union(names)
        return replace(self._problem, jobs=tuple(job for job in self._problem.jobs if job.id in wanted), postponed=())

    def has_inputs(self, group: Collection[str], kept: Collection[str]) -> bool:
        """Whether each lot that the group needs is in it or is kept."""
        return all(name in kept or name in group for name in self.needs.with_inputs(group))

    @cached_property
    def dates(self) -> dict[str, int]:
        """When each job must end for itself and all that need it to be on time."""
        steps = zip(self._problem.operations(), carried_back(self._problem), strict=True)
        found: dict[str, int] = {}
        for (job, _), dates in steps:
            date = min((one for one in dates if one is not None), default=MAX_MINUTES)
            found[job.id] = max(date, found.get(job.id, date))
        return found

    def followed_by(self, sequence: Sequence, names: Collection[str]) -> Sequence:
        """The sequence, and behind it these jobs by their dates, each step on whichever machine is best."""
        listed = {step.operation for step in sequence}
        jobs = sorted((job for job in self._problem.jobs if job.id in names), key=lambda job: self.dates[job.id])
        return (*sequence, *(SequenceEntry(op.id, "") for job in jobs for op in job.operations if op.id not in listed))


def _later_jobs(problem: Problem, horizon: int, needs: Needs, dated: set[str]) -> set[str]:
    """The jobs with open work that are due after the horizon, and the lots with no date that only they need."""
    fixed = {run.id for run in problem.history.operations} if problem.history else set()

    def is_later(job: Job) -> bool:
        if all(op.id in fixed for op in job.operations):
            return False
        if job.promised is None:
            return job.id in dated
        return job.due is not None and min(job.due, MAX_MINUTES if job.deadline is None else job.deadline) > horizon

    sooner = needs.with_inputs(job.id for job in problem.jobs if not is_later(job))
    return needs.inputs.keys() - sooner


def _grouped(problem: Problem, needs: Needs, key: Callable[[Job], tuple[float, ...]]) -> list[tuple[str, ...]]:
    """The jobs in groups, in the order of the key, but each behind the lots that it needs."""
    rank = {job.id: n for n, job in enumerate(sorted(problem.jobs, key=key))}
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
