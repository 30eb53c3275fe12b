"""The working days of a calendar, as whole days."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from datetime import date, datetime, time, timedelta

from orchestrator.clock import Clock
from orchestrator.inputs.tables.model import CalendarRow
from solvers.model.intervals import without
from solvers.model.problem import Interval

MONDAY_TO_FRIDAY = CalendarRow("", tuple(range(5)), 0, 0)


def working_days(
    rows: Sequence[CalendarRow],
    hours: Sequence[Interval],
    shift_on: Callable[[date, CalendarRow], Interval],
    clock: Clock,
    horizon: int,
) -> list[Interval]:
    """The days on which a row's shift begins, and is among the open `hours` for a while before midnight."""
    ends = [end for _, end in hours]

    def is_worked(day: date, row: CalendarRow, midnight: int) -> bool:
        opens, closes = shift_on(day, row)
        if opens < 0:  # The open hours begin at minute 0, when today's shift may be over.
            return closes <= 0 or bool(hours and hours[0][0] == 0)
        at = bisect_right(ends, opens)
        return at < len(hours) and hours[at][0] < min(closes, midnight)

    def days() -> Iterator[Interval]:
        day = clock.local(0).date()
        start = 0
        while start < horizon:
            end = clock.minute(datetime.combine(day + timedelta(days=1), time()))
            if any(is_worked(day, row, end) for row in rows if day.weekday() in row.days or day in row.days):
                yield start, end
            day += timedelta(days=1)
            start = end

    return without(days(), (), horizon)
