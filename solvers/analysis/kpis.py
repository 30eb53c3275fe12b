"""The figures that a planner reads, for the plant and for each department."""

from collections import defaultdict
from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from solvers.analysis.open_work import finished_jobs, further_kpis, not_done, past_steps
from solvers.checker.precedence import lag_times
from solvers.checker.score import cleaning_minutes
from solvers.model.due_dates import carried_back
from solvers.model.problem import Job, Operation, Problem
from solvers.model.schedule import Placement, Schedule, Segment


class Figures(Struct, frozen=True, omit_defaults=True):
    """The figures of the plant, or of one department. Times are minutes.

    Those from `shift_cost` on are as in `Kpis`. Only the plant has them, and only where they apply.

    Attributes:
        max_tardiness: The longest time by which a job is late.
        makespan: The minute at which the last job ends.
        late_jobs: The number of jobs that are late.
        setup_time: The time spent on cleans and changeovers.
        total_tardiness: The time by which jobs are late, in total.
        lead_time: The mean time from when a job could first have entered until it ends.
        operations: The number of operations.
        shift_cost: The cost of the options taken.
        margin_shortfall: The time by which jobs end inside the margin before their dates, in total.
        weighted_tardiness: The time by which each job is late times its priority, in total.
        flow_time: The time from each job's first start to its end, in total.
        earliness: The time by which jobs end before their dates, in total.
    """

    max_tardiness: int
    makespan: int
    late_jobs: int
    setup_time: int
    total_tardiness: int
    lead_time: int
    operations: int
    shift_cost: int | None = None
    margin_shortfall: int | None = None
    weighted_tardiness: int | None = None
    flow_time: int | None = None
    earliness: int | None = None


class Summary(Struct, frozen=True):
    """The figures of a schedule.

    Attributes:
        plant: Those of the whole plant.
        departments: Those of each department, by its name.
    """

    plant: Figures
    departments: dict[str, Figures]


class _Stay(NamedTuple):
    """The time that an operation, or a whole job, spends in a department or in the plant."""

    ready: int
    end: int
    tardiness: int


def summarize(problem: Problem, schedule: Schedule) -> Summary:
    """The figures of a valid schedule's open work: finished jobs and past steps do not count.

    In a department a job counts with its last operation there, against the due date carried back to that operation,
    and its lead time starts when it could first have entered.
    """
    placed = schedule.by_id()
    past = past_steps(problem)
    finished = finished_jobs(problem)
    arrivals = Arrivals(problem, placed)
    department_of = {machine.id: machine.department for machine in problem.machines}
    work: defaultdict[str, list[Placement]] = defaultdict(list)
    open_in: defaultdict[str, set[str]] = defaultdict(set)
    steps: defaultdict[str, defaultdict[str, list[_Stay]]] = defaultdict(lambda: defaultdict(list))
    for (job, operation), (due, _) in zip(problem.operations(), carried_back(problem), strict=True):
        run = placed[operation.id]
        department = department_of[run.machine]
        if run.id not in past:
            work[department].append(run)
            open_in[department].add(job.id)
        steps[department][job.id].append(_stay(arrivals.ready(job, operation), run.end, due))
    in_plant = [_stay_in_plant(job, placed) for job in problem.jobs if job.id not in finished]
    closing = not_done(problem, schedule.closing_cleans)
    closing_in = defaultdict(list)
    for machine, segments in closing.items():
        closing_in[department_of[machine]].append(segments)
    plant = _figures(in_plant, [run for runs in work.values() for run in runs], list(closing.values()))
    return Summary(
        plant=replace(plant, **further_kpis(problem, schedule)),
        departments={
            name: _figures([_joined(steps[name][job]) for job in open_in[name]], work[name], closing_in[name])
            for name in problem.departments()
        },
    )


class Arrivals:
    """When lots reach their next steps in a schedule."""

    def __init__(self, problem: Problem, placed: dict[str, Placement]) -> None:
        self._placed = placed
        self._department = {machine.id: machine.department for machine in problem.machines}
        self._transport = {(buffer.source, buffer.target): buffer.transport for buffer in problem.buffers}

    def of(self, earlier: str, later: Operation) -> int:
        """When the lot of `earlier` is ready for `later`. Its minimum wait runs while it travels."""
        run = self._placed[earlier]
        if not self._transport:
            return run.end + later.min_wait
        way = self._department[run.machine], self._department[self._placed[later.id].machine]
        return run.end + max(later.min_wait, self._transport.get(way, 0))

    def ready(self, job: Job, operation: Operation) -> int:
        """When the lot is there, so that it waits only for the plant. A history may have started without it."""
        ready = max([job.release_of(operation), *(self.of(name, operation) for name in operation.after)])
        for lag in operation.lags:
            since, until = lag_times(lag, self._placed[lag.after], self._placed[operation.id])
            ready = max(ready, self._placed[operation.id].start - (until - since - lag.min))
        return min(ready, self._placed[operation.id].start)


def _stay(ready: int, end: int, due: int | None) -> _Stay:
    return _Stay(ready, end, 0 if due is None else max(0, end - due))


def _stay_in_plant(job: Job, placed: dict[str, Placement]) -> _Stay:
    release = min(min(job.release_of(operation), placed[operation.id].start) for operation in job.operations)
    return _stay(release, max(placed[operation.id].end for operation in job.operations), job.promised)


def _joined(steps: list[_Stay]) -> _Stay:
    last = max(steps, key=lambda step: (step.end, step.tardiness))
    return last._replace(ready=min(step.ready for step in steps))


def _figures(jobs: list[_Stay], work: list[Placement], closing_cleans: list[tuple[Segment, ...]]) -> Figures:
    return Figures(
        max_tardiness=max((job.tardiness for job in jobs), default=0),
        makespan=max((job.end for job in jobs), default=0),
        late_jobs=sum(job.tardiness > 0 for job in jobs),
        setup_time=cleaning_minutes(work, closing_cleans),
        total_tardiness=sum(job.tardiness for job in jobs),
        lead_time=round(sum(job.end - job.ready for job in jobs) / len(jobs)) if jobs else 0,
        operations=len(work),
    )
