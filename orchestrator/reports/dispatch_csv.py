"""schedule.csv: a row for each operation, for an ERP or a script to read."""

import csv
import io
import re
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from orchestrator.clock import Clock, time_text
from orchestrator.reports.dispatch import Dispatch

_MOMENTS = ("clean_start", "clean_end", "start", "end", "order_due", "order_finish")
_LISTS = ("clean_crew", "crew", "tools")
# Where the list separator is a semicolon, a spreadsheet starts a new cell there too, whatever the quotes say.
_FORMULA = re.compile(r"""(^|[;\t\r\n])(?=[ "]*[-=+@])""")


def inert(text: str) -> str:
    """Text that a spreadsheet will not take for a formula."""
    return _FORMULA.sub(r"\1'", text)


def schedule_csv(lines: Sequence[Dispatch], clock: Clock | None) -> bytes:
    @cache
    def moment(minute: int | None) -> str | int | None:
        return minute if clock is None or minute is None else time_text(clock, minute)

    @cache
    def names(items: tuple[str, ...]) -> str:
        return inert("|".join(items))

    @cache
    def plain(value: str | int) -> str | int:
        return inert(value) if isinstance(value, str) else value

    shown: list[Callable[[Any], object]] = [
        moment if field in _MOMENTS else names if field in _LISTS else plain for field in Dispatch._fields
    ]
    text = io.StringIO()
    writer = csv.writer(text)
    # A local time can occur twice in the night when the clocks go back; a minute of the plan cannot.
    writer.writerow([*Dispatch._fields, "start_minute", "end_minute"])
    for line in lines:
        writer.writerow([*(show(value) for show, value in zip(shown, line, strict=True)), line.start, line.end])
    return text.getvalue().encode("utf-8-sig")  # Without the mark, Excel misreads every accent.
