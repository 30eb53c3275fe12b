"""The sheet of the hold times that a plan exceeds."""

from collections.abc import Sequence

from orchestrator.reports.table import Cell, ReportColumn, Table
from solvers.analysis.explain import Explainer
from solvers.analysis.missed_holds import MissedHold, main_cause
from solvers.model.problem import Problem


def missed_holds_table(missed: Sequence[MissedHold], problem: Problem, explainer: Explainer) -> Table:
    """The sheet Missed holds."""
    columns = [
        ReportColumn("Kind"),
        ReportColumn("Machine", optional=True),
        ReportColumn("Order", optional=True),
        ReportColumn("After", optional=True),
        ReportColumn("Before"),
        ReportColumn("From", "moment"),
        ReportColumn("To", "moment"),
        ReportColumn("Limit", "span"),
        ReportColumn("Over by", "span"),
        ReportColumn("Main cause", "prose"),
    ]
    rows: list[tuple[Cell, ...]] = []
    for miss in missed:
        hold = miss.hold
        what = miss.kind, hold.machine if miss.is_of_machine else None, miss.order
        between = hold.earlier, hold.operation or "the closing clean", hold.since, hold.until
        rows.append((*what, *between, hold.limit, hold.over, main_cause(hold, problem, explainer)))
    return Table("Missed holds", columns, rows)
