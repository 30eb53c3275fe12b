"""Reads actuals, pins and downtime against the plan that they are about. Every time comes out as a minute."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, TypeVar

from msgspec import Struct

from orchestrator.clock import clock_of, time_text
from orchestrator.inputs.tables.actuals import OPTION, ActualRow, Moment, NewPinRow, OutageRow, Status, StepRow
from orchestrator.inputs.tables.cells import CellError, quoted, tidy
from orchestrator.inputs.tables.findings import Findings, Spot
from orchestrator.inputs.tables.kinds import read_option
from orchestrator.inputs.tables.model import PlantTables, Settings
from orchestrator.inputs.tables.names import Names
from orchestrator.inputs.tables.read import Reader
from orchestrator.inputs.tables.settings import UNKNOWN
from orchestrator.inputs.times import notation_at
from solvers.error_collector import listing
from solvers.errors import InputError
from solvers.model.limits import MAX_MINUTES
from solvers.model.problem import Problem

Steps = TypeVar("Steps", bound=StepRow)


class Actual(NamedTuple):
    """What the shop floor reports about one operation. Times are minutes of the plan, and None if not given.

    Attributes:
        operation: The operation's id.
        status: "done", "running" or "not started".
        machine: The machine that it ran on. None: as planned.
        start: When its run began.
        end: When it ended or, if it is running, is expected to end.
        remaining: The working minutes that a running operation has left.
        stopped: The minutes that it stood still in working hours.
    """

    operation: str
    status: Status
    machine: str | None = None
    start: int | None = None
    end: int | None = None
    remaining: int | None = None
    stopped: int = 0


class Pin(NamedTuple):
    """An operation that the planner has fixed to a machine, a start, or both.

    Attributes:
        operation: The operation's id.
        machine: The machine that it must run on. None: any.
        start: The minute at which its run must begin. None: any.
    """

    operation: str
    machine: str | None = None
    start: int | None = None


class Outage(Struct, frozen=True):
    """A time in which a resource is down.

    Attributes:
        resource: A machine, worker, department or calendar.
        start: The minute at which it goes down.
        end: The minute at which it is back.
        reason: The user's own note.
    """

    resource: str
    start: int
    end: int
    reason: str = ""


class ShopFloorReader:
    """Reads the files and options that report on a plan: actuals, pins and downtime.

    Each method raises InputError with all the mistakes of its file. The warnings gather in `findings`.
    """

    def __init__(self, problem: Problem, tables: PlantTables | None, findings: Findings) -> None:
        self._problem = problem
        self._tables = tables
        self._findings = findings
        self._clock = clock_of(problem)
        dated = Settings(self._clock.local(0), self._clock.time_zone) if self._clock else UNKNOWN
        self._reader = Reader(findings, tables.settings if tables else dated)
        self._machines = Names("machine", (machine.id for machine in problem.machines))

    def time(self, option: str, text: str) -> int:
        """The minute that a command's option names, as a number or as a local date."""
        notation = notation_at(self._clock, self._reader.settings.date_order)
        try:
            minute = self._minute(read_option(OPTION, tidy(text), notation))
        except CellError as error:
            raise InputError(f"{option}: {error}") from None
        if minute < 0:
            raise InputError(f"{option}: {quoted(text)} is before the start of the plan, {self._text(0)}")
        if minute > MAX_MINUTES // 2:
            raise InputError(f"{option}: {quoted(text)} is too far from the start of the plan, {self._text(0)}")
        return minute

    def actuals(self, path: Path, now: int | None = None) -> list[Actual]:
        """Read a file of actuals, as of the minute `now`.

        With no `now` the file may cover other orders too, which are left out with a warning.
        """
        found = []
        rows = self._rows(path, ActualRow, "start", "end", "status", "remaining")
        for row, name, machine in self._steps(rows, skip_others=now is None):
            start = self._cell(row, "start")
            end = self._cell(row, "end")
            status = _status_of(row, start, end, now)
            if fault := self._contradiction(status, start, end, row.remaining, now):
                header, cause = fault
                self._findings.mistake(self._spot(row, header), cause)
            found.append(Actual(name, status, machine, start, end, row.remaining, row.stopped))
        self._findings.raise_if_any()
        return found

    def _contradiction(
        self, status: Status, start: int | None, end: int | None, remaining: int | None, now: int | None
    ) -> tuple[str, str] | None:
        """The column and the cause, if a row contradicts itself or `now`."""
        if status == "not started" and (start, end) != (None, None):
            return "status", "says that it has not started, but the row has a time; clear one of them"
        if start is not None and end is not None and end < start:
            return "end", "is before the start"
        if status == "done" and remaining:
            return "remaining", "the step is done, so nothing can remain; clear this, or its end"
        if now is None:
            return None
        if start is not None and start > now:
            return "start", f"is after --now, {self._text(now)}; to fix a start in the future, use --pins"
        if end is not None and (status == "done") != (end <= now):
            return "end", f"is {'after' if end > now else 'not after'} --now, but the status is {status!r}"
        return None

    def pins(self, path: Path) -> list[Pin]:
        """Read a file of pins."""
        found = []
        options = {operation.id: operation.times for _, operation in self._problem.operations()}
        for row, name, machine in self._steps(self._rows(path, NewPinRow, "machine", "start")):
            start = self._cell(row, "start")
            if machine in self._machines.known and machine not in options[name]:
                cause = f"{quoted(name)} cannot run on {quoted(machine)}, only on {listing(options[name])}"
                self._findings.mistake(self._spot(row, "machine"), cause)
            found.append(Pin(name, machine, start))
        self._findings.raise_if_any()
        return found

    def outages(self, path: Path) -> list[Outage]:
        """Read a file of downtime: one outage for each resource of each row."""
        found = []
        names = Names("machine, worker, department or calendar", resources_of(self._problem, self._tables))
        rows = self._reader.table(path, OutageRow)
        self._findings.raise_if_any()
        for row in rows:
            start = self._minute(row.start)
            end = self._minute(row.end)
            if end <= start:
                self._findings.mistake(self._spot(row, "to"), "must be later than 'from'")
            for written in row.resources:
                name = names.require(written, self._spot(row, "resource"), self._findings)
                if max(0, start) < min(end, MAX_MINUTES):
                    found.append(Outage(name, max(0, start), min(end, MAX_MINUTES), row.reason))
        self._findings.raise_if_any()
        return found

    @cached_property
    def _operations(self) -> Names:
        return Names("operation", self._owners)

    @cached_property
    def _owners(self) -> dict[str, str]:
        return {operation.id: job.id for job, operation in self._problem.operations()}

    def _rows(self, path: Path, row_type: type[Steps], *one_of: str) -> Sequence[Steps]:
        """Read a table that has at least one of the columns `one_of`.

        Empty cells mean something, so a file whose headers are not understood must not pass for one of those.
        """
        rows = self._reader.table(path, row_type)
        place = self._reader.places.get(row_type.table, "")
        if rows and not any((place, header) in self._findings.headers for header in one_of):
            cause = f"has none of the columns {', '.join(one_of)}; rename its headers"
            self._findings.mistake(Spot(place), cause)
        self._findings.raise_if_any()
        return rows

    def _steps(self, rows: Sequence[Steps], skip_others: bool = False) -> Iterator[tuple[Steps, str, str | None]]:
        """Each row with its operation and its machine."""
        findings = self._findings
        operations = self._operations
        first: dict[str, int] = {}
        orders = Names("order", (job.id for job in self._problem.jobs))
        for row in rows:
            spot = self._spot(row, "step")
            written = row.operation
            order = row.order and orders.find(row.order)
            name = operations.find(f"{order}.{written}") if order else None
            name = name or operations.find(written)
            if name is None and skip_others and not order:
                findings.warn(spot, f"{quoted(row.order or written)} is not in the plan, and is left out", "other")
            elif row.order and not order:
                orders.require(row.order, self._spot(row, "order"), findings)
            elif name is None:
                whole = f"{order}.{written}" if order and not written.startswith(f"{order}.") else written
                operations.require(whole, spot, findings)
            elif order and self._owners[name] != order:
                findings.mistake(spot, f"{quoted(name)} is a step of {quoted(self._owners[name])}, not of this order")
            elif first.setdefault(name, row.row) != row.row:
                findings.mistake(spot, f"{quoted(name)} is in row {first[name]} already; give each step one row")
            else:
                machine = row.machine and self._machines.require(row.machine, self._spot(row, "machine"), findings)
                yield row, name, machine

    def _cell(self, row: StepRow, field: str) -> int | None:
        if (moment := getattr(row, field)) is None:
            return None
        if abs(minute := self._minute(moment)) > MAX_MINUTES // 2:
            self._findings.mistake(self._spot(row, field), "is too far from the start of the plan")
        return minute

    def _minute(self, moment: Moment) -> int:
        if isinstance(moment, int):
            return moment
        assert self._clock is not None
        return self._clock.minute(moment)

    def _spot(self, row: StepRow | OutageRow, header: str) -> Spot:
        return Spot(self._reader.places[row.table], row.row, header)

    def _text(self, minute: int) -> str:
        return time_text(self._clock, minute)


def resources_of(problem: Problem, tables: PlantTables | None) -> list[str]:
    """The names of all that can be down: machines, workers, departments and calendars."""
    names = [one.id for one in problem.machines] + [one.id for one in problem.workers] + problem.departments()
    return names + [row.calendar for row in (tables.calendars if tables else ())]


def _status_of(row: ActualRow, start: int | None, end: int | None, now: int | None) -> Status:
    if row.status:
        return row.status
    if end is not None:
        return "done" if now is None or end <= now else "running"
    return "not started" if start is None and row.remaining is None else "running"
