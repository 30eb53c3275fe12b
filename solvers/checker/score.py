"""The KPIs, worked out from the times in a schedule alone."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from msgspec.structs import asdict, replace

from solvers.checker.hold_times import NONE_PLANNED, holds
from solvers.checker.maintenance import maintenance_overrun
from solvers.model.problem import Problem
from solvers.model.schedule import NOT_STATED, Kpis, Placement, Schedule, Segment


def measure(
    problem: Problem,
    operations: Sequence[Placement],
    closing_cleans: Mapping[str, tuple[Segment, ...]] = NONE_PLANNED,
    maintenance: Mapping[str, tuple[Segment, ...]] = NONE_PLANNED,
) -> Kpis:
    """The KPIs of placements that cover every operation of the problem, with the other work of their schedule."""
    placed = {placement.id: placement for placement in operations}
    finished = [(job, max(placed[operation.id].end for operation in job.operations)) for job in problem.jobs]
    delays = [end - job.promised for job, end in finished if job.promised is not None and end > job.promised]
    past_deadlines = sum(max(0, end - job.deadline) for job, end in finished if job.deadline is not None)
    return Kpis(
        deadline_overrun=past_deadlines + maintenance_overrun(problem, maintenance),
        wait_overrun=sum(hold.over for hold in holds(problem, operations, closing_cleans)),
        max_tardiness=max(delays, default=0),
        makespan=max([0, *(end for _, end in finished)]),
        late_jobs=len(delays),
        total_tardiness=sum(delays),
        setup_time=cleaning_minutes(operations, closing_cleans.values()),
    )


def measured(problem: Problem, schedule: Schedule) -> Schedule:
    """The schedule with the KPIs that its times give."""
    return replace(schedule, kpis=measure(problem, schedule.operations, schedule.closing_cleans, schedule.maintenance))


def cleaning_minutes(operations: Iterable[Placement], closing_cleans: Iterable[tuple[Segment, ...]] = ()) -> int:
    """The minutes of the operations' setups and recleans, and of the closing cleans."""
    cleans = (*(run.setup.segments + run.reclean for run in operations), *closing_cleans)
    return sum(segment.end - segment.start for segments in cleans for segment in segments)


def wrong_claims(problem: Problem, schedule: Schedule) -> Iterator[str]:
    """A message for each KPI that the schedule leaves out or states wrongly."""
    claims = asdict(schedule.kpis)
    for name, actual in asdict(measured(problem, schedule).kpis).items():
        if claims[name] == NOT_STATED:
            yield f"kpis: {name} is not stated; the schedule gives {actual}"
        elif claims[name] != actual:
            yield f"kpis: {name} is stated as {claims[name]}, but the schedule gives {actual}"
