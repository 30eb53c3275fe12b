"""The bodies of requests. A key that is not known is refused, as it may be a slip of the pen."""

from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, StringConstraints

from orchestrator.csv_text import input_csv

Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200)]
Text = Annotated[str, StringConstraints(strip_whitespace=True, max_length=2_000)]
Id = Annotated[str, StringConstraints(min_length=1, max_length=10_000)]
Minute = Annotated[int, Field(strict=True, description="A minute of the plan")]
Seconds = Annotated[float, Field(ge=0, le=86_400, description="The time limit of the search")]
Cell = Text | int | float | None


class Body(BaseModel):
    """The base of all bodies."""

    model_config = ConfigDict(extra="forbid", frozen=True)


class Signed(Body):
    """A request that changes something. `by` is the name that the person gives; nothing verifies it."""

    by: Name
    reason: Text = ""


class PinBody(Body):
    """A pin. With no machine the run keeps its own. With neither machine nor start, it is freed."""

    operation: Id
    machine: Id | None = None
    start: Minute | None = None


class PreviewBody(Body):
    """Pins to keep, beside those that the plan has."""

    pins: list[PinBody]


class EditBody(Signed):
    """An edit of a draft at the `revision` that the planner sees. A move pins the run."""

    revision: Id
    action: Literal["move", "pin", "unpin", "undo", "redo"]
    operation: Id | None = None
    machine: Id | None = None
    start: Minute | None = None


class CopyBody(Signed):
    """The name of a new draft."""

    name: Name


class ReleaseBody(Signed):
    """The release of a draft at the `revision` that the planner sees."""

    revision: Id
    reason: Annotated[Text, StringConstraints(min_length=1)]


class InputBody(Body):
    """The uploads of a plant, and of orders to use in place of its own."""

    plant: Id
    orders: Id | None = None


class SolveBody(InputBody, Signed):
    """A search for a new plan."""

    name: Name
    seconds: Seconds
    horizon: Text = ""


class ImproveBody(Signed):
    """A search around the pins of a draft."""

    plan: Id
    revision: Id
    seconds: Seconds


class DowntimeRow(Body):
    """A breakdown or an absence, as a row of the downtime table."""

    resource: Cell = None
    since: Cell = Field(None, alias="from")
    to: Cell = None
    reason: Cell = None
    copies: Cell = None


class ActualRow(Body):
    """What has happened to a step or an order, as a row of the actuals."""

    operation: Cell = None
    order: Cell = None
    machine: Cell = None
    status: Cell = None
    start: Cell = None
    end: Cell = None
    remaining: Cell = None


class OrderRow(Body):
    """A new order, as a row of the orders table."""

    order: Cell = None
    product: Cell = None
    quantity: Cell = None
    due: Cell = None
    needs: Cell = None


class ReplanBody(Signed):
    """A replan into a new draft. `files` has uploads, which stand for the options of `pharmsched replan`."""

    plan: Id
    name: Name
    seconds: Seconds
    now: Name | int
    freeze: Text = ""
    horizon: Text = ""
    downtime: list[DowntimeRow] = []
    actuals: list[ActualRow] = []
    files: dict[Literal["orders", "actuals", "downtime", "stock", "plant", "pins"], Id] = {}


class PromiseBody(Signed):
    """The question when new orders can be ready."""

    plan: Id
    seconds: Seconds
    now: Text | int = ""
    orders: Annotated[list[OrderRow], Field(min_length=1)]


class ScenariosBody(Signed):
    """A run of an uploaded scenario file, whose paths count from the board's folder. `seconds` is for each plan."""

    name: Name
    file: Id
    seconds: Seconds


class AdoptBody(Signed):
    """A new draft from either a scenario or an answer."""

    name: Name
    scenario: Id | None = None
    answer: int | None = None


def rows_in_words(rows: Sequence[Body]) -> str:
    """A form's rows for the log: `resource mill, from 2027-03-23, to 2027-03-24`."""
    cells = (row.model_dump(by_alias=True).items() for row in rows)
    return "; ".join(", ".join(f"{name} {cell}" for name, cell in row if cell not in (None, "")) for row in cells)


def table_of(rows: Sequence[Body]) -> bytes:
    """A form's rows as a CSV file, so that they are read like any other. Columns with nothing in them are left out."""
    cells = [row.model_dump(by_alias=True) for row in rows]
    columns = [name for name in cells[0] if any(row[name] not in (None, "") for row in cells)]
    return input_csv([columns, *([row[name] for name in columns] for row in cells)])
