"""Open work and the past. A step is past once the history has it as ended, and a job once all of its steps are."""

from msgspec.structs import replace

from solvers.checker import holds, measure
from solvers.checker.choices import shift_cost
from solvers.checker.score import cleaning_minutes
from solvers.model.choices import past_cost
from solvers.model.job_kpis import stated_job_kpis
from solvers.model.objectives import further_objectives
from solvers.model.problem import History, Job, Problem
from solvers.model.schedule import Kpis, Schedule, Segment


def now_of(problem: Problem) -> int:
    """The minute at which the past ends."""
    return problem.history.now if problem.history else 0


def past_steps(problem: Problem) -> set[str]:
    """The ids of the operations that are done."""
    if (history := problem.history) is None:
        return set()
    return {run.id for run in history.operations if run.end <= history.now}


def started_steps(problem: Problem) -> set[str]:
    """The ids of the operations that are done or running."""
    if (history := problem.history) is None:
        return set()
    return {run.id for run in history.operations if run.start < history.now or run.end <= history.now}


def finished_jobs(problem: Problem) -> set[str]:
    """The ids of the jobs with no step left to do."""
    past = past_steps(problem)
    return {job.id for job in problem.jobs if past and all(op.id in past for op in job.operations)}


def with_open_limits(problem: Problem) -> Problem:
    """The problem with only the limits that are still to be met: no dates of finished jobs, no `max_wait` gone by."""
    if problem.history is None:
        return problem
    jobs = finished_jobs(problem)
    steps = started_steps(problem)

    def freed(job: Job) -> Job:
        if any(op.id in steps and op.max_wait is not None for op in job.operations):
            operations = (replace(op, max_wait=None) if op.id in steps else op for op in job.operations)
            job = replace(job, operations=tuple(operations))
        return replace(job, due=None, deadline=None) if job.id in jobs else job

    return replace(problem, jobs=tuple(map(freed, problem.jobs)))


def open_kpis(problem: Problem, schedule: Schedule) -> Kpis:
    """The KPIs of the jobs, steps and maintenance that are not done. With no history they are the schedule's own."""
    further = further_kpis(problem, schedule)
    if problem.history is None:
        return replace(schedule.kpis, **further)
    past = past_steps(problem)
    runs = [run for run in schedule.operations if run.id not in past]
    waits = holds(problem, schedule.operations, schedule.closing_cleans)
    return replace(
        measure(with_open_limits(problem), schedule.operations, maintenance=not_done(problem, schedule.maintenance)),
        **further,
        wait_overrun=sum(hold.over for hold in waits if not hold.is_past),
        makespan=max((run.end for run in runs), default=0),
        setup_time=cleaning_minutes(runs, not_done(problem, schedule.closing_cleans).values()),
    )


def further_kpis(problem: Problem, schedule: Schedule) -> dict[str, int]:
    """The further KPIs that apply to the problem, of the jobs that are not done."""
    if not (names := further_objectives(problem)):
        return {}
    finished = finished_jobs(problem)
    jobs = (job for job in problem.jobs if job.id not in finished)
    cost = {"shift_cost": shift_cost(problem, schedule.chosen) - past_cost(problem)} if "shift_cost" in names else {}
    return cost | stated_job_kpis(names, jobs, problem.margin, schedule.by_id())


def not_done(problem: Problem, work: dict[str, tuple[Segment, ...]]) -> dict[str, tuple[Segment, ...]]:
    """Those of a schedule's closing cleans, or of its maintenance, that are not in the past."""
    if (history := problem.history) is None:
        return work
    return {name: segments for name, segments in work.items() if segments and segments[-1].end > history.now}


def score_of_fixed_work(problem: Problem) -> tuple[int, ...]:
    """What running and frozen work adds to the `Kpis.score()` of open work, whatever the search does."""
    history = problem.history or History(0)
    fixed = {run.id for run in history.operations}
    # Hold times are left out, since one may count from or until work that is not fixed.
    jobs = (
        replace(job, operations=tuple(replace(op, max_wait=None, lags=()) for op in job.operations))
        for job in problem.jobs
        if all(op.id in fixed for op in job.operations)
    )
    machines = (replace(machine, max_dirty_hold=None, max_clean_hold=None) for machine in problem.machines)
    whole = replace(problem, machines=tuple(machines), jobs=tuple(jobs))
    kpis = measure(whole, history.operations)
    return open_kpis(whole, Schedule(kpis, history.operations, maintenance=history.maintenance)).score()
