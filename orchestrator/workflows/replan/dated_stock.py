"""The part of a plant's supply that has expiry dates. Each such lot is followed on its own, and never merged.

Runs take dated lots before any other, so what they take of these does not depend on the rest of the stock.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from orchestrator.inputs.tables.build import clock_for
from orchestrator.inputs.tables.flow_model import ReceiptRow, StockRow
from orchestrator.inputs.tables.model import PlantTables
from orchestrator.planning.plan_diff import DatedLot
from orchestrator.workflows.replan.supply import Plant, PlantSupply, supply_rows
from solvers.model.materials import PER_UNIT, units
from solvers.model.problem import Problem, Receipt


class Taken(NamedTuple):
    """What one run took of one material, at its start."""

    at: int
    material: str
    quantity: float


def dated_lots(plant: PlantTables | Problem) -> tuple[list[DatedLot], list[DatedLot]]:
    """The plant's dated stock, at minute 0, and its dated receipts."""
    if isinstance(plant, Problem):
        lots = [
            DatedLot(material.id, receipt.at, receipt.quantity, receipt.expires)
            for material in plant.materials
            for receipt in material.receipts
            if receipt.expires is not None
        ]
        return [lot for lot in lots if lot.at <= 0], [lot for lot in lots if lot.at > 0]
    minute = clock_for(plant.settings).minute
    spelt = PlantSupply(plant).spelt
    stock = [DatedLot(spelt(row.material), 0, row.quantity, minute(row.expires)) for row in plant.stock if row.expires]
    receipts = [
        DatedLot(spelt(row.material), minute(row.date), row.quantity, minute(row.expires))
        for row in plant.receipts
        if row.expires
    ]
    return stock, receipts


def with_dated_lots(plant: Plant, lots: Sequence[DatedLot]) -> Plant:
    """The plant with these lots as its only dated supply. It keeps all its materials, and gains none."""
    supply = PlantSupply(plant)
    own = defaultdict(list)
    for lot in lots:
        own[supply.spelt(lot.material)].append(lot)
    if isinstance(plant, Problem):
        materials = []
        for material in plant.materials:
            undated = (receipt for receipt in material.receipts if receipt.expires is None)
            dated = (Receipt(lot.at, lot.quantity, lot.expires) for lot in own[material.id])
            materials.append(replace(material, receipts=(*undated, *dated)))
        return replace(plant, materials=tuple(materials))
    assert isinstance(plant, PlantTables)
    local = clock_for(plant.settings).local
    unit = {supply.spelt(row.material): row.unit for row in reversed(supply_rows(plant)) if row.unit}
    stock = [row for row in plant.stock if row.expires is None]
    listed = {supply.spelt(row.material) for row in stock}
    emptied = dict.fromkeys(supply.spelt(row.material) for row in supply_rows(plant) if row.expires)
    stock += (StockRow(name, 0, unit.get(name, "")) for name in emptied if name not in listed)
    receipts = [row for row in plant.receipts if row.expires is None]
    receipts += (
        ReceiptRow(name, local(lot.at), lot.quantity, unit.get(name, ""), local(lot.expires))
        for name in supply.stock
        for lot in own[name]
    )
    return replace(plant, stock=tuple(stock), receipts=tuple(receipts))


def without_lots(lots: Iterable[DatedLot], gone: Iterable[DatedLot]) -> list[DatedLot]:
    """The lots without one for each of those that are gone."""
    left = list(lots)
    for lot in gone:
        if lot in left:
            left.remove(lot)
    return left


def used_up(
    lots: Sequence[DatedLot], taken: Iterable[Taken], others: Iterable[Taken] = ()
) -> tuple[list[DatedLot], list[tuple[str, float]]]:
    """What is left of the lots once this is taken, and what it takes of the undated stock instead.

    The `others` take their share in their turn, but it is not deducted.
    """
    on_shelf = [units(lot.quantity) for lot in lots]
    deducted = [0] * len(lots)
    by_expiry = defaultdict(list)
    for place, lot in sorted(enumerate(lots), key=lambda entry: (entry[1].expires, entry[1].at)):
        by_expiry[lot.material].append(place)
    undated = []
    for one, counts in sorted([*((one, True) for one in taken), *((one, False) for one in others)]):
        wanted = units(one.quantity)
        for place in by_expiry[one.material]:
            if lots[place].at <= one.at < lots[place].expires:
                part = min(wanted, on_shelf[place])
                on_shelf[place] -= part
                deducted[place] += part if counts else 0
                wanted -= part
        if counts:
            undated.append((one.material, one.quantity if wanted == units(one.quantity) else wanted / PER_UNIT))
    left = (
        lot._replace(quantity=(units(lot.quantity) - part) / PER_UNIT) if part else lot
        for lot, part in zip(lots, deducted, strict=True)
    )
    return [lot for lot in left if lot.quantity], undated
