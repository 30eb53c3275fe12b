"""Dates and times of day, as people and spreadsheets write them. The computer's locale plays no part."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta, timezone

from orchestrator.clock import zone
from orchestrator.inputs.tables.cells import Cell, CellError, FormattedNumber, Notation, folded, quoted
from orchestrator.inputs.tables.languages import month_numbers, plain
from orchestrator.inputs.tables.numbers import number, refuse_footnote
from orchestrator.inputs.tables.weekdays import is_weekday

DAY_FIRST = "day-first"
MONTH_FIRST = "month-first"
YEAR_FIRST = "year-first"
DATES_FROM = 10**7  # a number from here on is a date like 20270131, not a minute or a count of days
_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {name[:size]: at for at, name in enumerate(_MONTHS.split(), 1) for size in (3, 4, 9)}

_WEEKDAY = re.compile(r"([a-z]+(?:-feira)?)\.?,? (?:(?:den|der|le) )?(.*\d.+)")
_FILLERS = re.compile(r" (?:de|del|of|at|um|a las?|a|as|alle(?: ore)?|ore)(?= )|(?<=\d)\.?[o°](?= )")
_REST = r"(?:(?:t|,? )(?P<rest>.+))?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_EITHER_WAY = re.compile(rf"(?P<a>\d\d?)(?P<mark>[-/.]) ?(?P<b>\d\d?)(?P=mark) ?{_YEAR}\.?{_REST}")
_ONE_WAY = [
    re.compile(form + _REST)
    for form in (
        r"(?P<year>\d{4})[-/.] ?(?P<month>\d\d?)[-/.] ?(?P<day>\d\d?)\.?",
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
        rf"(?P<day>\d\d?)(?:st|nd|rd|th|er|\.)?[-/ ]?(?P<month>[a-z]+)\.?,?[-/ ]?{_YEAR}",
        rf"(?P<month>[a-z]+)\.? (?P<day>\d\d?)(?:st|nd|rd|th)?,? {_YEAR}",
    )
]
_TIME = re.compile(r"(\d\d?)(?:[:.h]?([0-5]\d)(?:[:.]?([0-5]\d)(?:[.,]\d+)?)?)? ?(?:([ap])\.? ?m\.?|h|uhr)?")
_OFFSET = re.compile(r" ?(?:z|utc|gmt|(?:utc|gmt)?([+-])([01]\d):?([0-5]\d)?)$")
_WINDOW = re.compile(
    r"\d\d?(?:[:.h]?\d\d){0,2} ?(?:h|[ap]m)? ?(?:[-\u2013]|to|bis) ?\d\d?(?:[:.h]?\d\d){0,2} ?(?:h|uhr|[ap]m)?"
)
_SERIAL = re.compile(r"\d{5}(?:[.,]\d+)?")
_SERIAL_ZERO = datetime(1899, 12, 30)
_DAY = timedelta(days=1)
NO_END = 2099  # as ERP systems write 31.12.99


def written_either_way(cell: Cell) -> re.Match[str] | None:
    """The match, if the cell is a date like 03/04/2027 in which the day or the month could be first."""
    return _EITHER_WAY.fullmatch(_plain(cell)) if isinstance(cell, str) else None


def date_order(cells: Iterable[Cell]) -> str | None:
    """The order of day and month that these cells prove: None if they prove neither, and "" if they prove both."""
    orders = {_proven_order(found) for cell in cells if (found := written_either_way(cell))} - {None}
    if len(orders) > 1:
        return ""
    return orders.pop() if orders else None


def _proven_order(found: re.Match[str]) -> str | None:
    a = int(found["a"])
    b = int(found["b"])
    if a > 12 >= b:
        return DAY_FIRST
    if b > 12 >= a:
        return MONTH_FIRST
    return None


def _plain(text: str) -> str:
    """The text of a date in small letters, without its weekday and such words as the `de` of `3 de mayo`."""
    text = _FILLERS.sub("", " ".join(plain(folded(text)).split()))
    # Mar is a month in `Mar 23, 2027`, and a Tuesday in `mar 23 mar 2027`.
    if (found := _WEEKDAY.fullmatch(text)) and not _ONE_WAY[-1].fullmatch(text) and is_weekday(found[1]):
        return found[2]
    return text


def moment(cell: Cell, notation: Notation) -> date | datetime:
    """The date and time in a cell, or the date if it gives no time. A moment with no offset is local time."""
    if isinstance(cell, date):
        return cell
    if isinstance(cell, timedelta):
        raise CellError(f"{quoted(cell)} is a time with no date; write it like 2027-01-31 14:00")
    if not isinstance(cell, str) or _SERIAL.fullmatch(cell):
        serial = float(cell.replace(",", ".")) if isinstance(cell, str) else number(cell, notation)
        return moment(f"{serial:.0f}", notation) if serial >= DATES_FROM else _from_serial(serial, notation)
    refuse_footnote(cell)
    text = _plain(cell)
    try:
        if found := _EITHER_WAY.fullmatch(text):
            whole_day = _in_order(cell, found, notation)
        elif found := next(filter(None, (form.fullmatch(text) for form in _ONE_WAY)), None):
            whole_day = date(_year(found["year"]), _month(found["month"]), int(found["day"]))
        else:
            raise ValueError
        if len(found["year"]) == 2:
            _check_short_year(cell, found, whole_day, notation)
        if not found["rest"] or whole_day.year == 9999:
            return whole_day
        return _at_time(whole_day, found["rest"], text[found.start("rest") - 1] == "t", notation)
    except (ValueError, CellError) as error:
        if isinstance(error, CellError) and error.kind == "window":
            raise CellError(f"{quoted(cell)} {error}", error.kind) from None
        if isinstance(error, CellError) and error.kind:
            raise
        raise CellError(f"{quoted(cell)} is not a date; write it like 2027-01-31 or 2027-01-31 14:00") from None


def _year(digits: str) -> int:
    return int(digits) + (2000 if len(digits) <= 2 else 0)


def _month(word: str) -> int:
    return int(word) if word.isdecimal() else _MONTH_NUMBERS.get(word) or month_numbers().get(word, 0)


def _in_order(cell: str, found: re.Match[str], notation: Notation) -> date:
    """The date of three numbers, in the order that the notation gives."""
    a = int(found["a"])
    b = int(found["b"])
    order = notation.date_order
    if order == YEAR_FIRST:
        if len(found["year"]) == 2:
            return date(_year(found["a"]), b, int(found["year"]))
        order = _proven_order(found)
    advice = f"the setting 'date_order' decides: {DAY_FIRST!r} or {MONTH_FIRST!r}"
    if order == "":
        raise CellError(f"{quoted(cell)}: the table mixes day-first and month-first dates; {advice}", kind="order")
    # Nobody writes the month first with dots.
    order = order or (DAY_FIRST if found["mark"] == "." or a == b or min(a, b) > 12 else None)
    if order is None:
        raise CellError(f"{quoted(cell)} is ambiguous, as the day or the month could be first; {advice}", kind="order")
    if _proven_order(found) not in (None, order):
        raise CellError(f"{quoted(cell)} is not {order}, as the setting 'date_order' says it is", kind="order")
    if order == MONTH_FIRST and found["mark"] == "." and a != b and max(a, b) <= 12:
        notation.warnings.setdefault("dots", f"{quoted(cell)} is read with the month first, though it has dots")
    return date(_year(found["year"]), *((b, a) if order == DAY_FIRST else (a, b)))


def _check_short_year(cell: str, found: re.Match[str], day: date, notation: Notation) -> None:
    """Warn of a date with a year of two digits that lies far from the plan, or nearer with the year first."""
    if notation.near is None or day.year == NO_END:
        return
    away = abs(day - notation.near).days
    advice = "check the year"
    limit = 2 * 366
    if found.re is _EITHER_WAY and notation.date_order != YEAR_FIRST:
        with suppress(ValueError):
            other = date(_year(found["a"]), int(found["b"]), int(found["year"]))
            if abs(other - notation.near).days < min(away, 270):
                advice = f"if it is {other}, write it so, or set 'date_order' to {YEAR_FIRST!r}"
                limit = 270
    if away > limit:
        notation.warnings.setdefault("year", f"{quoted(cell)} is read as {day}, {_distance(away)}; {advice}")


def _distance(days: int) -> str:
    years = round(days / 365.25)
    return f"about {'a year' if years == 1 else f'{years} years'} from the start of the plan"


def _at_time(day: date, text: str, is_iso: bool, notation: Notation) -> datetime:
    """The moment of a day at a time, which may end in an offset from UTC."""
    window = CellError(
        "has a span of time; write one time, and an offset from UTC like 2027-01-31T14:00-05:00", "window"
    )
    found = _OFFSET.search(text)
    is_span = _WINDOW.fullmatch(text) is not None
    if not found:
        if is_span:
            raise window
        return datetime.combine(day, time()) + timedelta(minutes=_written_time(text))
    ahead = timedelta(hours=int(found[2] or 0), minutes=int(found[3] or 0)) * (-1 if found[1] == "-" else 1)
    if not timedelta(hours=-12) <= ahead <= timedelta(hours=14):
        raise window if is_span else ValueError
    written = text[: found.start()]
    wall = datetime.combine(day, time()) + timedelta(minutes=_written_time(written))
    # 06:00-10:00 is a morning, unless a program wrote it or the plant lies ten hours behind UTC.
    by_program = is_iso or written.count(":") == 2 or (":" in written and re.search(r"\d{4}$", text))
    is_local = notation.time_zone and zone(notation.time_zone).utcoffset(wall) == ahead
    if is_span and not by_program and not is_local:
        raise window
    return wall.replace(tzinfo=timezone(ahead))


def _from_serial(serial: float, notation: Notation) -> date | datetime:
    """A spreadsheet's count of days, which shows when a cell has lost its format."""
    start = (notation.near - _SERIAL_ZERO.date()).days if notation.near else None
    least, most = (36_526, 73_050) if start is None else (start - 2 * 366, start + 20 * 366)
    if not least <= serial <= most:
        raise CellError(f"{quoted(serial)} is a number, not a date; write it like 2027-01-31 or 2027-01-31 14:00")
    exact = _SERIAL_ZERO + timedelta(minutes=round(serial * 1440))
    result = exact.date() if serial.is_integer() else exact
    notation.warnings.setdefault("serial", f"{quoted(serial)} is read as a spreadsheet's date, {quoted(result)}")
    return result


