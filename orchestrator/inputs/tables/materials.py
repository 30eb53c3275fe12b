"""Turns the stock, the receipts and the bill of materials into materials, and what each step takes of them."""

from collections import defaultdict
from math import ceil, floor, fsum
from unicodedata import normalize

from orchestrator.clock import Clock
from orchestrator.inputs.tables.cells import folded, quoted
from orchestrator.inputs.tables.findings import Findings, Spot
from orchestrator.inputs.tables.flow_model import BillRow, ReceiptRow, StockRow
from orchestrator.inputs.tables.headers import mistyped
from orchestrator.inputs.tables.kinds import far_ahead
from orchestrator.inputs.tables.model import OrderRow, PlantTables
from orchestrator.inputs.tables.names import Names, usual_spellings
from orchestrator.inputs.tables.recipes import ProductRecipe
from orchestrator.inputs.tables.units import symbol_of
from solvers.model.limits import MAX_MINUTES, MAX_QUANTITY
from solvers.model.materials import PER_UNIT
from solvers.model.problem import Material, Receipt

MOST_HINTS = 50  # each takes a search through all names
_EXPIRED = "is not after the start of the plan, so the quantity is left out"


def _need(quantity: float) -> float:
    """What a step takes, in whole millionths. It is rounded down and a supply up, so that just enough is enough."""
    if quantity > MAX_QUANTITY:
        return quantity
    return max(floor(_millionths(quantity)), quantity > 0) / PER_UNIT


def _supply(quantity: float) -> float:
    return ceil(_millionths(quantity)) / PER_UNIT


def _millionths(quantity: float) -> float:
    """The quantity in millionths, without the error of floating point in its last digits."""
    return float(f"{quantity * PER_UNIT:.14g}") if quantity < 10**7 else round(quantity * PER_UNIT)


def _expiry(row: StockRow | ReceiptRow, clock: Clock) -> int | None:
    minute = clock.minute(row.expires) if row.expires else MAX_MINUTES
    return minute if minute < MAX_MINUTES else None


def same_unit(one: str, other: str) -> bool:
    """Whether two words are the same unit, like `kg` and `Kilogram`."""
    one, other = (folded(normalize("NFKC", unit)) for unit in (one, other))
    return one == other or (symbol_of(one) or one) == (symbol_of(other) or other)


