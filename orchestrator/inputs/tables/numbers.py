"""Numbers and durations, as people and spreadsheets write them."""

import math
import re
from collections.abc import Iterable
from datetime import date, timedelta

from orchestrator.inputs.tables.cells import FOOTNOTE, Cell, CellError, FormattedNumber, Notation, folded, quoted
from orchestrator.inputs.tables.units import amount_unit, minutes_in, time_unit

_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{groups}]\d{{2,3}})*[{groups}]\d{{3}})(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:e[+-]?\d+)?"
    )
    for mark, groups in ((".", ", '\u2019"), (",", ". '\u2019"))
}
_DIGITS = re.compile(r"\d[\d.,]*")
_GROUPING = re.compile(r"[^\de+-]")
_CLOCK = re.compile(r"(\d{1,7}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?(?: ?h| ?([ap])m)?")
_HOURS_AND_MINUTES = re.compile(r"(\d{1,7}) ?h ?([0-5]\d)")
_PART = re.compile(r"(\d[\d.,]*|[.,]\d+) ?([^\W\d_]+)\.?,? ?(?:(?:and|und|et|e|y) )?")
_SHOWN_DIGITS = re.compile(r"-?\d[\d.-]*(?:e[+-]\d+)?")


def decimal_proofs(cells: Iterable[Cell]) -> dict[str, str]:
    """Each decimal mark that these cells prove, with the first cell that does."""
    proofs: dict[str, str] = {}
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell):
            for digits in _DIGITS.findall(folded(cell)):
                if len(readings := _readings(digits.rstrip(".,"))) == 1:
                    proofs.setdefault(min(readings), cell)
    return proofs


def label_of(cell: FormattedNumber) -> str:
    """What a cell's format shows beside its number, such as a unit."""
    return _SHOWN_DIGITS.sub(" ", cell.text, count=1).strip()


def refuse_footnote(text: str) -> None:
    """Raise CellError if the text has a footnote mark, which must not pass for a digit or a unit."""
    if not text.isascii() and (mark := FOOTNOTE.search(text)):
        raise CellError(f"{quoted(text)} has the footnote mark {mark[0]!r}; remove it", "footnote")


def _readings(text: str) -> dict[str, float]:
    """The value of the text under each decimal mark with which it is a number."""
    return {
        mark: float(".".join(_GROUPING.sub("", part) for part in text.split(mark)))
        for mark, form in _FORMS.items()
        if form.fullmatch(text)
    }


def number(cell: Cell, notation: Notation) -> float:
    """The number in a cell. One that is ambiguous, like 1,250, is read as the notation says."""
    if isinstance(cell, FormattedNumber):
        return cell.number
    if isinstance(cell, date | timedelta):
        raise CellError(f"{quoted(cell)} is a date or a time; expected a number")
    value = _written_number(cell, notation) if isinstance(cell, str) else float(cell)
    if math.isnan(value):
        raise CellError(f"{quoted(cell)} is not a number")
    if not math.isfinite(value):
        raise CellError(f"{quoted(cell)} is too large")
    return value


def amount(cell: Cell, notation: Notation) -> float:
    """The number in a cell, times the thousands or millions that its format or else its header names."""
    factor = notation.unit
    if isinstance(cell, FormattedNumber) and (label := label_of(cell)):
        unit = amount_unit(label)
        if unit.unclear or unit.factor != 1:
            reading = "not scaled" if unit.unclear else f"multiplied by {unit.factor:,}"
            notation.warnings.setdefault(
                "format", f"{quoted(cell)} has {quoted(label)} in its format, and is {reading}"
            )
            factor = unit.factor
    value = number(cell, notation)
    return value if factor == 1 else float(f"{value * factor:.15g}")


def _written_number(text: str, notation: Notation) -> float:
    if text.isdecimal():
        return float(text)
    refuse_footnote(text)
    readings = _readings(folded(text).replace("\u2212", "-"))
    if not readings:
        raise CellError(f"{quoted(text)} is not a number; write digits only, such as 1200 or 2.5")
    if len(set(readings.values())) == 1:
        return next(iter(readings.values()))
    both = f"{quoted(text)} could mean {min(readings.values()):g} or {max(readings.values()):g}"
    if notation.other_decimal:
        cause = f"{quoted(notation.other_decimal)} in this table contradicts the setting 'decimal'"
        raise CellError(f"{both}, and {cause}; correct the setting, or remove it", kind="decimal")
    if notation.decimal:
        return readings[notation.decimal]
    advice = "add the setting 'decimal' with the value 'point' or 'comma'"
    if notation.point_is_likely and "." in text:
        notation.warnings.setdefault("decimal", f"{both} and is read as {readings['.']:g}; to be sure, {advice}")
        return readings["."]
    raise CellError(f"{both}; {advice}", kind="decimal")


def duration(cell: Cell, notation: Notation) -> float:
    """The duration in a cell, in minutes: 90, 1:30, 1.5 h or 1 h 30 min."""
    if isinstance(cell, timedelta):
        return cell.total_seconds() / 60
    if isinstance(cell, date):
        raise CellError(f"{quoted(cell)} is a date; for a duration, give the cell the format General or [h]:mm")
    if isinstance(cell, FormattedNumber):
        return cell.number * _minutes_shown(cell, notation)
    if not isinstance(cell, str) or _readings(text := " ".join(folded(cell).split())):
        return number(cell, notation) * notation.unit
    refuse_footnote(cell)
    if clock := _CLOCK.fullmatch(text):
        # A spreadsheet may take 0:30 for a time of day, and save it as 12:30 AM.
        hours = int(clock[1])
        if clock[4]:
            hours = hours % 12 + (12 if clock[4] == "p" else 0)
        return hours * 60 + int(clock[2]) + float((clock[3] or "0").replace(",", ".")) / 60
    if short := _HOURS_AND_MINUTES.fullmatch(text):
        return int(short[1]) * 60 + int(short[2])
    text = text.removeprefix("pt")  # ISO 8601, as in PT1H30M
    parts = _PART.findall(text)
    if not parts or _PART.sub("", text) or not all(minutes_in(unit) for _, unit in parts):
        raise CellError(f"{quoted(cell)} is not a duration; write minutes (90), hours and minutes (1:30) or 1.5 h")
    return sum(number(digits, notation) * (minutes_in(unit) or 0) for digits, unit in parts)


def _minutes_shown(cell: FormattedNumber, notation: Notation) -> float:
    """The minutes of the unit that a cell's format shows, or else of its column's."""
    label = label_of(cell)
    if not any(one.isalnum() for one in label):
        return notation.unit
    if minutes := time_unit(label):
        return minutes
    cause = f"{quoted(cell)} has {quoted(label)} in its number format, which is not a known unit of time"
    raise CellError(f"{cause}; show min, h or d, or give the cell the format General", "format")


def rounded_up(minutes: float) -> int:
    """Minutes rounded up to a whole number. 0.07 * 100 is slightly above 7 in floating point, and must not become 8."""
    return math.ceil(round(minutes, 6))
