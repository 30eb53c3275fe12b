"""A report as rows of plain values, before it is a sheet or a CSV file."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from orchestrator.clock import Clock, clock_of
from solvers.model.problem import Problem
from solvers.model.schedule import Schedule

# A moment is a minute of the plan, and a span a number of minutes. Prose is a sentence of ours, which may wrap.
ColumnKind = Literal["text", "names", "status", "prose", "count", "number", "change", "moment", "span"]
Cell = str | int | float | None

EXCEL_YEARS = range(1901, 10_000)


class ReportColumn(NamedTuple):
    title: str
    kind: ColumnKind = "text"
    optional: bool = False  # a sheet leaves it out if no row fills it


@dataclass(frozen=True)
class Table:
    name: str
    columns: Sequence[ReportColumn]
    rows: Sequence[Sequence[Cell]]
    grouped_by: int = 0  # a rule is drawn wherever one of this many leading columns changes
    page_each: bool = False  # each value of the first column is printed on pages of its own


def spreadsheet_clock(problem: Problem, schedule: Schedule) -> Clock | None:
    """None if the problem has no dates, or has some that a spreadsheet cannot hold."""
    if (clock := clock_of(problem)) is None:
        return None
    jobs = [*problem.jobs, *(entry.job for entry in problem.postponed)]
    minutes = [0, schedule.kpis.makespan, *(date or 0 for job in jobs for date in (job.due, job.deadline))]
    minutes += (goes for worker in problem.workers for _, goes in worker.shifts)
    try:
        return clock if all(clock.local(end(minutes)).year in EXCEL_YEARS for end in (min, max)) else None
    except OverflowError:
        return None
