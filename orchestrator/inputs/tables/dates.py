"""Dates, times of day and weekdays, as people and spreadsheets write them. The computer's locale plays no part."""

import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta, timezone

from orchestrator.inputs.tables.cells import Cell, CellError, FormattedNumber, Notation, folded, quoted
from orchestrator.inputs.tables.numbers import number
from solvers.suggest import Suggester

DAY_FIRST = "day-first"
MONTH_FIRST = "month-first"
DATES_FROM = 10**7  # a number from here on is a date like 20270131, not a minute or a count of days
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {name[:size]: at for at, name in enumerate(_MONTHS.split(), 1) for size in (3, 4, 9)}
_DAY_NUMBERS = {name[:size]: at for at, name in enumerate(WEEKDAYS) for size in (2, 3, 4, 5, 9)}
_DAY_SETS = {"daily": "mon-sun", "every day": "mon-sun", "weekdays": "mon-fri", "weekend": "sat-sun"}

_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_REST = r"(?:(?:t|,? )(?P<rest>.+))?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_EITHER_WAY = re.compile(rf"(?P<a>\d\d?)(?P<mark>[-/.]) ?(?P<b>\d\d?)(?P=mark) ?{_YEAR}\.?{_REST}")
_ONE_WAY = [
    re.compile(form + _REST)
    for form in (
        r"(?P<year>\d{4})[-/.] ?(?P<month>\d\d?)[-/.] ?(?P<day>\d\d?)\.?",
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
        rf"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?(?P<month>[a-z]+)\.?,?[-/ ]?{_YEAR}",
        rf"(?P<month>[a-z]+)\.? (?P<day>\d\d?)(?:st|nd|rd|th)?,? {_YEAR}",
    )
]
_TIME = re.compile(r"(\d\d?)(?:[:.h]?([0-5]\d)(?:[:.]?([0-5]\d)(?:[.,]\d+)?)?)? ?(?:([ap])\.?m\.?|h)?")
_OFFSET = re.compile(r" ?(?:z|utc|gmt|(?:utc|gmt)?([+-])([01]\d):?([0-5]\d)?)$")
_SERIAL = re.compile(r"\d{5}(?:[.,]\d+)?")
_SERIAL_ZERO = datetime(1899, 12, 30)
_DAY = timedelta(days=1)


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
    return _WEEKDAY.sub("", " ".join(folded(text).split()))


def moment(cell: Cell, notation: Notation) -> date | datetime:
    """The date and time in a cell, or the date if it gives no time. A moment with no offset is local time."""
    if isinstance(cell, date):
        return cell
    if isinstance(cell, timedelta):
        raise CellError(f"{quoted(cell)} is a time with no date; write it like 2027-01-31 14:00")
    if not isinstance(cell, str) or _SERIAL.fullmatch(cell):
        serial = float(cell.replace(",", ".")) if isinstance(cell, str) else number(cell, notation)
        return moment(f"{serial:.0f}", notation) if serial >= DATES_FROM else _from_serial(serial, notation)
    text = _plain(cell)
    try:
        if found := _EITHER_WAY.fullmatch(text):
            day, month = _day_and_month(cell, found, notation)
        elif found := next(filter(None, (form.fullmatch(text) for form in _ONE_WAY)), None):
            day = int(found["day"])
            month = _MONTH_NUMBERS.get(found["month"]) or int(found["month"])
        else:
            raise ValueError
        century = 2000 if len(found["year"]) == 2 else 0
        whole_day = date(century + int(found["year"]), month, day)
        return _at_time(whole_day, found["rest"]) if found["rest"] and whole_day.year < 9999 else whole_day
    except (ValueError, CellError) as error:
        if isinstance(error, CellError) and error.kind:
            raise
        raise CellError(f"{quoted(cell)} is not a date; write it like 2027-01-31 or 2027-01-31 14:00") from None


def _day_and_month(cell: str, found: re.Match[str], notation: Notation) -> tuple[int, int]:
    a = int(found["a"])
    b = int(found["b"])
    advice = f"the setting 'date_order' decides: {DAY_FIRST!r} or {MONTH_FIRST!r}"
    if notation.date_order == "":
        raise CellError(f"{quoted(cell)}: the table mixes day-first and month-first dates; {advice}", kind="order")
    # Nobody writes the month first with dots.
    order = notation.date_order or (DAY_FIRST if found["mark"] == "." or a == b or min(a, b) > 12 else None)
    if order is None:
        raise CellError(f"{quoted(cell)} is ambiguous, as the day or the month could be first; {advice}", kind="order")
    if _proven_order(found) not in (None, order):
        raise CellError(f"{quoted(cell)} is not {order}, as the setting 'date_order' says it is", kind="order")
    return (a, b) if order == DAY_FIRST else (b, a)


def _at_time(day: date, text: str) -> datetime:
    offset = None
    if found := _OFFSET.search(text):
        ahead = timedelta(hours=int(found[2] or 0), minutes=int(found[3] or 0))
        offset = timezone(-ahead if found[1] == "-" else ahead)
        text = text[: found.start()]
    return datetime.combine(day, time(), offset) + timedelta(minutes=_written_time(text))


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


def weekdays(text: str) -> tuple[int, ...]:
    """The days that a text like Mon-Fri names, with Monday as 0. A range may run over the weekend, as Sun-Thu does."""
    text = folded(text)
    text = re.sub(r"\s*(?:[-\u2010-\u2015]|\.\.|\bto\b)\s*", "-", _DAY_SETS.get(text, text))
    days: set[int] = set()
    for part in re.findall(r"[^|,;/+&\s]+", text) or [text]:
        first, dash, last = part.partition("-")
        start = _weekday(first)
        end = _weekday(last if dash else first)
        days.update((start + step) % 7 for step in range((end - start) % 7 + 1))
    return tuple(sorted(days))


def _weekday(word: str) -> int:
    if word.rstrip(".") not in _DAY_NUMBERS:
        hint = Suggester(day[:3].title() for day in WEEKDAYS).hint(word)
        raise CellError(f"{quoted(word)} is not a day of the week, as in Mon-Fri or Sat|Sun{hint}")
    return _DAY_NUMBERS[word.rstrip(".")]
