"""The tables that come after a plan: what happened, what must stay, and what has broken down."""

from contextlib import suppress
from datetime import date, datetime
from typing import Annotated, Literal

from orchestrator.inputs.tables import dates, kinds, numbers
from orchestrator.inputs.tables.cells import Cell, CellError, Notation, bare, quoted, text_of
from orchestrator.inputs.tables.kinds import LEAST_MINUTES, NAME, NAMES, Kind
from orchestrator.inputs.tables.schema import Column, Row

Moment = int | datetime  # a minute of the plan, or a date and time
Status = Literal["done", "running", "not started"]
OrderStatus = Literal["scrapped", "cancelled", "on hold", "released"]
CleanStatus = Literal["cleaned", "not cleaned", "recleaned", "not recleaned"]
AnyStatus = Status | OrderStatus | CleanStatus

_DAY_ZERO = date(1899, 12, 30)
_DOUBTFUL_DAYS = 2 * 366
_WORDS: dict[AnyStatus, str] = {
    "done": "done finished complete completed ended",
    "running": "running started inprogress",
    "not started": "notstarted open waiting planned",
    "scrapped": "scrapped scrap rejected",
    "cancelled": "cancelled canceled",
    "on hold": "onhold hold held qualityhold quarantined",
    "released": "released",
    "cleaned": "cleaned",
    "not cleaned": "notcleaned",
    "recleaned": "recleaned",
    "not recleaned": "notrecleaned",
}
_STATUSES = {word: status for status, words in _WORDS.items() for word in words.split()}


def _whole_number(cell: Cell, notation: Notation) -> int | None:
    with suppress(CellError):
        if (value := numbers.number(cell, notation)).is_integer():
            return int(value)
    return None


def _moments(kind: Kind, in_a_file: bool = True) -> Kind:
    """A kind of cell that holds a minute of the plan, or a date as `kind` reads it."""

    def parse(cell: Cell, notation: Notation) -> Moment:
        minute = _whole_number(cell, notation)
        if minute is not None and (abs(minute) < dates.DATES_FROM or not notation.near):
            # A date that has lost its format shows as a count of days.
            if in_a_file and notation.near and abs(minute - (notation.near - _DAY_ZERO).days) <= _DOUBTFUL_DAYS:
                raise CellError(f"{minute} could be a minute or a spreadsheet's date; write it like 2027-01-31 14:00")
            return minute
        if not notation.near:
            raise CellError(f"{quoted(cell)} is not a whole number of minutes, and this plan has no dates", "minutes")
        moment: datetime = kind.parse(cell, notation)
        return moment

    return Kind(parse, kind.form, 0)


def _status(cell: Cell, notation: Notation) -> AnyStatus:
    if (status := _STATUSES.get(bare(text_of(cell)))) is None:
        others = (
            "for an order, 'scrapped', 'cancelled', 'on hold' or 'released'; "
            "for a clean, 'cleaned', 'not cleaned', 'recleaned' or 'not recleaned'"
        )
        raise CellError(f"{quoted(cell)} is not 'done', 'running' or 'not started'; nor, {others}")
    return status


def _step_status(cell: Cell, notation: Notation) -> AnyStatus:
    status = _STATUSES.get(bare(text_of(cell)))
    if status not in ("done", "running", "not started"):
        raise CellError(f"{quoted(cell)} is not 'done', 'running' or 'not started'")
    return status


STEP_STATUS = Kind(_step_status, "text", None)
FROM = _moments(kinds.START)
TO = _moments(kinds.UNTIL)
EXACT = _moments(kinds.DATE_AND_TIME)
OPTION = _moments(kinds.START, in_a_file=False)


class StepRow(Row, frozen=True):
    """The columns that name an operation and its machine."""

    operation: Annotated[
        str,
        Column(
            NAME,
            "The step of the order, or the id of an operation or of maintenance.",
            header="step",
            also=("operation", "operation id"),
            blank_if=("status",),
            may_lack=True,
        ),
    ]
    order: Annotated[
        str | None, Column(NAME, "The order, beside a step.", also=("order id", "order no", "order number", "job"))
    ] = None
    machine: Annotated[str | None, Column(NAME, "Empty: as planned.", also=("machine id",))] = None


class ActualRow(StepRow, frozen=True):
    """What has happened to one operation, to a whole order, or to a clean."""

    table = "actuals"

    start: Annotated[Moment | None, Column(EXACT, "When the run began.", also=("actual start", "started", "from"))] = (
        None
    )
    end: Annotated[
        Moment | None,
        Column(EXACT, "When it ended, or will.", also=("actual end", "ended", "finish", "finished", "to")),
    ] = None
    status: Annotated[AnyStatus | None, Column(Kind(_status, "text", None), "Empty: as the times say.")] = None
    remaining: Annotated[int | None, Column(LEAST_MINUTES, "The working minutes that a running step has left.")] = None
    stopped: Annotated[int, Column(LEAST_MINUTES, "Minutes that it stood still in working hours.")] = 0


class NewPinRow(StepRow, frozen=True):
    """A pin that is given to a replan."""

    table = "pins"

    start: Annotated[Moment | None, Column(EXACT, "When the run must begin.")] = None


class OutageRow(Row, frozen=True):
    """A row of downtime that is given to a replan. Unlike the plant's downtime table, it takes minutes too."""

    table = "downtime"

    resources: Annotated[
        tuple[str, ...], Column(NAMES, "As in the plant's downtime table.", "resource", also=("machine",))
    ]
    start: Annotated[Moment, Column(FROM, "A date alone: the start of that day.", header="from")]
    end: Annotated[Moment, Column(TO, "A date alone: the end of that day.", header="to")]
    reason: Annotated[str, Column(kinds.TEXT, "For your own use.")] = ""
    copies: Annotated[int | None, Column(kinds.COPIES, "For a tool or a head count: how many are away.")] = None
