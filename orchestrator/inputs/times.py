"""Reads a horizon as users write it."""

import re

from orchestrator.clock import Clock, clock_of, time_text
from orchestrator.inputs.tables import kinds
from orchestrator.inputs.tables.cells import CellError, Notation, quoted, tidy
from orchestrator.inputs.tables.dates import DATES_FROM, date_order
from orchestrator.inputs.tables.model import PlantTables
from solvers.errors import InputError
from solvers.model.limits import MAX_MINUTES
from solvers.model.problem import Problem

_FORMS = "write a minute of the plan (20160), a duration (2w, 10d, 36h) or a local date (2027-01-31, 2027-01-31 14:00)"
_DURATION = re.compile(r"\+?(?:[\d.,]+ ?[^\W\d_]+\.? ?)+", re.IGNORECASE)


def horizon_minute(given: str | int, problem: Problem, tables: PlantTables | None = None) -> int:
    """The minute of the plan that a horizon names: a minute, a duration or a local date.

    A duration counts from where the plan's open work begins. A date alone is the end of that day.
    """
    text = str(given).strip()
    now = problem.history.now if problem.history else 0
    clock = clock_of(problem)
    order = tables.settings.date_order if tables else None
    try:
        minute = _minute(text, now, problem, order)
    except CellError as error:
        if error.kind in ("year", "window", "footnote") or (order and error.kind == "order"):
            raise InputError(f"horizon: {error}") from None
        cause = "could have the day or the month first" if error.kind == "order" else "is not understood"
        raise InputError(f"horizon: {quoted(text)} {cause}; {_FORMS}") from None
    if minute <= now:
        raise InputError(f"horizon: {quoted(text)} is not after {time_text(clock, now)}, when the plan begins")
    if minute > MAX_MINUTES:
        limit = time_text(clock, MAX_MINUTES) if clock else f"minute {MAX_MINUTES:,}"
        raise InputError(f"horizon: {quoted(text)} is too far away; the limit is {limit}")
    return minute


def duration_minutes(option: str, given: str | int) -> int:
    """The minutes of an option that is a number or a duration such as "2h". The error names the option."""
    try:
        return int(kinds.LEAST_MINUTES.parse(tidy(str(given)), Notation(point_is_likely=True)))
    except CellError as error:
        raise InputError(f"{option}: {error}") from None


def notation_at(clock: Clock | None, order: str | None) -> Notation:
    """The notation of a date that a flag or a scenario gives for a plan with this clock."""
    if clock is None:
        return Notation(date_order=order)
    return Notation(date_order=order, near=clock.local(0).date(), time_zone=clock.time_zone)


def _minute(text: str, now: int, problem: Problem, order: str | None) -> int:
    is_whole = re.fullmatch(r"-?[0-9]{1,18}", text)
    if is_whole and (int(text) < DATES_FROM or clock_of(problem) is None):
        return int(text)
    if _DURATION.fullmatch(text):
        return now + int(kinds.MOST_MINUTES.parse(text.removeprefix("+"), Notation()))
    if not is_whole and not re.search(r"\d\D+\d+\D+\d|[a-z]", text, re.IGNORECASE):
        raise CellError(text)  # or 20160.5 would pass for a spreadsheet's date
    clock = clock_of(problem)
    moment = kinds.read_option(kinds.END, text, notation_at(clock, order or date_order([text])))
    if clock is None:
        raise InputError(f"horizon: {quoted(text)} is a date, but this problem has no dates; write 20160 or 2w")
    return clock.minute(moment)