def time_of_day(cell: Cell, notation: Notation) -> int:
    """The time in a cell, as minutes after midnight, up to 24:00."""
    if isinstance(cell, timedelta) and timedelta() <= cell <= _DAY:
        return round(cell.total_seconds() / 60)
    if isinstance(cell, float) and 0 < cell < 1:
        return round(cell * 1440)  # a time cell that has lost its format
    if isinstance(cell, float) and cell.is_integer():
        return _written_time(f"{cell:.0f}")
    if isinstance(cell, str) and re.fullmatch(r"0[.,]\d+", cell) and not re.fullmatch(r"0\.[03]0", cell):
        return time_of_day(float(cell.replace(",", ".")), notation)
    if isinstance(cell, str | FormattedNumber):
        return _written_time(folded(cell if isinstance(cell, str) else cell.text))
    raise CellError(f"{quoted(cell)} is not a time of day; write it like 06:00 or 22:30")


def _written_time(text: str) -> int:
    if found := _TIME.fullmatch(text):
        hour = int(found[1])
        minute = int(found[2] or 0)
        if found[4] and hour <= 12:
            afternoon = 12 if found[4] == "p" else 0
            return (hour % 12 + afternoon) * 60 + minute
        if not found[4] and hour * 60 + minute <= 1440:
            return hour * 60 + minute
    raise CellError(f"{quoted(text)} is not a time of day; write it like 06:00 or 22:30")
