"""The example's products as a GMP plant makes them: in two languages, with a QC release, hold times and yields."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from msgspec.structs import replace

from orchestrator.example.gmp_cleaning import COLOURS
from orchestrator.example.products import PACK_LINES, PRODUCTS, Product
from orchestrator.example.site import DAY, HOUR
from orchestrator.example.tables import START, item_name
from orchestrator.inputs.tables.cleaning_model import ProductRow
from orchestrator.inputs.tables.equipment_model import LagRow
from orchestrator.inputs.tables.flow_model import BillRow, ReceiptRow, StockRow
from orchestrator.inputs.tables.model import CalendarRow, OrderRow, PlantTables, RecipeRow

LANGUAGES = {"it": "", "de": " de"}  # each with the ending of its packs' names
LABORATORY = CalendarRow("laboratory", tuple(range(5)), 8 * HOUR, 17 * HOUR)
RELEASE_DAYS = 2
UNITS_A_PACK = 30
UNITS_A_PERCENT = 9_500  # of a standard lot's size
COATING = "coating premix"
COATING_KG = 12

_BULK = {item_name(product, None): product for product in PRODUCTS}


def with_gmp_products(tables: PlantTables) -> PlantTables:
    """The tables with the products' attributes, the laboratory's release, lags, sizes and a material that expires."""
    holidays = (
        replace(row, resources=(*row.resources, LABORATORY.calendar)) if row.reason == "public holiday" else row
        for row in tables.downtime
    )
    coated = [name for name, product in _BULK.items() if product.coated]
    ordered = COATING_KG * max(1, sum(order.product in coated for order in tables.orders))
    last_release = max(order.release or START for order in tables.orders)
    return replace(
        tables,
        orders=tuple(map(_order, tables.orders)),
        recipes=tuple(_recipes(tables.recipes)),
        products=tuple(row for product in PRODUCTS for row in _attributes(product)),
        lags=tuple(row for name, product in _BULK.items() for row in _lags(name, product)),
        calendars=(*tables.calendars, LABORATORY),
        downtime=tuple(holidays),
        bill_of_materials=tuple(BillRow(name, COATING, COATING_KG, step="coat", unit="kg") for name in coated),
        stock=(StockRow(COATING, 10 * COATING_KG, "kg", START + timedelta(days=10)),),
        receipts=(ReceiptRow(COATING, START + timedelta(days=3), ordered, "kg", last_release + timedelta(days=730)),),
    )


def _order(row: OrderRow) -> OrderRow:
    """A lot's second pack is for export. Each pack is due as much later as the release takes."""
    if row.product in _BULK:
        return replace(row, quantity=UNITS_A_PERCENT * _BULK[row.product].size)
    ending = LANGUAGES["de" if row.order.endswith("b") else "it"]
    return replace(row, product=row.product + ending, due=_later(row.due), deadline=_later(row.deadline))


def _later(moment: datetime | None) -> datetime | None:
    return moment and moment + timedelta(days=RELEASE_DAYS + (2 if moment.weekday() + RELEASE_DAYS > 4 else 0))


def _recipes(rows: tuple[RecipeRow, ...]) -> Iterator[RecipeRow]:
    for name in dict.fromkeys(row.product for row in rows):
        own = [row for row in rows if row.product == name]
        if product := _BULK.get(name):
            yield from (_bulk_step(row, product) for row in own)
            yield RecipeRow(name, "release", (), 0, working_days=RELEASE_DAYS, calendar=LABORATORY.calendar)
        else:
            yield from (replace(row, product=name + end, min_wait=None) for end in LANGUAGES.values() for row in own)


def _bulk_step(row: RecipeRow, product: Product) -> RecipeRow:
    if row.step == "dry" and not product.potent:  # The oven is not contained.
        return replace(row, size=3 * product.size)  # kg
    if row.step == "blend" and product.process == "dry":
        return replace(row, same_machine_as="premix")
    return row


def _attributes(product: Product) -> Iterator[ProductRow]:
    active = (product.name,)
    colour = (COLOURS.get(product.name, "white"),)
    shape = "capsule" if product.capsule else product.tool.removeprefix("punch-")
    yield ProductRow(item_name(product, None), active, colour, (shape,), good_share=0.97)
    for line in PACK_LINES:
        pack = (shape if line == "blister" else "bottle",)
        for language, ending in LANGUAGES.items():
            name = item_name(product, line) + ending
            yield ProductRow(name, active, colour, pack, (language,), bulk_per_unit=UNITS_A_PACK)


def _lags(name: str, product: Product) -> Iterator[LagRow]:
    shaping = "fill" if product.capsule else "compress"
    if product.process == "wet":
        yield LagRow(name, shaping, "granulate", "start", "end", max=14 * DAY)
    if not product.coated:
        yield LagRow(name, "inspect", shaping, "start", "start", min=2 * HOUR, overlap=True)
