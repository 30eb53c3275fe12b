"""The kinds of value that a column can hold."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Any, Literal

from orchestrator.inputs.tables import dates, days, numbers
from orchestrator.inputs.tables.cells import Cell, CellError, Notation, bare, quoted, text_of
from orchestrator.inputs.tables.languages import plain
from solvers.model.limits import MAX_COPIES, MAX_COST, MAX_MINUTES, MAX_QUANTITY

NEVER = datetime(9999, 1, 1)  # ERP systems write the year 9999 for "no end".
# Yes and no, and a spreadsheet's TRUE and FALSE, in each language. Babel has neither.
_YES = re.compile(r"yes|y|true|t|x|1|on|ja|j|wahr|oui|vrai|si|sim|s|vero|verdadero|verdadeiro")
_NO = re.compile(r"no|n|false|f|0|off|nein|falsch|non|faux|nao|falso")
_ROUNDED_ID = re.compile(r"\d(?:[.,]\d+)?[eE]\+\d\d")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_CREW_PERCENT = re.compile(r"(\d{1,3}) ?[=:] ?(\d{1,3}) ?%?")
_CURRENCY = re.compile(r"^(?:[$€£¥]|EUR|USD|GBP|CHF) ?| ?(?:[$€£¥]|EUR|USD|GBP|CHF)$")


@dataclass(frozen=True)
class Kind:
    """A kind of value, such as a name or a duration, with the function that reads it from a cell."""

    parse: Callable[[Cell, Notation], Any]
    form: Literal["text", "list", "flag", "number", "duration", "start", "end", "time", "days", "percents"]
    placeholder: Any  # for a required cell that is wrong, so that the rest of its row can be checked
    dash_is_blank: bool = True


def _name(cell: Cell, notation: Notation) -> str:
    if isinstance(cell, date | timedelta):
        raise CellError(f"{quoted(cell)} is a date or a time, not a name; format the column as text and type it again")
    text = " ".join(text_of(cell).split())
    if _ROUNDED_ID.fullmatch(text):
        raise CellError(f"{quoted(cell)} is a long id that a spreadsheet has rounded; format the column as text", "id")
    if _CONTROL.search(text):
        raise CellError(f"{quoted(cell)} holds a control character; type it again")
    return text


def _names(cell: Cell, notation: Notation) -> tuple[str, ...]:
    parts = re.split(r"[|\n]", cell) if isinstance(cell, str) else [cell]
    names = tuple(dict.fromkeys(name for part in parts if (name := _name(part, notation))))
    if not names:
        raise CellError(f"{quoted(cell)} lists nothing")
    return names


def _turns(cell: Cell, notation: Notation) -> tuple[str, ...]:
    """Names in a given order, in which one may come again."""
    names = tuple(_name(part, notation) for part in (re.split(r"[|\n]", cell) if isinstance(cell, str) else [cell]))
    if not all(names):
        raise CellError(f"{quoted(cell)} has a week with no calendar; write - for a free week")
    return names


def _flag(cell: Cell, notation: Notation) -> bool:
    word = "yes" if cell in ("✓", "✔", "☑") else plain(bare(re.sub(r"[.,]0$", "", text_of(cell))))
    if "?" in text_of(cell) or not (_YES.fullmatch(word) or _NO.fullmatch(word)):
        raise CellError(f"{quoted(cell)} is neither yes nor no")
    return _YES.fullmatch(word) is not None


def _within(value: float, cell: Cell, least: float, most: float) -> float:
    if value < least:
        raise CellError(f"{quoted(cell)} " + (f"must be at least {least:,}" if least else "cannot be negative"))
    if value > most:
        raise CellError(f"{quoted(cell)} is too large; the limit is {most:,}")
    return value


def whole(least: int, most: int) -> Kind:
    """The kind of a whole number from `least` to `most`."""

    def parse(cell: Cell, notation: Notation) -> int:
        value = _within(numbers.number(cell, notation), cell, least, most)
        if not value.is_integer():
            raise CellError(f"{quoted(cell)} is not a whole number")
        return int(value)

    return Kind(parse, "number", least)


def _amount(cell: Cell, notation: Notation) -> float:
    return _within(numbers.amount(cell, notation), cell, 0, 10**15)


def _above_zero(cell: Cell, notation: Notation) -> float:
    if not (value := _within(numbers.number(cell, notation), cell, 0, MAX_QUANTITY)):
        raise CellError(f"{quoted(cell)} must be more than 0")
    return value


def _share(cell: Cell, notation: Notation) -> float:
    """97%, 97 and 0.97 are the same. A spreadsheet stores the first as the last."""
    text = cell.removesuffix("%").strip() if isinstance(cell, str) else cell
    value = _within(_above_zero(text, notation), cell, 0, 100)
    if text == cell and 1 < value < 2:
        raise CellError(f"{quoted(cell)} is more than 100%")
    return value if text == cell and value <= 1 else value / 100


def _percents(cell: Cell, notation: Notation) -> dict[str, int]:
    """The percent of a clean's minutes that each size of crew needs, from `2=60%|3=45%`."""
    pairs = [_CREW_PERCENT.fullmatch(part.strip()) for part in re.split(r"[|;,\n]", text_of(cell)) if part.strip()]
    percents = {str(int(pair[1])): int(pair[2]) for pair in pairs if pair}
    if not isinstance(cell, str) or not pairs or len(percents) < len(pairs):
        raise CellError(f"{quoted(cell)} is not a list of different crews with their percents, like 2=60%|3=45%")
    if not all(1 <= percent <= 100 for percent in percents.values()):
        raise CellError(f"{quoted(cell)} has a percent that is not from 1 to 100")
    return percents


