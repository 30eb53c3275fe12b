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
    """One column of a report: its title, and the kind of value that decides how it is shown."""

    title: str
    kind: ColumnKind = "text"
    optional: bool = False  # a sheet leaves it out if no row fills it


@dataclass(frozen=True)
class Table:
    """A report's name, columns and rows, with hints for its layout as a sheet."""

    name: str
    columns: Sequence[ReportColumn]
    rows: Sequence[Sequence[Cell]]
    grouped_by: int = 0  # a rule is drawn wherever one of this many leading columns changes
    page_each: bool = False  # each value of the first column is printed on pages of its own


def spreadsheet_clock(problem: Problem, schedule: Schedule) -> Clock | None:
    """The problem's clock; None if the problem has no dates, or has some that a spreadsheet cannot hold."""
    if (clock := clock_of(problem)) is None:
        return None
    jobs = [*problem.jobs, *(entry.job for entry in problem.postponed)]
    minutes = [0, schedule.kpis.makespan, *(date or 0 for job in jobs for date in (job.due, job.deadline))]
    minutes += (end for worker in problem.workers for _, end in worker.shifts)
    for machine in problem.machines:
        minutes += (machine.last_used, *(date for task in machine.maintenance for date in (task.earliest, task.latest)))
    minutes += (work[-1].end for work in (*schedule.closing_cleans.values(), *schedule.maintenance.values()) if work)
    minutes += (min(0, lot.at, lot.expires or 0) for material in problem.materials for lot in material.receipts)
    try:
        years = [clock.local(minute).year for minute in (min(minutes), max(minutes))]
    except OverflowError:
        return None
    return clock if all(year in EXCEL_YEARS for year in years) else None
