"""The pins and buffers tables."""

from collections.abc import Iterable

from msgspec import structs

from orchestrator.clock import Clock, time_text
from orchestrator.inputs.tables.cells import quoted
from orchestrator.inputs.tables.findings import Findings
from orchestrator.inputs.tables.flow_model import BufferRow, PinRow
from orchestrator.inputs.tables.model import OrderRow, PlantTables
from orchestrator.inputs.tables.names import Names
from orchestrator.inputs.tables.recipes import ProductRecipe
from solvers.error_collector import listing
from solvers.model.problem import Buffer, Problem

Pins = dict[tuple[str, str], PinRow]  # by order and step


def without_stale_pins(tables: PlantTables, findings: Findings) -> PlantTables:
    """The tables without the pins of orders that they no longer have, as after a new export of orders."""
    if not tables.pins or OrderRow.table in findings.unread:
        return tables
    orders = Names("order", (row.order for row in tables.orders))
    for row in tables.pins:
        if row.order and not orders.find(row.order):
            findings.warn(tables.spot(row, "order"), f"there is no order {quoted(row.order)}, so the pin has no effect")
    return structs.replace(tables, pins=tuple(row for row in tables.pins if orders.find(row.order)))


def pins_of(tables: PlantTables, recipes: dict[str, ProductRecipe], clock: Clock, findings: Findings) -> Pins:
    """The pins, checked against the recipes."""
    product_of = {row.order: row.product for row in tables.orders} if tables.pins else {}
    pins: Pins = {}
    for row in tables.pins:
        if (recipe := recipes.get(product_of.get(row.order, ""))) is None:
            continue
        steps = {step.name: step for step in recipe.steps}
        name = Names("step", steps).require(row.step, tables.spot(row, "step"), findings)
        if (other := pins.setdefault((row.order, name), row)) is not row:
            findings.mistake(tables.spot(row, "step"), f"row {other.row} pins this step already; keep one of them")
        if row.machine is None and row.start is None:
            findings.mistake(tables.spot(row, "start"), "a pin needs a machine, a start, or both")
        if row.start and clock.minute(row.start) < 0:
            findings.mistake(tables.spot(row, "start"), f"is before the start of the plan, {time_text(clock, 0)}")
        if row.machine and name in steps and row.machine not in steps[name].machines:
            machines = listing(steps[name].machines) or "no machine"
            cause = f"{quoted(row.machine)} cannot do {quoted(name)}; the recipe has {machines}"
            findings.mistake(tables.spot(row, "machine"), cause)
    return pins


def buffers_of(tables: PlantTables, findings: Findings) -> tuple[Buffer, ...]:
    """The problem's buffers. Each pair of departments may have one row."""
    rows: dict[tuple[str, str], BufferRow] = {}
    for row in tables.buffers:
        if (other := rows.setdefault((row.source, row.target), row)) is not row:
            findings.mistake(tables.spot(row, "to"), f"row {other.row} has this way already; keep one of them")
    return tuple(Buffer(row.source, row.target, row.limit, row.transport) for row in rows.values())


def warn_of_unused_buffers(tables: PlantTables, problem: Problem, findings: Findings) -> None:
    """Warn of the buffers that no lot uses."""
    for row in _unused(tables.buffers, problem):
        cause = f"no lot goes from {quoted(row.source)} straight to {quoted(row.target)}, so the row has no effect"
        findings.warn(tables.spot(row), cause)


def _unused(rows: tuple[BufferRow, ...], problem: Problem) -> Iterable[BufferRow]:
    if not rows:
        return ()
    department = {machine.id: machine.department for machine in problem.machines}
    departments_of = {op.id: {department[name] for name in op.times} for _, op in problem.operations()}
    used = {
        (a, b)
        for _, op in problem.operations()
        for name in op.after
        for a in departments_of[name]
        for b in departments_of[op.id]
    }
    return (row for row in rows if (row.source, row.target) not in used)
