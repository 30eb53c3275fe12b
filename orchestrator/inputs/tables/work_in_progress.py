"""Checks the table of work in progress against the orders, and completes what its rows leave out."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from graphlib import TopologicalSorter
from typing import NamedTuple

from orchestrator.clock import Clock, time_text
from orchestrator.inputs.tables.actuals import Status
from orchestrator.inputs.tables.cells import quoted
from orchestrator.inputs.tables.findings import Findings
from orchestrator.inputs.tables.model import PlantTables
from orchestrator.inputs.tables.names import Names
from orchestrator.inputs.tables.wip_model import WipRow
from solvers.model.problem import Job, Operation, Problem
from solvers.model.schedule import Placement


class StatedStep(NamedTuple):
    """What one row says of a step. Times are minutes of the plan, and None where the row has none."""

    row: WipRow
    status: Status
    machine: str | None
    start: int | None
    end: int | None


class BegunStep(NamedTuple):
    """A step that the rows show to have begun, with the likeliest machine and times where they give none.

    Attributes:
        job: Its order.
        operation: The step.
        stated: Its row. None if it is done only because a later step has begun.
        machine: The machine that it ran on.
        start: The minute at which it began.
        end: The minute at which it ended. None if it is running.
    """

    job: Job
    operation: Operation
    stated: StatedStep | None
    machine: str
    start: int
    end: int | None


def ending_first(op: Operation) -> list[str]:
    """The steps that cannot end after this one: those that it follows or overlaps."""
    return [*op.after, *(lag.after for lag in op.lags if lag.from_ == "end")]


class WorkInProgress:
    """The rows of work in progress as of one minute, by operation. Mistakes go to `findings`."""

    def __init__(self, tables: PlantTables, problem: Problem, clock: Clock, now: int, findings: Findings) -> None:
        self._tables = tables
        self._now = now
        self._findings = findings
        self._clock = clock
        self._jobs = {job.id: job for job in problem.jobs}
        self._orders = Names("order", self._jobs)
        self._machines = Names("machine", (machine.id for machine in problem.machines))
        self.steps: dict[str, StatedStep] = {}
        self._jobs_stated: dict[str, Job] = {}

    def add(self, rows: Iterable[WipRow]) -> None:
        """Take these rows in. One with no step stands for the last steps of its order, unless they have their own."""
        for row in sorted(rows, key=lambda row: not row.step):
            if (order := self._orders.find(row.order)) is None:
                self._report_unknown(row)
                continue
            job = self._jobs_stated[order] = self._jobs[order]
            stated = self._stated(row)
            for op in self._meant(row, job):
                other = self.steps.setdefault(op.id, stated).row
                if other is not row and row.step:
                    self._mistake(row, "step", f"is in row {other.row} already; give each step one row")

    def _report_unknown(self, row: WipRow) -> None:
        cause = f"there is no order {quoted(row.order)}"
        if row.state == "running":
            self._mistake(row, "order", f"{cause}; list it among the orders, as its step takes a machine")
        else:
            self._findings.warn(self._tables.spot(row, "order"), f"{cause}, so the row has no effect", "order")

    def _meant(self, row: WipRow, job: Job) -> list[Operation]:
        if not row.step:
            followed = {name for op in job.operations for name in ending_first(op)}
            return [op for op in job.operations if op.id not in followed]
        steps = {op.id.removeprefix(f"{job.id}."): op for op in job.operations}
        name = Names("step", steps).require(row.step, self._tables.spot(row, "step"), self._findings)
        return [steps[name]] if name in steps else []

    def _stated(self, row: WipRow) -> StatedStep:
        start, end = (self._clock.minute(moment) if moment else None for moment in (row.start, row.end))
        machine = row.machine and self._machines.require(row.machine, self._tables.spot(row, "machine"), self._findings)
        if row.state == "not started":
            return StatedStep(row, row.state, None, None, None)  # Its times can only be planned ones.
        now = time_text(self._clock, self._now)
        if start is not None and start > self._now:
            self._mistake(row, "start", f"is after {now}, from when the plan is made; to fix a start, pin the step")
        if end is not None and (end <= self._now) != (row.state == "done"):
            advice = "make it from a later time, or give 'remaining' if the step is running"
            cause = f"is after {now}, from when the plan is made; {advice}"
            self._mistake(row, "end", cause if row.state == "done" else "has passed, but the step is still running")
        return StatedStep(row, row.state, machine, start, end)

    def begun(self, planned: Mapping[str, Placement]) -> dict[str, BegunStep]:
        """The steps that have begun, with the earlier steps of their orders. A plan fills in what it can."""
        return {step.operation.id: step for job in self._jobs_stated.values() for step in self._begun_of(job, planned)}

    def _begun_of(self, job: Job, planned: Mapping[str, Placement]) -> Iterator[BegunStep]:
        steps = {op.id: op for op in job.operations}
        earlier = {op.id: [name for name in ending_first(op) if name in steps] for op in job.operations}
        followers: defaultdict[str, list[BegunStep]] = defaultdict(list)
        witness: dict[str, StatedStep] = {}  # the row by which a step must have begun
        for name in reversed(list(TopologicalSorter(earlier).static_order())):
            stated = self.steps.get(name)
            if stated and name in witness:
                self._check_order(name, stated, witness[name])
            if stated.status != "not started" if stated else name in witness:
                latest = min((later.start for later in followers[name]), default=self._now)
                step = self._completed(job, steps[name], stated, latest, planned.get(name))
                for other in earlier[name]:
                    followers[other].append(step)
                    witness.setdefault(other, stated or witness[name])
                yield step

    def _check_order(self, name: str, stated: StatedStep, later: StatedStep) -> None:
        """A step may begin while the one before it runs, but cannot end first."""
        if stated.status == "not started" or (stated.status, later.status) == ("running", "done"):
            cause = f"{quoted(name)} is {stated.status}, but by row {later.row.row} a later step is {later.status}"
            self._mistake(stated.row, "step", cause)
        elif later.status == "done" and later.end is not None and stated.end is not None and stated.end > later.end:
            self._mistake(stated.row, "end", f"is after the end in row {later.row.row}, which is of a later step")

    def _completed(
        self, job: Job, op: Operation, stated: StatedStep | None, latest: int, planned: Placement | None
    ) -> BegunStep:
        """`latest` is when the next step began."""
        machine = (stated and stated.machine) or (planned and planned.machine) or op.pinned_machine
        machine = machine or next(iter(op.times))
        minutes = op.times.get(machine, max(op.times.values()))
        start = stated.start if stated else None
        if stated and stated.status == "running":
            end = None
            until = self._now
            minutes -= stated.row.remaining or 0
        elif stated and stated.end is not None:
            end = until = stated.end
        else:
            end = min(latest, planned.end) if planned else latest
            end = until = end if start is None else max(start, end)
        if start is None and planned and planned.start < until:
            start = planned.start
        elif start is None:
            ends = (self.steps[name].end for name in op.after if name in self.steps)
            start = min(until - 1, max([until - minutes, *(time for time in ends if time is not None)]))
        return BegunStep(job, op, stated, machine, start, end)

    def _mistake(self, row: WipRow, header: str, cause: str) -> None:
        self._findings.mistake(self._tables.spot(row, header), cause)
