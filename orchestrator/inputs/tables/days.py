"""The days of a calendar's row: days of the week, or dates."""

import re
from datetime import date, datetime, time, timedelta

from orchestrator.inputs.tables import dates
from orchestrator.inputs.tables.cells import Cell, CellError, Notation, quoted
from orchestrator.inputs.tables.weekdays import weekdays

MOST_DAYS = 2 * 366  # in one range of dates
_THROUGH = re.compile(r"\s*(?:\.\.|\u2013)\s*|\s+(?:-|to|bis)\s+")


def names_weekdays(cell: Cell) -> bool:
    """Whether the cell is text with no digit, and so holds no date."""
    return isinstance(cell, str) and not any(map(str.isdecimal, cell))


def date_cells(cell: Cell) -> list[Cell]:
    """Each date that the cell writes out."""
    return [end for part in _parts(cell) if not names_weekdays(part) for end in _ends(part)]


def days(cell: Cell, notation: Notation) -> tuple[int | date, ...]:
    """The days of the week that a cell names, with Monday as 0, and its dates."""
    if names_weekdays(cell):
        return weekdays(cell, notation)
    found: list[int | date] = []
    for part in _parts(cell):
        found += weekdays(part, notation) if names_weekdays(part) else _dates(part, notation)
    return tuple(dict.fromkeys(found))


def _parts(cell: Cell) -> list[Cell]:
    if not isinstance(cell, str):
        return [cell]
    return [part.strip() for part in re.split(r"[|\n]", cell) if part.strip()]


def _ends(part: Cell) -> list[Cell]:
    return list(_THROUGH.split(part, maxsplit=1)) if isinstance(part, str) else [part]


def _dates(part: Cell, notation: Notation) -> list[date]:
    ends = [_day(end, notation) for end in _ends(part)]
    count = (ends[-1] - ends[0]).days + 1
    if count < 1:
        raise CellError(f"{quoted(part)} ends before it begins")
    if count > MOST_DAYS:
        raise CellError(f"{quoted(part)} spans more than two years; check the years, or write days of the week")
    return [ends[0] + timedelta(days=later) for later in range(count)]


def _day(cell: Cell, notation: Notation) -> date:
    """The date in a cell, which must have no time of day."""
    try:
        value = dates.moment(cell, notation)
    except CellError as error:
        if error.kind:
            raise
        forms = "Mon-Fri, Sat|Sun, 2027-02-06 or 2027-02-06..2027-02-07"
        raise CellError(f"{quoted(cell)} is neither a day of the week nor a date; write it like {forms}") from None
    if isinstance(value, datetime):
        if value.time() != time():
            raise CellError(f"{quoted(cell)} has a time of day; write the date alone, and the hours in 'from' and 'to'")
        value = value.date()
    if not 1970 <= value.year < 2200:
        raise CellError(f"{quoted(cell)} is too far from the start of the plan; check the year")
    return value
