"""Days of the week, such as Mon-Fri, Mo-Fr or lunes a viernes."""

import re
from collections.abc import Iterable

from orchestrator.inputs.tables.cells import Cell, CellError, Notation, folded, quoted, text_of
from orchestrator.inputs.tables.languages import day_numbers, plain
from solvers.suggest import Suggester

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_ENGLISH = {name[:size]: at for at, name in enumerate(WEEKDAYS) for size in (2, 3, 4, 5, 9)}
_SETS = {"daily": "mon-sun", "every day": "mon-sun", "weekdays": "mon-fri", "weekend": "sat-sun"}
_THROUGH = re.compile(r"\s*(?:[-\u2010-\u2015]|\.\.|\b(?:to|bis|au?|al|alla|ate|hasta)\b)\s*")
_FILLERS = re.compile(r"[- ]feira|\b(?:from|von|d[aeu]|dal|and|und|et|e|y)\b")

Ranges = list[tuple[str, str]]  # the first and the last day of each


def weekdays(cell: Cell, notation: Notation) -> tuple[int, ...]:
    """The days that a cell names, with Monday as 0. A range may run over the weekend, as Sun-Thu does."""
    ranges = _ranges(text_of(cell))
    if english := _days(ranges, _ENGLISH):
        return english
    readings = _readings(ranges)
    if not readings:
        raise CellError(_cause(cell, ranges))
    readings = {language: days for language, days in readings.items() if language in notation.languages} or readings
    if len(set(readings.values())) > 1:
        raise CellError(f"{quoted(cell)} names other days in {' than in '.join(readings)}; write the days in full")
    return next(iter(readings.values()))


def languages_of(texts: Iterable[str]) -> frozenset[str]:
    """The languages other than English in which all of a column's days can be read."""
    cells = list(map(_ranges, texts))
    if all(_days(ranges, _ENGLISH) for ranges in cells):
        return frozenset()
    return frozenset(day_numbers()).intersection(*filter(None, map(_readings, cells)))


def is_weekday(word: str) -> bool:
    """Whether the word names a day of the week in some language."""
    key = plain(word).removesuffix("-feira")
    return key in _ENGLISH or key.removesuffix("s") in _ENGLISH or any(key in days for days in day_numbers().values())


def _ranges(text: str) -> Ranges:
    text = plain(folded(text))
    text = _THROUGH.sub("-", _FILLERS.sub(" ", _SETS.get(text, text)))
    parts = (part.partition("-") for part in re.findall(r"[^|,;/+&\s]+", text) or [text])
    return [(first.rstrip("."), (last if dash else first).rstrip(".")) for first, dash, last in parts]


def _days(ranges: Ranges, numbers: dict[str, int]) -> tuple[int, ...]:
    """The days of the ranges. Empty unless `numbers` has all their words."""
    days: set[int] = set()
    for first, last in ranges:
        if first not in numbers or last not in numbers:
            return ()
        days.update((numbers[first] + step) % 7 for step in range((numbers[last] - numbers[first]) % 7 + 1))
    return tuple(sorted(days))


def _readings(ranges: Ranges) -> dict[str, tuple[int, ...]]:
    return {language: days for language, numbers in day_numbers().items() if (days := _days(ranges, numbers))}


def _cause(cell: Cell, ranges: Ranges) -> str:
    """Why the days cannot be read. A suggestion is in the language of the cell's other words."""
    words = [word for pair in ranges for word in pair]
    languages = [_ENGLISH, *day_numbers().values()]
    unknown = next((word for word in words if not any(word in numbers for numbers in languages)), None)
    if unknown is None:
        return f"{quoted(cell)} mixes languages; write the days in one, as in Mon-Fri or Sat|Sun"
    nearest = max(languages, key=lambda numbers: sum(word in numbers for word in words))
    has_others = any(word in nearest for word in words)
    names = [name for numbers in ([nearest] if has_others else languages) for name in numbers if len(name) > 2]
    hint = Suggester(name.title() for name in names).hint(unknown)
    return f"{quoted(unknown)} is not a day of the week, as in Mon-Fri or Sat|Sun{hint}"
