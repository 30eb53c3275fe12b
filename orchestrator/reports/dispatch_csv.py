"""schedule.csv: a row for each operation, for an ERP or a script to read."""

from collections.abc import Iterator, Sequence
from functools import cache, partial
from typing import Any

from orchestrator.clock import Clock, minute_or_date
from orchestrator.csv_text import report_csv
from orchestrator.reports.dispatch import DispatchLine

_MOMENTS = ("clean_start", "clean_end", "start", "end", "order_due", "order_finish")
_LISTS = ("clean_crew", "crew", "tools")


def schedule_csv(lines: Sequence[DispatchLine], clock: Clock | None) -> bytes:
    """The dispatch list as a CSV file. Times are local if there is a clock, and lists are joined by `|`."""
    return report_csv(_rows(lines, clock))


def _rows(lines: Sequence[DispatchLine], clock: Clock | None) -> Iterator[list[object]]:
    moment = cache(partial(minute_or_date, clock))
    moments = [DispatchLine._fields.index(field) for field in _MOMENTS]
    lists = [DispatchLine._fields.index(field) for field in _LISTS]
    # A local time can occur twice in the night when the clocks go back; a minute of the plan cannot.
    yield [*DispatchLine._fields[:-1], "start_minute", "end_minute", "state"]
    for line in lines:
        row: list[Any] = [*line[:-1], line.start, line.end, line.state]
        for column in moments:
            row[column] = moment(row[column])
        for column in lists:
            row[column] = "|".join(row[column])
        yield row