def one_of(choices: dict[str, str], expected: str) -> Kind:
    """The kind of a word from a list. `choices` has the value of each word, written with letters and digits alone."""

    def parse(cell: Cell, notation: Notation) -> str:
        word = bare(text_of(cell)) or text_of(cell)
        if word not in choices:
            raise CellError(f"{quoted(cell)} is not known; write {expected}")
        return choices[word]

    return Kind(parse, "text", next(iter(choices.values())))


def _money(cell: Cell, notation: Notation) -> float:
    value = numbers.amount(_CURRENCY.sub("", cell) if isinstance(cell, str) else cell, notation)
    return _within(value, cell, -(10**18), 10**18)


def _rate(cell: Cell, notation: Notation) -> float:
    return float(_within(numbers.duration(cell, notation), cell, 0, MAX_MINUTES))


def _minutes(cell: Cell, notation: Notation) -> float:
    minutes = round(_rate(cell, notation), 6)
    if 0 < minutes < 1:
        warning = f"{quoted(cell)} is less than a minute; if it is a time that has lost its format, write it like 1:30"
        notation.warnings.setdefault("short", warning)
    return minutes


def _moment(cell: Cell, notation: Notation, day_ends: bool) -> datetime:
    value = dates.moment(cell, notation)
    if day_ends and value.year == NEVER.year:
        return NEVER
    if not 1970 <= value.year < 2200 or (notation.near and abs(value.year - notation.near.year) > 90):
        raise CellError(f"{quoted(cell)} is too far from the start of the plan; check the year")
    if isinstance(value, datetime):
        return value.replace(second=0, microsecond=0)
    midnight = datetime.combine(value, time())
    return midnight + timedelta(days=1) if day_ends else midnight


def _exact(cell: Cell, notation: Notation) -> datetime:
    moment = _moment(cell, notation, day_ends=False)
    if not isinstance(dates.moment(cell, notation), datetime):
        if isinstance(cell, str):
            raise CellError(f"{quoted(cell)} has no time of day; write it like 2027-01-31 14:00", "time")
        notation.warnings.setdefault("time", f"{quoted(cell)} has no time of day, and is read as 00:00")
    return moment


def _until(cell: Cell, notation: Notation) -> datetime:
    end = _moment(cell, notation, day_ends=True)
    return end + timedelta(minutes=1) if (end.hour, end.minute) == (23, 59) else end


def _closing_time(cell: Cell, notation: Notation) -> int:
    minute = dates.time_of_day(cell, notation)
    return minute + 1 if minute % 60 == 59 else minute


def far_ahead(moment: datetime, start: datetime) -> str:
    """A warning if a date of an order or a receipt lies years after the plan's start. 2099 and later mean never."""
    if start != datetime.min and start.year + 4 < moment.year < dates.NO_END:
        return f"is about {moment.year - start.year} years after the start of the plan; check the year"
    return ""


def read_option(kind: Kind, cell: Cell, notation: Notation) -> Any:
    """The value of a flag or of a scenario's key. No warning is shown there, so a doubtful year is refused."""
    value = kind.parse(cell, notation)
    if "year" in notation.warnings:
        raise CellError(f"{quoted(cell)} has a year of two digits, far from the plan; write it like 2027-01-31", "year")
    return value


NAME = Kind(_name, "text", "")
NAMES = Kind(_names, "list", ())
TURNS = Kind(_turns, "list", ())
STEPS = Kind(lambda cell, notation: () if cell == "-" else _names(cell, notation), "list", (), dash_is_blank=False)
TEXT = Kind(lambda cell, notation: text_of(cell), "text", "", dash_is_blank=False)
ANYTHING = Kind(lambda cell, notation: cell, "text", "", dash_is_blank=False)
FLAG = Kind(_flag, "flag", False)
AMOUNT = Kind(_amount, "number", 0.0)
QUANTITY = Kind(lambda cell, notation: _within(numbers.amount(cell, notation), cell, 0, MAX_QUANTITY), "number", 0.0)
COPIES = whole(1, MAX_COPIES)
ABOVE_ZERO = Kind(_above_zero, "number", 1.0)
DAY_COUNT = Kind(lambda cell, notation: _within(numbers.number(cell, notation), cell, 0, 1_000), "number", 0.0)
SHARE = Kind(_share, "number", 1.0)
MONEY = Kind(_money, "number", 0.0)
COST = Kind(lambda cell, notation: _within(_money(cell, notation), cell, 0, MAX_COST), "number", 0.0)
PERCENTS = Kind(_percents, "percents", {})
RATE = Kind(_rate, "duration", 0.0)
MINUTES = Kind(_minutes, "duration", 0.0)
# Each is rounded to the safe side.
LEAST_MINUTES = Kind(lambda cell, notation: math.ceil(_minutes(cell, notation)), "duration", 0)
MOST_MINUTES = Kind(lambda cell, notation: math.floor(_minutes(cell, notation)), "duration", 0)
START = Kind(lambda cell, notation: _moment(cell, notation, day_ends=False), "start", datetime(1970, 1, 1))
END = Kind(lambda cell, notation: _moment(cell, notation, day_ends=True), "end", NEVER)
DATE_AND_TIME = Kind(_exact, "start", datetime(1970, 1, 1))
TIME_OF_DAY = Kind(dates.time_of_day, "time", 0)
# People write the last minute of a period for its end: 23:59 is midnight, and a shift to 13:59 ends at 14:00.
UNTIL = Kind(_until, "end", NEVER)
CLOSING_TIME = Kind(_closing_time, "time", 0)
DAYS = Kind(days.days, "days", ())
