"""The orders that a plan leaves out, as text and as a sheet."""

from orchestrator.clock import time_text
from orchestrator.reports.table import Cell, ReportColumn, Table, spreadsheet_clock
from orchestrator.reports.terminal import aligned
from solvers.model.problem import Problem
from solvers.model.schedule import Schedule

MOST_PRINTED = 40


def postponed_table(problem: Problem) -> Table:
    """The sheet Postponed: a row for each order that is left out, with the reason."""
    notes = list(dict.fromkeys(name for entry in problem.postponed for name in entry.job.notes))
    columns = [
        ReportColumn("Order"),
        ReportColumn("Why", "prose"),
        ReportColumn("Priority", "count"),
        ReportColumn("Value", "number", optional=True),
        ReportColumn("Due", "moment", optional=True),
        ReportColumn("Deadline", "moment", optional=True),
        ReportColumn("Product", optional=True),
        ReportColumn("Quantity", "number", optional=True),
        *map(ReportColumn, notes),
    ]
    rows: list[tuple[Cell, ...]] = []
    for entry in problem.postponed:
        job = entry.job
        details = job.priority, job.value, job.due, job.deadline, job.product, job.quantity
        rows.append((job.id, entry.reason, *details, *map(job.notes.get, notes)))
    return Table("Postponed", columns, rows)


def postponed_text(problem: Problem, schedule: Schedule) -> str:
    """The postponed orders for the terminal, first those that lose their deadline; empty if there are none."""
    if not (count := len(problem.postponed)):
        return ""
    clock = spreadsheet_clock(problem, schedule)
    rows = [["order", "why", "deadline", "priority", "value"]]
    for entry in sorted(problem.postponed, key=lambda entry: not entry.misses_deadline)[:MOST_PRINTED]:
        job = entry.job
        deadline = "" if job.deadline is None else time_text(clock, job.deadline)
        if deadline and entry.misses_deadline:
            deadline += " (missed)"
        value = "" if job.value is None else f"{job.value:,.12g}"
        rows.append([job.id, entry.reason, deadline, str(job.priority), value])
    more = f"\nand {count - MOST_PRINTED:,} more; the sheet Postponed lists them all." if count > MOST_PRINTED else ""
    return f"{count:,} {'order is' if count == 1 else 'orders are'} postponed:\n{aligned(rows, labels=3)}{more}"
