"""Lots that the table of work in progress gives as finished. They are not planned, but other orders may need them."""

from msgspec.structs import replace

from orchestrator.clock import Clock, time_text
from orchestrator.inputs.tables.cells import quoted
from orchestrator.inputs.tables.findings import Findings
from orchestrator.inputs.tables.model import OrderRow, PlantTables
from orchestrator.inputs.tables.names import Names
from orchestrator.inputs.tables.recipes import ProductRecipe
from orchestrator.inputs.tables.wip_model import WipRow
from solvers.model.problem import Operation


def without_finished_orders(tables: PlantTables, findings: Findings) -> PlantTables:
    """The tables without the orders that are finished, and without their pins."""
    if not (finished := tables.finished_lots()):
        return tables
    orders = Names("order", (row.order for row in tables.orders))
    needed = Names("order", (name for row in tables.orders for name in row.needs))
    for name, row in finished.items():
        if orders.find(name):
            cause = f"is empty, so the whole of {quoted(name)} is finished, and that order is not planned"
            findings.warn(tables.spot(row, "step"), cause, "finished")
        elif not needed.find(name) and OrderRow.table not in findings.unread:
            cause = f"no order is {quoted(name)} or needs it, so the row has no effect"
            findings.warn(tables.spot(row, "order"), cause, "order")
    gone = {orders.find(name) for name in finished} - {None}
    return replace(
        tables,
        orders=tuple(row for row in tables.orders if row.order not in gone),
        pins=tuple(row for row in tables.pins if orders.find(row.order) not in gone),
    )


def check_rows(tables: PlantTables, clock: Clock, findings: Findings) -> None:
    """Report the rows of work in progress that contradict themselves, or repeat a finished lot."""
    first: dict[str, WipRow] = {}
    for row in tables.work_in_progress:
        if row.is_finished_lot and (other := first.setdefault(row.order, row)) is not row:
            findings.mistake(tables.spot(row, "order"), f"row {other.row} has this lot as finished already")
        elif not row.step and not row.is_finished_lot and row.status != "not started":
            cause = "is needed, unless the whole lot is finished; give such a lot its end, or the status 'done'"
            findings.mistake(tables.spot(row, "step"), cause)
        elif row.is_finished_lot and row.machine:
            cause = "is needed, as the row names a machine; if the whole lot is finished, leave the machine out"
            findings.mistake(tables.spot(row, "step"), cause)
        if row.state == "done" and row.remaining:
            findings.mistake(tables.spot(row, "remaining"), "the step is done, so nothing can remain; clear this")
        if row.start and row.end and clock.minute(row.end) < clock.minute(row.start):
            findings.mistake(tables.spot(row, "end"), "is before the start")


class FinishedLots:
    """The finished lots that are no orders, and what they ask of the steps that take them."""

    def __init__(self, tables: PlantTables, clock: Clock, now: int, findings: Findings) -> None:
        listed = {row.order for row in tables.orders}
        self._tables = tables
        self._findings = findings
        self._rows = {name: row for name, row in tables.finished_lots().items() if name not in listed}
        self._ends = {name: clock.minute(row.end) for name, row in self._rows.items() if row.end}
        for name, end in self._ends.items():
            if end > now:
                cause = f"is after {time_text(clock, now)}, from when the plan is made, so the lot is not finished"
                findings.mistake(tables.spot(self._rows[name], "end"), cause)

    def check_needs(self, order: OrderRow, recipe: ProductRecipe) -> None:
        """Report each lot that the order needs, if a wait counts from its end and its row has none."""
        if any(step.takes_input and (step.min_wait or step.max_wait is not None) for step in recipe.steps):
            self.require_ends(order)

    def require_ends(self, order: OrderRow) -> None:
        """Report each finished lot that the order needs, if its row has no end."""
        for name in order.needs:
            if name in self._rows and name not in self._ends:
                cause = f"is needed, as a rest or a hold time of {quoted(order.order)} counts from it"
                self._findings.mistake(self._tables.spot(self._rows[name], "end"), cause, "wait")

    def has(self, lot: str) -> bool:
        """Whether the lot is one of them."""
        return lot in self._rows

    def ends_for(self, order: OrderRow) -> dict[str, int]:
        """The known ends of the finished lots that the order needs."""
        return {name: self._ends[name] for name in order.needs if name in self._ends}

    def taken_by(self, operation: Operation, order: OrderRow) -> Operation:
        """A step that takes the lots which its order needs, with the rest and the hold time of the finished ones."""
        if not (ends := self.ends_for(order)):
            return operation
        release = max(0, max(ends.values()) + operation.min_wait)
        return replace(operation, release=release, held_since={} if operation.max_wait is None else ends)
