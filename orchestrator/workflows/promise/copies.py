"""Makes new orders by copying jobs, for a plan from a problem file, which has no recipes."""

from collections.abc import Collection, Mapping, Sequence
from datetime import datetime
from graphlib import CycleError, TopologicalSorter
from typing import Annotated

from msgspec.structs import replace

from orchestrator.clock import clock_of
from orchestrator.inputs.tables import kinds
from orchestrator.inputs.tables.actuals import FROM, TO, Moment
from orchestrator.inputs.tables.cells import quoted
from orchestrator.inputs.tables.findings import Findings, Spot
from orchestrator.inputs.tables.kinds import NAME, NAMES, NEVER
from orchestrator.inputs.tables.model import OrderRow
from orchestrator.inputs.tables.names import Names
from orchestrator.inputs.tables.schema import Column, Row, columns_of
from solvers.error_collector import listing
from solvers.model.precedence import relinked
from solvers.model.problem import Job, Operation, Problem
from solvers.preprocessing.parts import as_new, whole_steps
from solvers.preprocessing.postponed import Needs, take_in

_ORDER_COLUMNS = {column.field: column for column in columns_of(OrderRow)}


class CopyRow(Row, frozen=True):
    """A new order that copies a job. It has the columns of the orders table, whose times may be minutes too."""

    table = "orders"

    order: Annotated[str, _ORDER_COLUMNS["order"]]
    product: Annotated[str, Column(NAME, "The job to copy, or a product or a family.")]
    quantity: Annotated[float | None, _ORDER_COLUMNS["quantity"]] = None
    release: Annotated[Moment | None, Column(FROM, "Not before this.", also=_ORDER_COLUMNS["release"].also)] = None
    due: Annotated[Moment | None, Column(TO, "The date that is asked for.", also=_ORDER_COLUMNS["due"].also)] = None
    deadline: Annotated[Moment | None, Column(TO, "Likewise.", also=_ORDER_COLUMNS["deadline"].also)] = None
    priority: Annotated[int, _ORDER_COLUMNS["priority"]] = 1
    value: Annotated[float | None, Column(kinds.MONEY, "What the order is worth.")] = None
    needs: Annotated[tuple[str, ...], Column(NAMES, "Lots to take, in place of copies of the job's own.")] = ()


class JobCopier:
    """Makes the jobs of new orders from those of a problem.

    Attributes:
        notices: For each new order, a sentence that says what it is a copy of.
    """

    def __init__(self, problem: Problem, place: str, findings: Findings) -> None:
        whole = take_in(problem)
        self._place = place
        self._findings = findings
        self._clock = clock_of(problem)
        self._needs = Needs(whole)
        step_of = whole_steps(whole.jobs)
        self._jobs = {job.id: as_new(job, step_of) for job in whole.jobs}
        # A product or a family stands for its first finished good. An id outranks a product, and that a family.
        by_rank = sorted(whole.jobs, key=lambda job: (bool(self._needs.takers[job.id]), job.is_dropped))
        ranked = [self._jobs[job.id] for job in reversed(by_rank)]
        self._originals = {job.family: job for job in ranked} | {job.product: job for job in ranked} | self._jobs
        self._names = Names("job, product or family", self._originals)
        self.notices: list[str] = []

    def jobs(self, rows: Sequence[CopyRow]) -> list[Job]:
        """The rows' jobs, each behind the lots that were copied for it. Mistakes go to the findings."""
        findings = self._findings
        lots = Names("order", [*self._jobs, *(row.order for row in rows)])
        linked = {
            row.order: replace(
                row,
                product=self._names.require(row.product, Spot(self._place, row.row, "product"), findings),
                needs=tuple(lots.require(name, Spot(self._place, row.row, "needs"), findings) for name in row.needs),
            )
            for row in rows
        }
        findings.raise_if_any()
        try:
            names = list(TopologicalSorter({name: row.needs for name, row in linked.items()}).static_order())
        except CycleError as cycle:
            path = " needs ".join(map(repr, cycle.args[1][::-1]))
            findings.mistake(Spot(self._place, 0, "needs"), f"the orders run in a circle: {path}")
            return []
        made = {name: self._copies(linked[name]) for name in names if name in linked}
        return [job for row in rows for job in made[row.order]]

    def _copies(self, row: CopyRow) -> list[Job]:
        """The plan's lots go to other orders, so a new order gets lots of its own unless it names some."""
        original = self._originals[row.product]
        # The original itself comes first among its inputs, and is left out. The furthest upstream then leads.
        lots = [] if row.needs else self._needs.with_inputs([original.id])[1:][::-1]
        job_ids = {name: f"{row.order}/{name}" for name in lots} | {original.id: row.order}
        step_ids = {
            op.id: f"{new_id}.{op.id.removeprefix(f'{name}.')}"
            for name, new_id in job_ids.items()
            for op in self._jobs[name].operations
        }
        inputs = [name for lot in row.needs for name in _last_steps(self._jobs[lot])]
        if lost := _ties_to_others(original, step_ids):
            cause = f"{quoted(original.id)} has a lag from, or shares a machine with, {listing(lost)}"
            self._findings.mistake(Spot(self._place, row.row, "needs"), f"must be empty, as {cause}")
        jobs = [
            replace(
                self._jobs[name],
                id=new_id,
                operations=_copied_steps(self._jobs[name], step_ids, inputs),
                release=self._minute(row.release) or 0,
                priority=row.priority,
                notes=row.notes,
                due=None,
                deadline=None,
                value=None,
            )
            for name, new_id in job_ids.items()
        ]
        quantity = original.quantity if row.quantity is None else row.quantity
        jobs[-1] = replace(
            jobs[-1], value=row.value, quantity=quantity, due=self._minute(row.due), deadline=self._minute(row.deadline)
        )
        self._jobs[row.order] = jobs[-1]
        if quantity != original.quantity:
            cause = f"is not used: with no recipes, {quoted(row.order)} takes as long as {quoted(original.id)}"
            self._findings.warn(Spot(self._place, row.row, "quantity"), cause, "quantity")
        of_lots = f", and of {listing(lots)} for it" if lots else ""
        self.notices.append(f"{row.order} is a copy of {original.id}{of_lots}.")
        return jobs

    def _minute(self, moment: Moment | None) -> int | None:
        if not isinstance(moment, datetime):
            return moment
        return self._clock.minute(moment) if self._clock and moment != NEVER else None


def _last_steps(job: Job) -> list[str]:
    followed = {name for op in job.operations for name in op.after}
    return [op.id for op in job.operations if op.id not in followed]


def _ties_to_others(job: Job, copied: Collection[str]) -> list[str]:
    """The steps outside the copy that the job's lags and shared machines name. No other lot can stand in for these."""
    names = (name for op in job.operations for name in (*(lag.after for lag in op.lags), op.same_machine_as))
    return [name for name in dict.fromkeys(names) if name is not None and name not in copied]


def _copied_steps(job: Job, names: Mapping[str, str], inputs: Sequence[str]) -> tuple[Operation, ...]:
    """`inputs` hold back the steps that took other lots, or else the first steps."""
    takers = {op.id for op in job.operations if any(name not in names for name in op.after)}
    takers = takers or {op.id for op in job.operations if not op.after}
    return tuple(
        replace(
            relinked(op, names.get),
            id=names[op.id],
            after=(*(names[name] for name in op.after if name in names), *(inputs if op.id in takers else ())),
            release=0,
            pinned_machine=None,
            pinned_start=None,
        )
        for op in job.operations
    )
