"""The table of work in progress as typed rows. As in `model`, users read the row's docstring."""

from datetime import datetime
from typing import Annotated, Literal, get_args

from orchestrator.inputs.tables import dates
from orchestrator.inputs.tables.actuals import STATUS
from orchestrator.inputs.tables.cells import Cell, CellError, Notation, quoted
from orchestrator.inputs.tables.kinds import LEAST_MINUTES, NAME, START, Kind
from orchestrator.inputs.tables.schema import Column, Row

StepStatus = Literal["done", "running", "not started"]


def _step_status(cell: Cell, notation: Notation) -> StepStatus:
    try:
        status = STATUS.parse(cell, notation)
    except CellError:
        status = None
    for known in get_args(StepStatus):
        if status == known:
            return known  # type: ignore[no-any-return]
    raise CellError(f"{quoted(cell)} is not 'done', 'running' or 'not started'")


def _exact(cell: Cell, notation: Notation) -> datetime:
    """A hold time needs the start of a day to be safe, and a rest its end, so a date alone will not do."""
    moment: datetime = START.parse(cell, notation)
    if not isinstance(dates.moment(cell, notation), datetime):
        if isinstance(cell, str):
            raise CellError(f"{quoted(cell)} has no time of day; write it like 2027-01-31 14:00", "time")
        notation.warnings.setdefault("time", f"{quoted(cell)} has no time of day, and is read as 00:00")
    return moment


_EXACT = Kind(_exact, "start", None)


class WipRow(Row, frozen=True):
    """What is done or running when the plan starts. A row with no step says that the whole lot is finished."""

    table = "work_in_progress"

    order: Annotated[
        str,
        Column(NAME, "An order, or a finished lot that one needs.", also=("order id", "order no", "order number")),
    ]
    step: Annotated[
        str | None, Column(NAME, "The steps before it count as done. Empty: the whole lot.", also=("operation",))
    ] = None
    machine: Annotated[str | None, Column(NAME, "Where a running step runs.", also=("machine id",))] = None
    start: Annotated[datetime | None, Column(_EXACT, "When it began.", also=("actual start", "started"))] = None
    end: Annotated[
        datetime | None,
        Column(
            _EXACT,
            "When it ended. Hold times and rests count from here.",
            also=("actual end", "ended", "finish", "finished"),
        ),
    ] = None
    remaining: Annotated[int | None, Column(LEAST_MINUTES, "The working minutes that a running step has left.")] = None
    status: Annotated[
        StepStatus | None,
        Column(Kind(_step_status, "text", None), "done, running or not started. Empty: as the other cells say."),
    ] = None

    @property
    def state(self) -> StepStatus:
        """The status, as given or as the other cells say."""
        if self.status:
            return self.status
        if self.end and not self.remaining:
            return "done"
        return "not started" if self.start is None and self.remaining is None else "running"

    @property
    def is_finished_lot(self) -> bool:
        """Whether it says that its whole lot is finished."""
        return not self.step and self.state == "done"
