"""Reads actuals, pins and downtime against the plan that they are about. Every time comes out as a minute."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import TypeVar, get_args

from orchestrator.clock import clock_of, time_text
from orchestrator.inputs.archived_rows import ArchivedRows
from orchestrator.inputs.floor_report import Actual as Actual
from orchestrator.inputs.floor_report import CleanReport, FloorReport, OrderEvent
from orchestrator.inputs.floor_report import Outage as Outage
from orchestrator.inputs.floor_report import Pin as Pin
from orchestrator.inputs.floor_rows import (
    Fault,
    clean_fault,
    order_fault,
    part_fault,
    status_of,
    step_fault,
    task_fault,
    time_fault,
)
from orchestrator.inputs.tables.actuals import (
    OPTION,
    ActualRow,
    Moment,
    NewPinRow,
    OrderStatus,
    OutageRow,
    Status,
    StepRow,
)
from orchestrator.inputs.tables.cells import CellError, quoted, tidy
from orchestrator.inputs.tables.findings import Findings, Spot
from orchestrator.inputs.tables.kinds import read_option
from orchestrator.inputs.tables.links import CAN_BE_DOWN
from orchestrator.inputs.tables.model import PlantTables, Settings
from orchestrator.inputs.tables.names import Names
from orchestrator.inputs.tables.read import Reader
from orchestrator.inputs.tables.settings import UNKNOWN
from orchestrator.inputs.tables.tools import wrong_copies
from orchestrator.inputs.times import notation_at
from solvers.error_collector import listing
from solvers.errors import InputError
from solvers.model.limits import MAX_MINUTES
from solvers.model.problem import Problem
from solvers.preprocessing.postponed import take_in

Steps = TypeVar("Steps", bound=StepRow)


class ShopFloorReader:
    """Reads the files and options that report on a plan: actuals, pins and downtime.

    Each method raises InputError with all the mistakes of its file. The warnings gather in `findings`.
    """

    def __init__(
        self, problem: Problem, tables: PlantTables | None, findings: Findings, archived: ArchivedRows | None = None
    ) -> None:
        self._archived = archived
        self._planned = problem
        self._problem = take_in(problem)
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
        """The rows of a file of actuals that each report one whole run of a step in the plan."""
        report = self.report(path, now)
        if report.parts:
            self._findings.warn(Spot(self._place), f"left out, as they ran in parts: {listing(report.parts)}")
        whole = {operation.id for _, operation in self._planned.operations()}.difference(report.parts)
        return [actual for actual in report.steps if actual.operation in whole]

    def report(self, path: Path, now: int | None, former_tasks: Collection[str] = ()) -> FloorReport:
        """Read a file of actuals, as of the minute `now`.

        With no `now` the file may cover other orders too, which are left out with a warning. Rows about
        `former_tasks`, maintenance that is done and has left the plant, are left out too.
        """
        rows = self._rows(path, ActualRow, "start", "end", "status", "remaining")
        report = FloorReport()
        of_steps = []
        of_tasks: list[tuple[ActualRow, str]] = []
        tasks = Names("maintenance", [*self._task_machines, *former_tasks])
        for row in rows:
            if row.status in ("cleaned", "not cleaned"):
                report.cleans.extend(self._clean(row, now))
            elif row.status in ("recleaned", "not recleaned"):
                report.recleans.extend(self._clean(row, now))
            elif (
                not row.order and (task := tasks.find(row.operation or "")) and not self._operations.find(row.operation)
            ):
                of_tasks.append((row, task))
            elif row.status in ("scrapped", "cancelled", "on hold", "released"):
                report.orders.extend(self._order_event(row, row.status, now))
                if row.status == "scrapped" and row.operation and row.start is not None:
                    of_steps.append(row)
            elif row.operation:
                of_steps.append(row)
            else:
                advice = "only 'scrapped', 'cancelled', 'on hold' and 'released' speak for a whole order"
                self._findings.mistake(self._spot(row, "step"), f"the status {row.status!r} needs a step; {advice}")
        self._add_steps(report, of_steps, now)
        report.maintenance.extend(self._maintenance(of_tasks, now))
        self._findings.raise_if_any()
        return report

    def _add_steps(self, report: FloorReport, rows: Sequence[ActualRow], now: int | None) -> None:
        """Several rows of one step are its parts, on one machine after another."""
        found: defaultdict[str, list[tuple[ActualRow, Actual]]] = defaultdict(list)
        for row, name, machine in self._steps(rows, skip_others=now is None):
            start = self._cell(row, "start")
            end = self._cell(row, "end")
            actual = Actual(name, status_of(row, start, end, now), machine, start, end, row.remaining, row.stopped)
            self._refuse(row, step_fault(actual, now, self._text))
            found[name].append((row, actual))
        for name, own in found.items():
            if all(actual.start is not None for _, actual in own):
                own.sort(key=lambda pair: (pair[1].start, pair[1].end is None, pair[1].end or 0))
            for (earlier_row, earlier), (row, later) in pairwise(own):
                self._refuse(row, part_fault(earlier, earlier_row.row, later))
            *parts, last = (actual for _, actual in own)
            report.steps.append(last)
            if parts:
                report.parts[name] = parts

    def _maintenance(self, rows: Sequence[tuple[ActualRow, str]], now: int | None) -> Iterator[Actual]:
        first: dict[str, int] = {}
        for row, name in rows:
            if (machine := self._task_machines.get(name)) is None:
                continue
            start = self._cell(row, "start")
            end = self._cell(row, "end")
            actual = Actual(name, status_of(row, start, end, now), machine, start, end, row.remaining, row.stopped)
            named = row.machine and self._machines.require(row.machine, self._spot(row, "machine"), self._findings)
            if not self._refuse(row, task_fault(row, actual, named, first.setdefault(name, row.row))):
                self._refuse(row, time_fault(start, end, now, self._text) or step_fault(actual, now, self._text))
            yield actual

    def _order_event(self, row: ActualRow, status: OrderStatus, now: int | None) -> Iterator[OrderEvent]:
        if row.operation and status == "scrapped":
            self._findings.warn(self._spot(row, "status"), "'scrapped' counts for the whole order, not for one step")
            orders = [self._owners[name] for _, name, _ in self._steps([row], skip_others=now is None)]
        elif self._refuse(row, order_fault(row)) or (now is None and not self._orders.find(row.order or "")):
            return
        else:
            orders = [self._orders.require(row.order or "", self._spot(row, "order"), self._findings)]
        start = self._cell(row, "start")
        end = self._cell(row, "end")
        if status == "on hold":
            self._refuse(row, time_fault(start, end, now, self._text))
        yield from (OrderEvent(order, status, start, end) for order in orders)

    def _clean(self, row: ActualRow, now: int | None) -> Iterator[CleanReport]:
        start = self._cell(row, "start")
        end = self._cell(row, "end")
        if self._refuse(row, clean_fault(row) or time_fault(start, end, now, self._text)):
            return
        if self._archived and end is not None and end <= self._archived.until and not row.operation:
            return  # The runs around it may be gone.
        if row.operation:
            for _, name, machine in self._steps([row], skip_others=now is None):
                yield CleanReport(machine, name, start, end)
        elif row.machine:
            machine = self._machines.require(row.machine, self._spot(row, "machine"), self._findings)
            yield CleanReport(machine, None, start, end)

    def _refuse(self, row: StepRow, fault: Fault | None) -> bool:
        """Note the row's fault, and return whether it has one."""
        if fault:
            self._findings.mistake(self._spot(row, fault.column), fault.cause)
        return fault is not None

    def pins(self, path: Path) -> list[Pin]:
        """Read a file of pins."""
        found = []
        options = {operation.id: operation.times for _, operation in self._problem.operations()}
        first: dict[str, int] = {}
        for row, name, machine in self._steps(self._rows(path, NewPinRow, "machine", "start")):
            if first.setdefault(name, row.row) != row.row:
                cause = f"{quoted(name)} is in row {first[name]} already; give each step one row"
                self._findings.mistake(self._spot(row, "step"), cause)
            start = self._cell(row, "start")
            if machine in self._machines.known and machine not in options[name]:
                cause = f"{quoted(name)} cannot run on {quoted(machine)}, only on {listing(options[name])}"
                self._findings.mistake(self._spot(row, "machine"), cause)
            found.append(Pin(name, machine, start))
        self._findings.raise_if_any()
        return found

    def outages(self, path: Path) -> list[Outage]:
        """Read a file of downtime: one outage for each resource of each row."""
        found: list[Outage] = []
        names = Names(CAN_BE_DOWN, resources_of(self._problem, self._tables))
        places = Counter(worker.stands_for for worker in self._problem.workers if worker.stands_for)
        copies = {**places, **{tool.id: tool.copies for tool in self._problem.tools}}
        rows = self._reader.table(path, OutageRow)
        self._findings.raise_if_any()
        for row in rows:
            start = self._minute(row.start)
            end = self._minute(row.end)
            if end <= start:
                self._findings.mistake(self._spot(row, "to"), "must be later than 'from'")
            meant = [names.require(written, self._spot(row, "resource"), self._findings) for written in row.resources]
            if cause := wrong_copies((name for name in meant if name in names.known), row.copies, copies):
                self._findings.mistake(self._spot(row, "copies"), cause)
            if max(0, start) < min(end, MAX_MINUTES):
                found += (Outage(name, max(0, start), min(end, MAX_MINUTES), row.reason, row.copies) for name in meant)
        self._findings.raise_if_any()
        return found

    @cached_property
    def _operations(self) -> Names:
        return Names("operation", self._owners)

    @cached_property
    def _task_machines(self) -> dict[str, str]:
        return {task.id: machine.id for machine in self._problem.machines for task in machine.maintenance}

    @cached_property
    def _orders(self) -> Names:
        return Names("order", (job.id for job in self._problem.jobs))

    @property
    def _place(self) -> str:
        return self._reader.places[ActualRow.table]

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
        return list(self._archived.others(rows, place, self._findings)) if self._archived else rows

    def _steps(self, rows: Sequence[Steps], skip_others: bool = False) -> Iterator[tuple[Steps, str, str | None]]:
        """Each row with its operation and its machine."""
        findings = self._findings
        operations = self._operations
        orders = self._orders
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
                self._names_for(row).require(whole, spot, findings)
            elif order and self._owners[name] != order:
                findings.mistake(spot, f"{quoted(name)} is a step of {quoted(self._owners[name])}, not of this order")
            else:
                machine = row.machine and self._machines.require(row.machine, self._spot(row, "machine"), findings)
                yield row, name, machine

    def _names_for(self, row: StepRow) -> Names:
        """What a row may have meant, if it names no operation."""
        may_be_task = isinstance(row, ActualRow) and not row.order and row.status in (None, *get_args(Status))
        if may_be_task and self._task_machines:
            return Names("operation or maintenance", [*self._owners, *self._task_machines])
        return self._operations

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
    """The names of all that can be down: machines, workers, head counts, tools, departments, calendars and rotas."""
    names = [one.id for one in problem.machines] + [one.id for one in problem.workers] + problem.departments()
    names += dict.fromkeys(one.stands_for for one in problem.workers if one.stands_for)
    return names + [tool.id for tool in problem.tools] + (tables.calendar_names() if tables else [])
