"""The tables of maintenance and lags as typed rows. As in `model`, users read the rows' docstrings."""

from datetime import datetime
from typing import Annotated

from orchestrator.inputs.tables import kinds
from orchestrator.inputs.tables.kinds import LEAST_MINUTES, NAME, whole
from orchestrator.inputs.tables.schema import Column, Row
from solvers.model.limits import MAX_CREW
from solvers.model.problem import RunEvent

_EVENT = kinds.one_of({"end": "end", "finish": "end", "start": "start", "begin": "start"}, "start or end")


class MaintenanceRow(Row, frozen=True):
    """Services and calibrations for which the plan finds a time. One with a fixed time is downtime."""

    table = "maintenance"
    everyday = True

    id: Annotated[str, Column(NAME, "A name of its own, like press1 calibration.", also=("task",), unique=True)]
    machine: Annotated[str, Column(NAME, "The machine that it takes.", refers="machines.machine")]
    minutes: Annotated[int, Column(LEAST_MINUTES, "How long it takes.", also=("duration",))]
    latest: Annotated[datetime, Column(kinds.UNTIL, "It must end by then. A date alone: the end of that day.")]
    earliest: Annotated[
        datetime | None, Column(kinds.START, "It does not start before. A date alone: the start of that day.")
    ] = None
    crew: Annotated[int, Column(whole(0, MAX_CREW), "Workers needed, of those who clean the machine. Empty: none.")] = 0


class LagRow(Row, frozen=True):
    """The least and the most time between two steps: hold times over several steps, and steps that overlap."""

    table = "lags"
    everyday = True

    product: Annotated[str, Column(NAME, "A product of the recipes table.", refers="recipes.product")]
    step: Annotated[str, Column(NAME, "The later step.")]
    after: Annotated[str, Column(NAME, "The earlier step. @input.blend is that step of the orders it needs.")]
    since: Annotated[
        RunEvent, Column(_EVENT, "The start or the end of the earlier step. Empty: end.", header="from")
    ] = "end"
    until: Annotated[RunEvent, Column(_EVENT, "The start or the end of the later step. Empty: start.", header="to")] = (
        "start"
    )
    min: Annotated[int, Column(LEAST_MINUTES, "The least time between the two. Empty: 0.")] = 0
    max: Annotated[int | None, Column(kinds.MOST_MINUTES, "The hold time: the most between them.")] = None
    overlap: Annotated[
        bool, Column(kinds.FLAG, "yes if the step may start while the one that it follows still runs.")
    ] = False
