"""What each machine does, in order."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from orchestrator.reports.orders import OrderResult
from orchestrator.reports.table import ReportColumn, Table
from solvers.model.problem import Problem
from solvers.model.schedule import Placement, Schedule, Segment


class DispatchLine(NamedTuple):
    """One operation, with the clean before it. The fields are the columns of schedule.csv."""

    department: str
    machine: str
    position: int
    order: str
    operation: str
    product: str
    family: str
    clean: str
    clean_start: int | None
    clean_end: int | None
    clean_crew: tuple[str, ...]
    start: int
    end: int
    minutes: int
    paused_minutes: int
    crew: tuple[str, ...]
    tools: tuple[str, ...]
    order_due: int | None
    order_finish: int
    order_late_minutes: int
    order_status: str


_PLAIN_COLUMNS = {
    "machine": ReportColumn("Machine"),
    "position": ReportColumn("No.", "count"),
    "order": ReportColumn("Order"),
    "operation": ReportColumn("Operation"),
    "product": ReportColumn("Product", optional=True),
    "family": ReportColumn("Family", optional=True),
    "clean": ReportColumn("Clean", optional=True),
    "clean_start": ReportColumn("Clean from", "moment", optional=True),
    "clean_end": ReportColumn("Clean to", "moment", optional=True),
    "start": ReportColumn("Run from", "moment"),
    "end": ReportColumn("Run to", "moment"),
    "minutes": ReportColumn("Run (min)", "count"),
}
_PLAIN = attrgetter(*_PLAIN_COLUMNS)
_LAST_COLUMNS = (
    ReportColumn("Run crew", "names", optional=True),
    ReportColumn("Tools", "names", optional=True),
    ReportColumn("Order is", "status", optional=True),
)
# On the shop floor, only the orders that need attention are marked.
_URGENT = {status: status for status in ("missed deadline", "late", "at risk")}


def dispatch_list(problem: Problem, schedule: Schedule, orders: Sequence[OrderResult]) -> list[DispatchLine]:
    """A line for each operation: by department and machine, as the problem lists them, and then by time."""
    queues: dict[str, list[Placement]] = {machine.id: [] for machine in problem.machines}
    # The sort is stable, which keeps zero-minute runs at one minute in the order listed.
    for run in sorted(schedule.operations, key=lambda run: (run.start, run.end)):
        queues[run.machine].append(run)
    owners = {operation.id: (order, operation) for order in orders for operation in order.job.operations}
    rank = {name: place for place, name in enumerate(problem.departments())}
    lines = []
    for machine in sorted(problem.machines, key=lambda machine: rank[machine.department]):
        for position, run in enumerate(queues[machine.id], start=1):
            order, operation = owners[run.id]
            clean = run.setup.segments
            minutes = sum(part.end - part.start for part in run.segments)
            lines.append(
                DispatchLine(
                    department=machine.department,
                    machine=machine.id,
                    position=position,
                    order=order.job.id,
                    operation=run.id,
                    product=order.job.product,
                    family=order.job.family_of(operation),
                    clean=run.setup.kind if clean else "",
                    clean_start=clean[0].start if clean else None,
                    clean_end=clean[-1].end if clean else None,
                    clean_crew=_crew(clean),
                    start=run.start,
                    end=run.end,
                    minutes=minutes,
                    paused_minutes=run.end - run.start - minutes,
                    crew=_crew(run.segments),
                    tools=operation.tools,
                    order_due=order.due,
                    order_finish=order.finish,
                    order_late_minutes=order.lateness,
                    order_status=order.status,
                )
            )
    return lines


def department_tables(lines: Sequence[DispatchLine]) -> Iterator[Table]:
    """The dispatch list as a sheet for each department."""
    for department, group in groupby(lines, key=attrgetter("department")):
        rows = [
            (*_PLAIN(line), ", ".join(line.crew), ", ".join(line.tools), _URGENT.get(line.order_status))
            for line in group
        ]
        yield Table(department, [*_PLAIN_COLUMNS.values(), *_LAST_COLUMNS], rows, grouped_by=1, page_each=True)


def _crew(segments: tuple[Segment, ...]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(worker for segment in segments for worker in segment.workers))
