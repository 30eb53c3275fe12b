"""The tables of qualifications, overtime and shift choices as typed rows. As in `model`, users read the docstrings."""

from datetime import date, datetime
from typing import Annotated, Literal

from orchestrator.inputs.tables import kinds
from orchestrator.inputs.tables.kinds import NAME, NAMES, START, UNTIL, whole
from orchestrator.inputs.tables.schema import Column, Row
from solvers.model.limits import MAX_WORKERS

Skill = Literal["run", "clean", "both"]

_WORKERS = Column(NAMES, "One worker or several.", header="worker", also=("workers",), refers="workers.worker")
_SKILLS = {"run": "run", "running": "run", "clean": "clean", "cleaning": "clean", "setup": "clean", "both": "both"}


class QualificationRow(Row, frozen=True):
    """Skills that hold only between two dates. A worker may have several rows for one machine."""

    table = "qualifications"
    everyday = True

    workers: Annotated[tuple[str, ...], _WORKERS]
    machines: Annotated[
        tuple[str, ...],
        Column(NAMES, "One machine or several.", header="machine", also=("machines",), refers="machines.machine"),
    ]
    start: Annotated[
        datetime | None, Column(START, "The first day. Empty: it holds already.", header="from", also=("valid from",))
    ] = None
    end: Annotated[
        datetime | None,
        Column(UNTIL, "The last day. Empty: it does not end.", header="to", also=("valid to", "valid until", "until")),
    ] = None
    skill: Annotated[
        Skill | None,
        Column(
            kinds.one_of(_SKILLS, "run, clean or both"),
            "run, clean or both. Empty: what the workers table lists for the machine.",
        ),
    ] = None


class OvertimeRow(Row, frozen=True):
    """Hours that the plan may order, day by day, where they make orders less late."""

    table = "overtime"
    everyday = True

    offer: Annotated[str, Column(NAME, "A name of its own, like Saturday packing.", also=("id", "name"), unique=True)]
    resources: Annotated[
        tuple[str, ...], Column(NAMES, "Workers, calendars, rotas, machines or departments.", header="resource")
    ]
    days: Annotated[
        tuple[int | date, ...], Column(kinds.DAYS, "The days that the hours begin on: Sat, or a date like 2027-02-06.")
    ]
    start: Annotated[int, Column(kinds.TIME_OF_DAY, "When they begin.", header="from")]
    end: Annotated[int, Column(kinds.CLOSING_TIME, "When they end. At or before 'from': on the next day.", header="to")]
    cost: Annotated[float, Column(kinds.COST, "What one day of it costs.", blank_if=("cost_per_hour",), may_lack=True)]
    cost_per_hour: Annotated[float, Column(kinds.COST, "Added for each hour of each worker.")] = 0
    opens_machines: Annotated[
        bool, Column(kinds.FLAG, "yes if the machines of these workers are open then too.", also=("opens",))
    ] = False
    head_count: Annotated[
        int | None, Column(whole(1, MAX_WORKERS), "For a head count: how many of them come. Empty: all.")
    ] = None


class ShiftChoiceRow(Row, frozen=True):
    """Calendars that a worker may take in place of their own. The plan chooses one for each week."""

    table = "shift_choices"

    workers: Annotated[tuple[str, ...], _WORKERS]
    calendars: Annotated[tuple[str, ...], Column(NAMES, "One or several: late|night.", also=("calendar",))]
    start: Annotated[
        datetime | None, Column(START, "Only weeks that begin on this day or later. Empty: all.", header="from")
    ] = None
    end: Annotated[
        datetime | None, Column(UNTIL, "Only weeks that begin on this day or earlier. Empty: all.", header="to")
    ] = None
    cost: Annotated[float, Column(kinds.COST, "For each week of a worker on another calendar. Empty: 0.")] = 0
