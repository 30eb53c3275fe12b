"""schedule.csv: a row for each operation, for an ERP or a script to read."""

from collections.abc import Iterator, Sequence
from functools import cache, partial
from typing import Any

from orchestrator.clock import Clock, minute_or_date
from orchestrator.csv_text import report_csv
from orchestrator.reports.dispatch import DispatchLine
from solvers.model.problem import Machine

_MOMENTS = ("clean_start", "clean_end", "start", "end", "order_due", "order_finish", "reclean_start", "reclean_end")
_LISTS = ("clean_crew", "crew", "tools", "reclean_crew")


def schedule_csv(lines: Sequence[DispatchLine], clock: Clock | None, machines: Sequence[Machine] = ()) -> bytes:
    """The dispatch list as a CSV file. Times are local if there is a clock, and lists are joined by `|`.

    The columns after `state` are only for a plant whose `machines` can fill them, or for a plan that does.
    """
    fields = DispatchLine._fields
    usual = fields.index("state") + 1
    can_fill = any((m.max_clean_hold, m.capacity, m.stands_for) != (None, None, None) for m in machines)
    width = len(fields) if can_fill or any(any(line[usual:]) for line in lines) else usual
    return report_csv(_rows(lines, clock, width))


def _rows(lines: Sequence[DispatchLine], clock: Clock | None, width: int) -> Iterator[list[object]]:
    moment = cache(partial(minute_or_date, clock))
    fields = DispatchLine._fields
    moments = [fields.index(field) for field in _MOMENTS]
    lists = [fields.index(field) for field in _LISTS]
    state = fields.index("state")
    # A local time can occur twice in the night when the clocks go back; a minute of the plan cannot.
    yield [*fields[:state], "start_minute", "end_minute", *fields[state:width]]
    for line in lines:
        row: list[Any] = list(line)
        for column in moments:
            row[column] = moment(row[column])
        for column in lists:
            row[column] = "|".join(row[column])
        yield [*row[:state], line.start, line.end, *row[state:width]]