class BillsOfMaterials:
    """The materials that each product takes, checked against the stock and the receipts.

    An export may list the whole warehouse, so only materials that are in some bill are kept.
    """

    def __init__(self, tables: PlantTables, recipes: dict[str, ProductRecipe], findings: Findings) -> None:
        self._tables = tables
        self._findings = findings
        supply: list[StockRow | ReceiptRow] = [*tables.stock, *tables.receipts]
        self._usual = usual_spellings(row.material for row in supply)
        self._lines: defaultdict[str, list[tuple[str, str, BillRow]]] = defaultdict(list)  # with step and material
        self._used: dict[str, None] = {}
        known = Names("material", self._usual.values())
        for row in tables.bill_of_materials:
            material = self._material(row, known)
            self._used[material] = None
            if (recipe := recipes.get(row.product)) and (step := self._step(row, recipe)):
                self._lines[row.product].append((step, material, row))
        if supply and not tables.bill_of_materials and BillRow.table not in findings.unread:
            cause = f"has no effect, as there is no {BillRow.table} table"
            findings.warn(Spot(tables.spot(supply[0]).sheet), cause)
        self._check_units([*supply, *tables.bill_of_materials])
        if self._lines:
            for order in tables.orders:
                self._check_order(order)

    def taken_by(self, order: OrderRow) -> dict[str, dict[str, float]]:
        """The quantities that an order takes, by step and material."""
        taken: dict[str, dict[str, float]] = {}
        for step, material, row in self._lines.get(order.product, ()):
            by_material = taken.setdefault(step, {})
            by_material[material] = by_material.get(material, 0) + row.quantity + row.per_unit * (order.quantity or 0)
        return {step: {name: _need(total) for name, total in totals.items()} for step, totals in taken.items()}

    def materials(self, clock: Clock) -> tuple[Material, ...]:
        """The problem's materials, with their stock and receipts. Stock that expires is a receipt at minute 0."""
        stock = defaultdict(list)
        receipts = defaultdict(list)
        for held in self._tables.stock:
            name = self._usual[held.material]
            expires = _expiry(held, clock)
            stock[name].append(held.quantity if expires is None else 0)
            if expires is not None and expires > 0:
                receipts[name].append(Receipt(0, _supply(held.quantity), expires))
            elif expires is not None and name in self._used:
                self._findings.warn(self._tables.spot(held, "expires"), _EXPIRED)
        used = Names("material", self._used)
        for row in self._tables.receipts:
            name = self._usual[row.material]
            at = clock.minute(row.date)
            expires = _expiry(row, clock)
            if expires is None or expires > max(at, 0):
                receipts[name].append(Receipt(at, _supply(row.quantity), expires))
            elif name in self._used and expires <= at:
                self._findings.mistake(self._tables.spot(row, "expires"), "must be later than 'date'")
            elif name in self._used:
                self._findings.warn(self._tables.spot(row, "expires"), _EXPIRED)
            if name in self._used and (doubt := far_ahead(row.date, self._tables.settings.start)):
                self._findings.warn(self._tables.spot(row, "date"), doubt, "year")
            if name in self._used and row.date.date() < clock.local(0).date():
                cause = "is before the plan starts, so it counts as there; move it if it is overdue"
                self._findings.warn(self._tables.spot(row, "date"), f"{cause}, or remove it if the stock includes it")
            if name not in self._used and name not in stock and self._used:
                spot = self._tables.spot(row, "material")
                cause = f"no bill of materials has {quoted(name)}, so the row has no effect"
                self._findings.warn(spot, cause + (used.hint(name) if len(receipts) <= MOST_HINTS else ""))
        spare = [name for name in stock if name not in self._used]
        for name in [name for name in self._used if name not in stock][:MOST_HINTS]:
            if close := mistyped(name, spare):
                cause = f"has no {quoted(name)}, so there is none until its receipts; is {quoted(close)} meant for it?"
                self._findings.warn(Spot(self._tables.spot(self._tables.stock[0]).sheet), cause)
        return tuple(Material(name, _supply(fsum(stock[name])), tuple(receipts[name])) for name in self._used)

    def _material(self, row: BillRow, known: Names) -> str:
        if found := known.find(row.material):
            return found
        if row.material and not self._findings.unread & {StockRow.table, ReceiptRow.table}:
            spot = self._tables.spot(row, "material")
            hint = known.hint(row.material) if self._findings.has_room(spot) else ""
            advice = hint or "; if there is none, give it a stock of 0"
            self._findings.mistake(spot, f"neither the stock nor the receipts have {quoted(row.material)}{advice}")
        return row.material

    def _step(self, row: BillRow, recipe: ProductRecipe) -> str:
        if row.step is None:
            return next((step.name for step in recipe.steps if not step.after), "")
        steps = Names("step", (step.name for step in recipe.steps))
        return steps.require(row.step, self._tables.spot(row, "step"), self._findings)

    def _check_units(self, rows: list[StockRow | ReceiptRow | BillRow]) -> None:
        used = set(map(folded, self._used))
        first: dict[str, StockRow | ReceiptRow | BillRow] = {}
        for row in rows:
            if row.unit and folded(row.material) in used:
                other = first.setdefault(folded(row.material), row)
                if not same_unit(other.unit, row.unit):
                    cause = f"{other.table} row {other.row} counts {quoted(row.material)} in {quoted(other.unit)}"
                    self._findings.mistake(self._tables.spot(row, "unit"), f"{cause}; units are not converted")

    def _check_order(self, order: OrderRow) -> None:
        spot = self._tables.spot(order, "quantity")
        if order.quantity is None and any(row.per_unit for *_, row in self._lines.get(order.product, ())):
            self._findings.mistake(spot, f"is needed, as the bill of materials of {quoted(order.product)} has per_unit")
        for taken in self.taken_by(order).values():
            for name in (name for name, quantity in taken.items() if quantity > MAX_QUANTITY):
                self._findings.mistake(spot, f"takes more than {MAX_QUANTITY:,} of {quoted(name)}; use a larger unit")
