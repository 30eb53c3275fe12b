"""Jobs, or their last steps, leave a plan and come back. They stay in the problem whole, so that nothing is lost."""

import math
from collections.abc import Collection, Iterable, Mapping

from msgspec.structs import replace

from solvers.model.groups import reached
from solvers.model.precedence import linked_to, relinked
from solvers.model.problem import Job, Postponed, Problem


def importance(job: Job) -> tuple[float, ...]:
    """A sort key in which the least is postponed last: a deadline, then priority, value and the earlier date."""
    return job.deadline is None, -job.priority, -(job.value or 0), math.inf if job.promised is None else job.promised


class Needs:
    """Which jobs need which, by the steps that their own steps name."""

    def __init__(self, problem: Problem, done: Collection[str] = ()) -> None:
        """A link from or to one of the steps that are `done` does not count."""
        owner = {operation.id: job.id for job, operation in problem.operations()}
        self.inputs: dict[str, list[str]] = {}
        self.takers: dict[str, list[str]] = {job.id: [] for job in problem.jobs}
        for job in problem.jobs:
            links = (name for op in job.operations if op.id not in done for name in linked_to(op))
            earlier = dict.fromkeys(owner[name] for name in links if name not in done)
            self.inputs[job.id] = [name for name in earlier if name != job.id]
            for name in self.inputs[job.id]:
                self.takers[name].append(job.id)

    def with_inputs(self, names: Iterable[str]) -> list[str]:
        """These jobs, then all that they need, directly or not."""
        return reached(names, self.inputs)

    def with_takers(self, names: Iterable[str]) -> list[str]:
        """These jobs, then all that need them, directly or not."""
        return reached(names, self.takers)


def under_way(problem: Problem) -> set[str]:
    """The jobs that cannot be postponed whole: those with work in the history, and all that they need."""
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
    return postpone_steps(problem, {op.id for job, op in problem.operations() if job.id in why}, why, until)


def postpone_steps(
    problem: Problem, steps: Collection[str], reasons: Mapping[str, str], until: int | None = None
) -> Problem:
    """Leave out these steps, which include all open ones that follow them. `reasons` has one for each of their jobs."""
    waiting = {entry.job.id for entry in problem.postponed}
    hit = (job for job in problem.jobs if job.id not in waiting and any(op.id in steps for op in job.operations))
    moved = (Postponed(job, reasons[job.id], until) for job in hit)
    return replace(without_steps(problem, steps), postponed=(*problem.postponed, *moved))


def without_steps(problem: Problem, steps: Collection[str]) -> Problem:
    """The problem without these steps and the links to them. A job that loses a step loses its dates."""
    gone = set(steps)
    jobs = []
    for job in problem.jobs:
        if all(op.id not in gone and gone.isdisjoint(linked_to(op)) for op in job.operations):
            jobs.append(job)
        elif kept := [op for op in job.operations if op.id not in gone]:
            unlinked = tuple(relinked(op, lambda name: None if name in gone else name) for op in kept)
            dated = job if len(kept) == len(job.operations) else replace(job, due=None, deadline=None)
            jobs.append(replace(dated, operations=unlinked))
    return replace(problem, jobs=tuple(jobs))


def take_in(problem: Problem, names: Collection[str] | None = None) -> Problem:
    """Put these postponed jobs back whole, with the left-out ones that they need. By default all, dropped ones too.

    Each keeps its status, by which `withheld` leaves it out again.
    """
    left_out = [*(entry.job for entry in problem.postponed), *problem.dropped]
    if not left_out:
        return problem
    whole = _with_jobs(problem, left_out)
    if names is None:
        return replace(whole, postponed=(), dropped=())
    back = set(Needs(whole).with_inputs(entry.job.id for entry in problem.postponed if entry.job.id in names))
    return replace(
        _with_jobs(problem, [job for job in left_out if job.id in back]),
        postponed=tuple(entry for entry in problem.postponed if entry.job.id not in back),
        dropped=tuple(job for job in problem.dropped if job.id not in back),
    )


def _with_jobs(problem: Problem, whole: list[Job]) -> Problem:
    """A job takes the place of the steps of it that had stayed. Any other clash of ids is left for validation."""
    place = {job.id: number for number, job in enumerate(problem.jobs)}
    jobs = list(problem.jobs)
    for job in whole:
        number = place.pop(job.id, None)
        if number is not None and _is_begun_part(jobs[number], job):
            jobs[number] = job
        else:
            jobs.append(job)
    return replace(problem, jobs=tuple(jobs))


def _is_begun_part(part: Job, whole: Job) -> bool:
    own = {op.id for op in part.operations}
    steps = {op.id for op in whole.operations}
    return own < steps or (own == steps and whole.is_dropped)


def standing(problem: Problem) -> dict[str, str]:
    """For each job that is not simply planned: `scrapped`, `cancelled`, `on hold` or `postponed`."""
    jobs = [*problem.jobs, *(entry.job for entry in problem.postponed), *problem.dropped]
    postponed = {entry.job.id: "postponed" for entry in problem.postponed}
    return postponed | {job.id: job.status for job in jobs if job.status}
