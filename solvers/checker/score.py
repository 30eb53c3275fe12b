"""The KPIs, worked out from the times in a schedule alone."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from msgspec.structs import asdict, replace

from solvers.checker.choices import shift_cost
from solvers.checker.hold_times import NONE_PLANNED, holds
from solvers.checker.maintenance import maintenance_overrun
from solvers.model.job_kpis import job_kpis, stated_job_kpis
from solvers.model.objectives import further_objectives
from solvers.model.problem import Problem
from solvers.model.schedule import NOT_STATED, STATED_KPIS, Kpis, Placement, Schedule, Segment


def measure(
    problem: Problem,
    operations: Sequence[Placement],
    closing_cleans: Mapping[str, tuple[Segment, ...]] = NONE_PLANNED,
    maintenance: Mapping[str, tuple[Segment, ...]] = NONE_PLANNED,
    chosen: Mapping[str, str] | None = None,
) -> Kpis:
    """The KPIs of placements that cover every operation of the problem, with the other work of their schedule."""
    placed = {placement.id: placement for placement in operations}
    finished = [(job, max(placed[operation.id].end for operation in job.operations)) for job in problem.jobs]
    delays = [end - job.promised for job, end in finished if job.promised is not None and end > job.promised]
    past_deadlines = sum(max(0, end - job.deadline) for job, end in finished if job.deadline is not None)
    further = further_objectives(problem)
    return Kpis(
        deadline_overrun=past_deadlines + maintenance_overrun(problem, maintenance),
        wait_overrun=sum(hold.over for hold in holds(problem, operations, closing_cleans)),
        max_tardiness=max(delays, default=0),
        makespan=max([0, *(end for _, end in finished)]),
        late_jobs=len(delays),
        total_tardiness=sum(delays),
        setup_time=cleaning_minutes(operations, closing_cleans.values()),
        shift_cost=shift_cost(problem, chosen or {}) if "shift_cost" in further else None,
        **stated_job_kpis(further, problem.jobs, problem.margin, placed),
    )


def measured(problem: Problem, schedule: Schedule) -> Schedule:
    """The schedule with the KPIs that its times give."""
    kpis = measure(problem, schedule.operations, schedule.closing_cleans, schedule.maintenance, schedule.chosen)
    return replace(schedule, kpis=kpis)


def cleaning_minutes(operations: Iterable[Placement], closing_cleans: Iterable[tuple[Segment, ...]] = ()) -> int:
    """The minutes of the operations' setups and recleans, and of the closing cleans."""
    cleans = (*(run.setup.segments + run.reclean for run in operations), *closing_cleans)
    return sum(segment.end - segment.start for segments in cleans for segment in segments)


def wrong_claims(problem: Problem, schedule: Schedule) -> Iterator[str]:
    """A message for each KPI that the schedule states wrongly, or must state and does not."""
    actual = asdict(measured(problem, schedule).kpis) | job_kpis(problem.jobs, problem.margin, schedule.by_id())
    actual["shift_cost"] = shift_cost(problem, schedule.chosen)
    for name, claim in asdict(schedule.kpis).items():
        if claim == NOT_STATED and name in STATED_KPIS:
            yield f"kpis: {name} is not stated; the schedule gives {actual[name]}"
        elif claim is not None and claim != actual[name]:
            yield f"kpis: {name} is stated as {claim}, but the schedule gives {actual[name]}"
