"""Whole jobs leave a plan, and come back. They stay in the problem, so that none is lost."""

import math
from collections.abc import Collection, Iterable, Mapping

from msgspec.structs import replace

from solvers.model.problem import Job, Postponed, Problem


def importance(job: Job) -> tuple[float, ...]:
    """A sort key in which the least is postponed last: a deadline, then priority, value and the earlier date."""
    return job.deadline is None, -job.priority, -(job.value or 0), math.inf if job.promised is None else job.promised


class Needs:
    """Which jobs need which, by the `after` links between them."""

    def __init__(self, problem: Problem) -> None:
        owner = {operation.id: job.id for job, operation in problem.operations()}
        self.inputs: dict[str, list[str]] = {}
        self.takers: dict[str, list[str]] = {job.id: [] for job in problem.jobs}
        for job in problem.jobs:
            earlier = dict.fromkeys(owner[name] for operation in job.operations for name in operation.after)
            self.inputs[job.id] = [name for name in earlier if name != job.id]
            for name in self.inputs[job.id]:
                self.takers[name].append(job.id)

    def with_inputs(self, names: Iterable[str]) -> list[str]:
        """These jobs, then all that they need, directly or not."""
        return _reached(names, self.inputs)

    def with_takers(self, names: Iterable[str]) -> list[str]:
        """These jobs, then all that need them, directly or not."""
        return _reached(names, self.takers)


def _reached(names: Iterable[str], links: Mapping[str, list[str]]) -> list[str]:
    found = list(dict.fromkeys(names))
    seen = set(found)
    for name in found:
        found += (fresh := [other for other in links[name] if other not in seen])
        seen.update(fresh)
    return found


def under_way(problem: Problem) -> set[str]:
    """The jobs that cannot be postponed: those with work in the history, and all that they need."""
    if problem.history is None:
        return set()
    begun = {run.id for run in problem.history.operations} | {setup.id for setup in problem.history.setups}
    return set(Needs(problem).with_inputs(job.id for job, operation in problem.operations() if operation.id in begun))


def postpone(problem: Problem, reasons: Mapping[str, str], until: int | None = None) -> Problem:
    """Move these jobs (id: reason), and all that need them, to `postponed`. Jobs `under_way` stay."""
    if not reasons:
        return problem
    needs = Needs(problem)
    staying = under_way(problem)
    why = {name: reason for name, reason in reasons.items() if name in needs.inputs and name not in staying}
    for name in needs.with_takers(why):
        if name not in why:
            why[name] = f"needs {next(lot for lot in needs.inputs[name] if lot in why)}, which is postponed"
    moved = (Postponed(job, why[job.id], until) for job in problem.jobs if job.id in why)
    kept = tuple(job for job in problem.jobs if job.id not in why)
    return replace(problem, jobs=kept, postponed=(*problem.postponed, *moved))


def take_in(problem: Problem, names: Collection[str] | None = None) -> Problem:
    """Plan these postponed jobs again, with the postponed ones that they need. By default all."""
    if not problem.postponed:
        return problem
    whole = replace(problem, jobs=(*problem.jobs, *(entry.job for entry in problem.postponed)), postponed=())
    if names is None:
        return whole
    back = set(Needs(whole).with_inputs(entry.job.id for entry in problem.postponed if entry.job.id in names))
    return replace(
        problem,
        jobs=(*problem.jobs, *(entry.job for entry in problem.postponed if entry.job.id in back)),
        postponed=tuple(entry for entry in problem.postponed if entry.job.id not in back),
    )
