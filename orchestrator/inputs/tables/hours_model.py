"""The tables of calendars, rotas, extra shifts and downtime. As in `model`, users read the rows' docstrings."""

from datetime import date, datetime
from typing import Annotated

from orchestrator.inputs.tables import kinds
from orchestrator.inputs.tables.kinds import NAME, NAMES, START, TIME_OF_DAY
from orchestrator.inputs.tables.schema import Column, Row

Names = tuple[str, ...]


class CalendarRow(Row, frozen=True):
    """Working hours in local time, each week or on a date. A calendar may have several rows."""

    table = "calendars"

    calendar: Annotated[str, Column(NAME, "The calendar's name.")]
    days: Annotated[
        tuple[int | date, ...],
        Column(kinds.DAYS, "The days that the hours begin on: Mon-Fri, Sat, Mon|Wed, or a date like 2027-02-06."),
    ]
    start: Annotated[int, Column(TIME_OF_DAY, "When they begin.", header="from")]
    end: Annotated[int, Column(kinds.CLOSING_TIME, "When they end. At or before 'from': on the next day.", header="to")]


class RotaRow(Row, frozen=True):
    """Calendars that take turns week by week. A machine or a worker can have a rota as its calendar."""

    table = "rotas"

    rota: Annotated[str, Column(NAME, "The rota's name.", unique=True)]
    calendars: Annotated[
        Names, Column(kinds.TURNS, "One for each week, and so on: early|late|night. - is a free week.")
    ]
    start: Annotated[datetime, Column(START, "The first day of a week in which it has the first calendar.")]


class ExtraShiftRow(Row, frozen=True):
    """Hours that are added once, such as overtime on a Saturday. Downtime applies to them too."""

    table = "extra_shifts"

    resources: Annotated[Names, Column(NAMES, "Machines, workers, departments, calendars or rotas.", header="resource")]
    start: Annotated[datetime, Column(START, "A date alone: the start of that day.", header="from")]
    end: Annotated[datetime, Column(kinds.UNTIL, "A date alone: the end of that day.", header="to")]
    reason: Annotated[str, Column(kinds.TEXT, "For your own use.")] = ""


class DowntimeRow(Row, frozen=True):
    """Holidays, absences, and maintenance whose time is fixed."""

    table = "downtime"

    resources: Annotated[
        Names, Column(NAMES, "Machines, workers, tools, departments, calendars or rotas.", header="resource")
    ]
    start: Annotated[datetime, Column(START, "A date alone: the start of that day.", header="from")]
    end: Annotated[datetime, Column(kinds.UNTIL, "A date alone: the end of that day.", header="to")]
    reason: Annotated[str, Column(kinds.TEXT, "For your own use.")] = ""
    copies: Annotated[
        int | None, Column(kinds.COPIES, "For a tool or a head count: how many are away. Empty: all.")
    ] = None
