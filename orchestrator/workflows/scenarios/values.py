"""Reads the values of a scenario file. Dates, durations and names are written as in the plant's tables."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date, time
from typing import Any, TypeVar

from orchestrator.clock import Clock
from orchestrator.inputs.tables import kinds
from orchestrator.inputs.tables.cells import Cell, CellError, Notation, tidy
from orchestrator.inputs.tables.dates import DATES_FROM
from orchestrator.inputs.times import notation_at
from solvers.error_collector import ErrorCollector, shortened
from solvers.model.limits import MAX_MINUTES
from solvers.suggest import Suggester

Value = TypeVar("Value")

LEAST_FACTOR = 0.01
MOST_FACTOR = 100


@dataclass(frozen=True)
class Place:
    """Where in the file a mistake is. A grid repeats its values, but each mistake is reported once."""

    mistakes: ErrorCollector
    text: str = ""
    _said: set[tuple[str, str]] = field(default_factory=set)

    def at(self, key: str) -> "Place":
        """The place of a key inside this one."""
        return Place(self.mistakes, f"{self.text}, {key}" if self.text else key, self._said)

    def mistake(self, cause: str) -> None:
        """Reports a mistake at this place."""
        if (self.text, cause) not in self._said:
            self._said.add((self.text, cause))
            self.mistakes.add(self.text, cause)

    def read(self, value: Any, parse: Callable[[Any], Value]) -> Value | None:
        """A parsed value; None, with the mistake reported, if it cannot be parsed."""
        try:
            return parse(value)
        except CellError as error:
            self.mistake(str(error))
            return None


class Entry:
    """One TOML table. A key that is wrong reads as None, like one that is left out."""

    def __init__(self, table: dict[str, Any], place: Place, keys: Iterable[str], required: Iterable[str] = ()) -> None:
        self.table = table
        self.place = place
        known = list(keys)
        meant = set()
        for key in table:
            if key not in known:
                near = Suggester(known).nearest(key)
                meant.add(near)
                hint = f"did you mean {near!r}?" if near else f"the keys are {', '.join(known)}"
                place.mistake(f"unknown key {shortened(key)!r}; {hint}")
        for key in required:
            if key not in table and key not in meant:
                place.mistake(f"the key {key!r} is missing")

    def get(self, key: str, parse: Callable[[Any], Value]) -> Value | None:
        """The parsed value of a key; None if it is missing or wrong."""
        return self.place.at(key).read(self.table[key], parse) if key in self.table else None


def listed(value: Any) -> list[Any]:
    """A value as a list, since one item needs no brackets."""
    return value if isinstance(value, list) else [value]


def entries(value: Any, place: Place, keys: Iterable[str], required: Iterable[str] = ()) -> Iterator[Entry]:
    """The tables in a value, each checked for its keys."""
    items = listed(value)
    for number, item in enumerate(items, 1):
        own = place.at(f"entry {number}") if len(items) > 1 else place
        if isinstance(item, dict):
            yield Entry(item, own, keys, required)
        else:
            example = ", ".join(f"{key} = ..." for key in required or keys)
            own.mistake(f"expected {{ {example} }}, found {shown(item)}")


def shown(value: Any) -> str:
    """A value as a message quotes it."""
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "a table"
    return shortened(repr(value) if isinstance(value, str) else str(value).lower())


def _cell(value: Any, expected: str) -> Cell:
    if isinstance(value, str) and tidy(value):
        return tidy(value)
    if isinstance(value, time):
        return value.isoformat("minutes")
    if isinstance(value, date):
        return value
    if type(value) in (int, float) and abs(value) < 1e18:
        return float(value)
    raise CellError(f"expected {expected}, found {shown(value)}")


def cell(kind: kinds.Kind, expected: str, decimal: str | None = ".") -> Callable[[Any], Any]:
    """A parser that reads a value as the tables read a cell of this kind."""
    return lambda value: kind.parse(_cell(value, expected), Notation(decimal))


def whole(least: int, most: int) -> Callable[[Any], int]:
    """A parser of whole numbers within these limits."""
    return cell(kinds.whole(least, most), "a whole number")


def name(value: Any) -> str:
    """Parses a name, which may be a whole number."""
    if type(value) is int or (isinstance(value, str) and value.strip()):
        return str(value)
    raise CellError(f"expected a name in quotes, found {shown(value)}")


def names(value: Any) -> tuple[str, ...]:
    """Parses one name or a list of them, and drops repeats."""
    return tuple(dict.fromkeys(map(name, listed(value))))


def share(value: Any) -> float:
    """Parses a number such as 1.1, or a percentage such as "110%"."""
    found = _cell(value, "a number, such as 1.1")
    percent = isinstance(found, str) and found.endswith("%")
    if isinstance(found, str) and found.startswith("+"):
        raise CellError(f"{shown(value)} is unclear; write the whole factor, such as 1.1 for a tenth more")
    amount: float = cell(kinds.AMOUNT, "a number")(str(found)[:-1] if percent else found)
    return amount / 100 if percent else amount


def factor(value: Any) -> float:
    """Parses a share, within the limits of a factor."""
    if not LEAST_FACTOR <= (amount := share(value)) <= MOST_FACTOR:
        raise CellError(f"{shown(value)} is not a factor from {LEAST_FACTOR} to {MOST_FACTOR}; 1.1 is a tenth more")
    return amount


def minutes(value: Any) -> int:
    """Parses a number of minutes, or a duration with its unit."""
    amount: int = cell(kinds.LEAST_MINUTES, 'minutes, or a duration such as "4 h"')(value)
    return amount


def signed_minutes(value: Any) -> int:
    """Parses minutes or a duration that may have a sign."""
    found = _cell(value, 'minutes, or a duration such as "-2 d"')
    if isinstance(found, float):
        return int(math.copysign(minutes(abs(found)), found))
    text = str(found)
    if text.startswith("-"):
        return -minutes(text[1:])
    return minutes(text.removeprefix("+"))


@dataclass(frozen=True)
class TimeReader:
    """Turns minutes, and local dates and times, into minutes."""

    clock: Clock | None
    date_order: str | None = None

    def start(self, value: Any) -> int:
        """The minute at which something begins. A date alone is the start of that day."""
        return self._minute(value, kinds.START)

    def end(self, value: Any) -> int:
        """The minute at which something ends. A date alone is the end of that day."""
        return self._minute(value, kinds.END)

    def until(self, value: Any) -> int:
        """The minute at which a period ends. 23:59 is midnight."""
        return self._minute(value, kinds.UNTIL)

    def _minute(self, value: Any, kind: kinds.Kind) -> int:
        found = _cell(value, "a minute, or a date and time")
        is_minute = isinstance(found, float) and (found < DATES_FROM or self.clock is None)
        if is_minute or (isinstance(found, str) and found.isdecimal() and len(found) < 8):
            return whole(-MAX_MINUTES, MAX_MINUTES)(found)
        moment = kinds.read_option(kind, found, notation_at(self.clock, self.date_order))
        if self.clock is None:
            raise CellError(f"{shown(value)} is a date, but the base has no start date; give minutes")
        return max(-MAX_MINUTES, min(self.clock.minute(moment), MAX_MINUTES))
