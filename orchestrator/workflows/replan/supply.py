"""A plant's undated stock and receipts as plain numbers, whether it is tables or a problem."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from math import ceil, fsum
from typing import NamedTuple, TypeVar

from msgspec.structs import replace

from orchestrator.inputs.tables.build import clock_for
from orchestrator.inputs.tables.flow_model import ReceiptRow, StockRow
from orchestrator.inputs.tables.model import PlantTables
from orchestrator.inputs.tables.names import Names, usual_spellings
from solvers.model.materials import PER_UNIT
from solvers.model.problem import Problem

Plant = TypeVar("Plant", bound=PlantTables | Problem)


class Delivery(NamedTuple):
    """One receipt of a material."""

    material: str
    at: int
    quantity: float


def supply_rows(tables: PlantTables) -> list[StockRow | ReceiptRow]:
    """The rows of the stock and of the receipts."""
    return [*tables.stock, *tables.receipts]


class PlantSupply:
    """The stock and the receipts of a plant, with one spelling for each material.

    Attributes:
        stock: The quantity of each material that the plant names.
        receipts: The receipts, as the plant lists them.
        used: The materials that a step can take. Tables may list the whole warehouse.
    """

    def __init__(self, plant: PlantTables | Problem) -> None:
        if isinstance(plant, Problem):
            names = used = [material.id for material in plant.materials]
            held = [(material.id, material.stock) for material in plant.materials]
            receipts = ((one.id, receipt) for one in plant.materials for receipt in one.receipts)
            coming = [(name, receipt.at, receipt.quantity) for name, receipt in receipts if receipt.expires is None]
        else:
            minute = clock_for(plant.settings).minute
            held = [(row.material, row.quantity) for row in plant.stock if row.expires is None]
            coming = [(row.material, minute(row.date), row.quantity) for row in plant.receipts if row.expires is None]
            names = list(usual_spellings([row.material for row in supply_rows(plant)]).values())
            used = [row.material for row in plant.bill_of_materials]
        self._names = Names("material", names)
        self.stock = dict.fromkeys(names, 0.0) | self.totals(held)
        self.receipts = [Delivery(self.spelt(name), at, quantity) for name, at, quantity in coming]
        self.used = dict.fromkeys(map(self.spelt, used))

    def spelt(self, name: str) -> str:
        """A material's name as this plant spells it."""
        return self._names.find(name) or name

    def totals(self, amounts: Iterable[tuple[str, float]]) -> defaultdict[str, float]:
        """The sum of the amounts of each material."""
        parts = defaultdict(list)
        for name, amount in amounts:
            parts[self.spelt(name)].append(amount)
        return defaultdict(float, {name: fsum(own) for name, own in parts.items()})


def with_supply(plant: Plant, stock: Mapping[str, float], receipts: Sequence[float | None]) -> Plant:
    """The plant with this stock, and with these quantities for the receipts of its `PlantSupply`. None removes one."""
    quantities = iter(receipts)
    if isinstance(plant, Problem):
        materials = []
        for material in plant.materials:
            undated = (one for one in material.receipts if one.expires is None)
            left = [replace(one, quantity=new) for one in undated if (new := next(quantities)) is not None]
            left += (one for one in material.receipts if one.expires is not None)
            materials.append(replace(material, stock=_rounded_up(stock[material.id]), receipts=tuple(left)))
        return replace(plant, materials=tuple(materials))
    assert isinstance(plant, PlantTables)
    supply = PlantSupply(plant)
    first = {supply.spelt(row.material): row for row in reversed(plant.stock) if row.expires is None}
    rows = (
        replace(first.get(name) or StockRow(name, 0), material=name, quantity=_rounded_up(stock[name]))
        for name in supply.stock
    )
    coming = (
        replace(row, material=supply.spelt(row.material), quantity=new)
        for row in plant.receipts
        if row.expires is None and (new := next(quantities)) is not None
    )
    return replace(
        plant,
        stock=(*rows, *(row for row in plant.stock if row.expires)),
        receipts=(*coming, *(row for row in plant.receipts if row.expires)),
    )


def _rounded_up(quantity: float) -> float:
    """In whole millionths, as the tables' supply is, but not for an error in the last digits."""
    return ceil(quantity * PER_UNIT - 0.01) / PER_UNIT
