"""The tables of materials, buffers and pins as typed rows. As in `model`, users read the rows' docstrings."""

from datetime import datetime
from typing import Annotated

from orchestrator.inputs.tables.kinds import END, LEAST_MINUTES, NAME, QUANTITY, START, TEXT, whole
from orchestrator.inputs.tables.schema import Column, Row
from solvers.model.limits import MAX_COPIES

_MATERIAL = Column(NAME, "The material's name, like lactose.", also=("material id", "material no"))
_UNIT = Column(TEXT, "Like kg. Nothing is converted: all rows of a material must agree.", also=("uom",))
_EXPIRES = Column(
    END,
    "No run starts with it from then on. A date alone: the end of that day.",
    also=("expiry", "expiry date", "expiration date"),
    everyday=True,
)
_DEPARTMENT = "machines.department"


class StockRow(Row, frozen=True):
    """What is in the warehouse when the plan starts. Rows of one material add up."""

    table = "stock"

    material: Annotated[str, _MATERIAL]
    quantity: Annotated[float, Column(QUANTITY, "How much is free to use.", also=("qty", "on hand", "stock"))]
    unit: Annotated[str, _UNIT] = ""
    expires: Annotated[datetime | None, _EXPIRES] = None


class ReceiptRow(Row, frozen=True):
    """Deliveries that are still to come."""

    table = "receipts"

    material: Annotated[str, _MATERIAL]
    date: Annotated[
        datetime, Column(START, "When it can be used. A date alone: the start of that day.", also=("delivery date",))
    ]
    quantity: Annotated[float, Column(QUANTITY, "How much comes.", also=("qty",))]
    unit: Annotated[str, _UNIT] = ""
    expires: Annotated[datetime | None, _EXPIRES] = None


class BillRow(Row, frozen=True):
    """One row for each material of a product. A step does not start before its materials are there."""

    table = "bill_of_materials"

    product: Annotated[str, Column(NAME, "A product of the recipes table.", refers="recipes.product")]
    material: Annotated[str, Column(NAME, "From the stock or the receipts table.", also=("component",))]
    quantity: Annotated[float, Column(QUANTITY, "What each order takes.", also=("qty",), blank_if=("per_unit",))]
    per_unit: Annotated[
        float, Column(QUANTITY, "Added for each unit of the order's quantity.", also=("quantity per unit",))
    ] = 0
    step: Annotated[str | None, Column(NAME, "The step that takes it as it starts. Empty: the first.")] = None
    unit: Annotated[str, _UNIT] = ""


class BufferRow(Row, frozen=True):
    """The way from one department to another, where lots wait in bins."""

    table = "buffers"

    source: Annotated[str, Column(NAME, "The department that lots leave.", header="from", refers=_DEPARTMENT)]
    target: Annotated[str, Column(NAME, "The department of their next step.", header="to", refers=_DEPARTMENT)]
    limit: Annotated[
        int | None, Column(whole(1, MAX_COPIES), "The most lots that may wait or travel. Empty: any.", also=("bins",))
    ] = None
    transport: Annotated[
        int, Column(LEAST_MINUTES, "The time that the way takes: 30 or 0:30.", also=("transport time",))
    ] = 0


class PinRow(Row, frozen=True):
    """Steps whose machine or start you have decided. The rest is planned around them."""

    table = "pins"

    order: Annotated[str, Column(NAME, "From the orders table.", also=("order id", "order no"), refers="orders.order")]
    step: Annotated[str, Column(NAME, "A step of the order's recipe.")]
    machine: Annotated[str | None, Column(NAME, "It runs here. Empty: on any.", refers="machines.machine")] = None
    start: Annotated[
        datetime | None, Column(START, "Its run starts at just this time, after the clean. Empty: at any.")
    ] = None
