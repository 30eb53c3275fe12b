"""The table of work in progress as typed rows. As in `model`, users read the row's docstring."""

from datetime import datetime
from typing import Annotated

from orchestrator.inputs.tables.actuals import STEP_STATUS, Status
from orchestrator.inputs.tables.kinds import DATE_AND_TIME, LEAST_MINUTES, NAME
from orchestrator.inputs.tables.schema import Column, Row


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
    start: Annotated[datetime | None, Column(DATE_AND_TIME, "When it began.", also=("actual start", "started"))] = None
    end: Annotated[
        datetime | None,
        Column(
            DATE_AND_TIME,
            "When it ended. Hold times and rests count from here.",
            also=("actual end", "ended", "finish", "finished"),
        ),
    ] = None
    remaining: Annotated[int | None, Column(LEAST_MINUTES, "The working minutes that a running step has left.")] = None
    status: Annotated[
        Status | None,
        Column(STEP_STATUS, "done, running or not started. Empty: as the other cells say."),
    ] = None

    @property
    def state(self) -> Status:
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
