"""What each machine does, in order."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from operator import attrgetter
from typing import Literal, NamedTuple

from orchestrator.reports.orders import finished_results, order_results
from orchestrator.reports.table import Cell, ReportColumn, Table
from solvers.analysis.open_work import past_steps, started_steps
from solvers.model.problem import Problem
from solvers.model.schedule import Placement, Schedule, Segment

State = Literal["planned", "running", "done"]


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
    state: State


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
_COLUMNS = (
    *_PLAIN_COLUMNS.values(),
    ReportColumn("Run crew", "names", optional=True),
    ReportColumn("Tools", "names", optional=True),
    ReportColumn("Order is", "status", optional=True),
    ReportColumn("State", optional=True),
)
# On the shop floor, only the orders that need attention are marked.
_URGENT = {status: status for status in ("missed deadline", "late", "at risk", "scrapped", "cancelled", "on hold")}


def dispatch_list(problem: Problem, schedule: Schedule) -> list[DispatchLine]:
    """A line for each operation: by department and machine, as the problem lists them, and then by time."""
    orders = [*order_results(problem, schedule), *finished_results(problem, schedule)]
    states: dict[str, State] = dict.fromkeys(started_steps(problem), "running")
    states.update(dict.fromkeys(past_steps(problem), "done"))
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
                    order_status=order.label,
                    state=states.get(run.id, "planned"),
                )
            )
    return lines


def department_tables(lines: Sequence[DispatchLine]) -> Iterator[Table]:
    """The open work as a sheet for each department."""
    open_work = _renumbered(line for line in lines if line.state != "done")
    for department, group in groupby(open_work, key=attrgetter("department")):
        yield Table(department, _COLUMNS, list(map(_row, group)), grouped_by=1, page_each=True)


def past_table(lines: Sequence[DispatchLine]) -> Table:
    """The sheet Past: the operations that are done, in all departments."""
    return Table("Past", _COLUMNS, [_row(line) for line in lines if line.state == "done"], grouped_by=1)


def _renumbered(lines: Iterable[DispatchLine]) -> Iterator[DispatchLine]:
    for _, queue in groupby(lines, key=attrgetter("machine")):
        for position, line in enumerate(queue, start=1):
            yield line if line.position == position else line._replace(position=position)


def _row(line: DispatchLine) -> tuple[Cell, ...]:
    state = None if line.state == "planned" else line.state
    return *_PLAIN(line), ", ".join(line.crew), ", ".join(line.tools), _URGENT.get(line.order_status), state


def _crew(segments: tuple[Segment, ...]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(worker for segment in segments for worker in segment.workers))
