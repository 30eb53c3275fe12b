"""The KPIs, worked out from the placements alone."""

from collections.abc import Iterator, Sequence

from msgspec.structs import asdict

from solvers.checker.hold_times import wait_overrun
from solvers.model.problem import Problem
from solvers.model.schedule import NOT_STATED, Kpis, Placement, Schedule


def measure(problem: Problem, operations: Sequence[Placement]) -> Kpis:
    """The KPIs of placements that cover every operation of the problem."""
    placed = {placement.id: placement for placement in operations}
    finished = [(job, max(placed[operation.id].end for operation in job.operations)) for job in problem.jobs]
    delays = [end - job.promised for job, end in finished if job.promised is not None and end > job.promised]
    return Kpis(
        deadline_overrun=sum(max(0, end - job.deadline) for job, end in finished if job.deadline is not None),
        wait_overrun=wait_overrun(problem, placed),
        max_tardiness=max(delays, default=0),
        makespan=max([0, *(end for _, end in finished)]),
        late_jobs=len(delays),
        total_tardiness=sum(delays),
        setup_time=sum(segment.end - segment.start for placement in operations for segment in placement.setup.segments),
    )


def wrong_claims(problem: Problem, schedule: Schedule) -> Iterator[str]:
    """A message for each KPI that the schedule leaves out or states wrongly."""
    claims = asdict(schedule.kpis)
    for name, actual in asdict(measure(problem, schedule.operations)).items():
        if claims[name] == NOT_STATED:
            yield f"kpis: {name} is not stated; the schedule gives {actual}"
        elif claims[name] != actual:
            yield f"kpis: {name} is stated as {claims[name]}, but the schedule gives {actual}"
