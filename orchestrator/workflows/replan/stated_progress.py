"""Brings the plant's table of work in progress into a replan, so that nothing which the plan knows counts twice."""

from collections.abc import Iterator, Sequence

from msgspec.structs import replace

from orchestrator.inputs.actuals import Actual
from orchestrator.inputs.tables.build import clock_for
from orchestrator.inputs.tables.findings import Findings, Spot
from orchestrator.inputs.tables.finished_lots import without_finished_orders
from orchestrator.inputs.tables.model import PlantTables
from orchestrator.inputs.tables.names import Names
from orchestrator.inputs.tables.wip_model import WipRow
from orchestrator.inputs.tables.work_in_progress import BegunStep, WorkInProgress
from orchestrator.workflows.replan.records import OldPlan
from solvers.error_collector import listing
from solvers.model.choices import with_chosen
from solvers.model.problem import Problem
from solvers.preprocessing.working_hours import Crew, WorkingHours, length, within


def with_known_lots(plant: PlantTables | Problem, old: PlantTables | None) -> PlantTables | Problem:
    """The plant without its finished orders, and with the finished lots of the old tables that it still needs."""
    if isinstance(plant, Problem):
        return plant
    named = Names("order", [*(row.order for row in plant.orders), *plant.finished_lots()])
    needed = Names("order", (name for row in plant.orders for name in row.needs))
    lots = old.finished_lots().values() if old else ()
    kept = (replace(row, row=0) for row in lots if needed.find(row.order) and not named.find(row.order))
    return without_finished_orders(replace(plant, work_in_progress=(*plant.work_in_progress, *kept)), Findings())


class StatedProgress:
    """What the table adds to the old plan, as actuals.

    A table that is newer than the old plan says how every listed order stands. Of any other, only the new rows count.
    """

    def __init__(self, old: OldPlan, tables: PlantTables, problem: Problem, now: int, findings: Findings) -> None:
        """`problem` has the old and the new orders."""
        self._old = old
        self._tables = tables
        self._problem = problem
        self._now = now
        self._findings = findings
        self._clock = clock = clock_for(tables.settings)
        self._planned = old.schedule.by_id()
        self._known = set(map(_content, old.tables.work_in_progress if old.tables else ()))
        self._table = Spot(tables.places.get(WipRow.table, WipRow.table))
        steps = [row for row in tables.work_in_progress if row.step]
        as_of = min(now, clock.minute(tables.as_of)) if tables.as_of else 0
        self._is_whole = bool(steps) and as_of > old.told.now
        if self._is_whole and {*map(_content, steps)} == {key for key in self._known if key[1]}:
            findings.warn(self._table, "is the same as in the old plan, so it is taken to be of that time")
            self._is_whole = False
        past = (row.end if row.state == "done" else row.start for row in steps if row.state != "not started")
        self._as_of = min(now, max([as_of, *map(clock.minute, filter(None, past))])) if self._is_whole else now

    def actuals(self, given: Sequence[Actual]) -> list[Actual]:
        """The actuals that were given, which outrank the table, and those that the table adds."""
        progress = WorkInProgress(self._tables, self._problem, self._clock, self._now, self._findings)
        progress.add(self._rows())
        begun = progress.begun(self._planned)
        self._findings.raise_if_any()
        reported = {actual.operation for actual in given}
        news = [step for name, step in begun.items() if name not in reported and self._is_news(step)]
        self._warn_of_guesses(news)
        waiting = [name for name, step in progress.steps.items() if step.status == "not started"]
        if self._is_whole:
            waiting += self._not_shown({*begun, *waiting}, reported)
        hours = WorkingHours(with_chosen(self._problem, self._old.schedule.chosen))
        stated = [self._actual(step, hours.of(Crew(step.operation.crew))) for step in news]
        return [*stated, *(Actual(name, "not started") for name in waiting if name not in reported), *given]

    def _rows(self) -> Iterator[WipRow]:
        """The rows to read. A finished lot of which the plan has begun nothing just leaves it."""
        orders = Names("order", (job.id for job in self._problem.jobs))
        started = {run.id for run in self._planned.values() if run.start < self._now}
        begun = {job.id for job, op in self._problem.operations() if op.id in started}
        for row in self._tables.work_in_progress:
            order = orders.find(row.order)
            is_new = _content(row) not in self._known
            is_new_lot = is_new and row.is_finished_lot
            if (row.step and (is_new or (self._is_whole and order))) or (is_new_lot and order in begun):
                yield row
            elif is_new_lot and order and not (row.end and self._clock.minute(row.end) <= 0):
                cause = f"the plan had not begun {order!r}, so it does not count its materials or its use of machines"
                self._findings.warn(self._tables.spot(row, "order"), f"{cause}; report its steps in --actuals for that")

    def _is_news(self, step: BegunStep) -> bool:
        if step.stated:
            return step.end is None or _content(step.stated.row) not in self._known
        run = self._planned.get(step.operation.id)
        was_over = run is not None and run.id in self._old.told.reported and run.end <= self._old.told.now
        return not was_over and (run is None or run.end != step.end)

    def _warn_of_guesses(self, steps: Sequence[BegunStep]) -> None:
        """Since minute 0, the place and the time of a run decide which cleans are owed."""
        guessed = []
        for step in (step for step in steps if step.end is None or step.end > 0):
            stated = step.stated
            run = self._planned.get(step.operation.id)
            has_machine = run or (stated and stated.machine) or len(step.operation.times) == 1
            if stated and not has_machine:
                cause = f"is needed, as {step.operation.id!r} is not in the old plan"
                self._findings.mistake(self._tables.spot(stated.row, "machine"), cause)
            elif step.end is not None and not (stated and stated.end is not None) and not (run and run.end == step.end):
                guessed.append(f"{step.operation.id} on {step.machine}")
        self._findings.raise_if_any()
        if guessed:
            cause = f"these steps must be done, and are taken to have run as late as they could: {listing(guessed)}"
            self._findings.warn(self._table, f"{cause}; give them rows with their machines and ends")

    def _not_shown(self, shown: set[str], reported: set[str]) -> list[str]:
        """The steps of listed orders that the plan took to have begun, and that the table does not show."""
        listed = {row.order for row in self._tables.orders}
        return [
            op.id
            for job in self._problem.jobs
            if job.id in listed and reported.isdisjoint(op.id for op in job.operations)
            for op in job.operations
            if op.id not in shown and op.id not in self._old.told.reported
            if op.id in self._planned and self._planned[op.id].start < self._as_of
        ]

    def _actual(self, step: BegunStep, hours: WorkingHours) -> Actual:
        name = step.operation.id
        if step.end is not None or step.stated is None:
            return Actual(name, "done", step.machine, step.start, step.end)
        left = step.stated.row.remaining
        if left is None:
            return Actual(name, "running", step.machine, step.start, step.stated.end)
        # What remains was stated for the time of the table, and the floor has worked on since.
        since = self._as_of
        can_pause = hours.machines[step.machine].resumable
        pieces = hours.carried_on(step.machine, since, left) if can_pause and left else [(since, since + left)]
        if since < self._now and (end := pieces[-1][1]) <= self._now:
            return Actual(name, "done", step.machine, min(step.start, since - 1), end)
        left -= length(within(pieces, since, self._now))
        return Actual(name, "running", step.machine, step.start, None, left)


def _content(row: WipRow) -> tuple[object, ...]:
    """What a row says, wherever it stands."""
    return row.order, row.step, row.machine, row.start, row.end, row.remaining, row.state
