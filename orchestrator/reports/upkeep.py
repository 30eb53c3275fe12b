"""Upkeep: the closing cleans and the maintenance, which take a machine and belong to no order."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from orchestrator.clock import Clock
from orchestrator.reports.head_counts import CrewNames
from orchestrator.reports.table import Cell, ReportColumn, Table
from orchestrator.reports.table_csv import table_csv
from solvers.model.problem import Machine, Maintenance, Problem
from solvers.model.schedule import Schedule, Segment

UPKEEP_CSV = "upkeep.csv"

State = Literal["planned", "running", "done"]

_COLUMNS = (
    ReportColumn("Department"),
    ReportColumn("Machine"),
    ReportColumn("Kind"),
    ReportColumn("Name", optional=True),
    ReportColumn("Start", "moment"),
    ReportColumn("End", "moment"),
    ReportColumn("Minutes", "count"),
    ReportColumn("Crew", "names", optional=True),
    ReportColumn("Earliest start", "moment", optional=True),
    ReportColumn("Latest end", "moment", optional=True),
    ReportColumn("Late minutes", "count", optional=True),
    ReportColumn("State"),
)
_PLAN_MINUTES = ReportColumn("Start minute", "count"), ReportColumn("End minute", "count")


class Upkeep(NamedTuple):
    """A maintenance, or with no `task` a closing clean."""

    machine: Machine
    task: Maintenance | None
    segments: tuple[Segment, ...]
    state: State
    crew: tuple[str, ...]

    @property
    def kind(self) -> str:
        """Which of the two it is."""
        return "maintenance" if self.task else "closing clean"

    @property
    def name(self) -> str:
        """The id of the maintenance; empty for a clean."""
        return self.task.id if self.task else ""

    @property
    def start(self) -> int:
        """Its first minute."""
        return self.segments[0].start

    @property
    def end(self) -> int:
        """The minute at which it ends."""
        return self.segments[-1].end

    @property
    def minutes(self) -> int:
        """How long it takes, without pauses."""
        return sum(segment.end - segment.start for segment in self.segments)

    @property
    def lateness(self) -> int:
        """The minutes by which it ends after its window."""
        return max(0, self.end - self.task.latest) if self.task else 0


def upkeep_of(problem: Problem, schedule: Schedule) -> list[Upkeep]:
    """All upkeep, by machine and time."""

    def state(segments: tuple[Segment, ...]) -> State:
        if problem.history is None or segments[0].start >= problem.history.now:
            return "planned"
        return "done" if segments[-1].end <= problem.history.now else "running"

    crews = CrewNames(problem.workers)
    found = []
    for machine in problem.machines:
        own: list[tuple[Maintenance | None, tuple[Segment, ...]]] = [
            (None, schedule.closing_cleans.get(machine.id, ()))
        ]
        own += ((task, schedule.maintenance.get(task.id, ())) for task in machine.maintenance)
        planned = (
            Upkeep(machine, task, segments, state(segments), crews.of(segments)) for task, segments in own if segments
        )
        found += sorted(planned, key=lambda upkeep: upkeep.start)
    return found


def upkeep_table(found: Sequence[Upkeep]) -> Table:
    """The sheet Upkeep."""
    return Table("Upkeep", _COLUMNS, [_row(upkeep, ", ") for upkeep in found], grouped_by=1)


def upkeep_csv(found: Sequence[Upkeep], clock: Clock | None) -> bytes:
    """The same as a CSV file, with the minutes of the plan as well."""
    rows = [(*_row(upkeep, "|"), upkeep.start, upkeep.end) for upkeep in found]
    return table_csv(Table("Upkeep", (*_COLUMNS, *_PLAN_MINUTES), rows), clock)


def is_upkeep_csv(data: bytes) -> bool:
    """Whether a file begins with the header that `upkeep_csv` writes."""
    return data.startswith(upkeep_csv((), None).rstrip())


def _row(upkeep: Upkeep, separator: str) -> tuple[Cell, ...]:
    what = upkeep.machine.department, upkeep.machine.id, upkeep.kind, upkeep.name
    window = (upkeep.task.earliest, upkeep.task.latest) if upkeep.task else (None, None)
    work = upkeep.start, upkeep.end, upkeep.minutes, separator.join(upkeep.crew)
    return *what, *work, *window, upkeep.lateness or None, upkeep.state
