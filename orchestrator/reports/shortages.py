"""Materials that come too late or never suffice, as text and as a sheet."""

from collections.abc import Sequence

from orchestrator.clock import Clock, time_text
from orchestrator.reports.orders import OrderResult
from orchestrator.reports.table import Cell, ReportColumn, Table
from solvers.analysis.shortages import Shortage
from solvers.error_collector import listing

MOST_PRINTED = 20


def amount(quantity: float) -> str:
    """A quantity as text, with up to six decimals."""
    return f"{quantity:,.6f}".rstrip("0").rstrip(".")


def shortages_text(shortages: Sequence[Shortage], clock: Clock | None) -> str:
    """The shortages for the terminal."""
    lines = [f"  {_line(shortage, clock)}" for shortage in shortages[:MOST_PRINTED]]
    if more := len(shortages) - len(lines):
        lines.append(f"  and {more:,} more; the sheet Shortages lists them all.")
    return "\n".join(["Materials run short:", *lines])


def _line(shortage: Shortage, clock: Clock | None) -> str:
    short = f"{shortage.material}: {amount(shortage.quantity)} short from {time_text(clock, shortage.since)}"
    if shortage.expired:
        short += f", when {amount(shortage.expired)} expires unused"
    if shortage.until is None:
        return f"{short}, and no receipt covers it. Postponed: {listing(shortage.orders, 8)}"
    return f"{short} until the receipt of {time_text(clock, shortage.until)}. Held back: {listing(shortage.orders, 8)}"


def shortages_table(shortages: Sequence[Shortage], orders: Sequence[OrderResult]) -> Table:
    """The sheet Shortages. It has a row for each order that is hit, so that a filter finds it."""
    results = {order.job.id: order for order in orders}
    columns = [
        ReportColumn("Material"),
        ReportColumn("Short from", "moment"),
        ReportColumn("Until the receipt of", "moment"),
        ReportColumn("Short by", "number"),
        ReportColumn("Order"),
        ReportColumn("Effect"),
        ReportColumn("Status", "status", optional=True),
        ReportColumn("Late by", "span", optional=True),
    ]
    rows: list[tuple[Cell, ...]] = []
    for material, since, until, quantity, hit, _ in shortages:
        for name in hit:
            order = results.get(name)
            effect = ("held back", order.status, order.lateness or None) if order else ("postponed", None, None)
            rows.append((material, since, until, quantity, name, *effect))
    return Table("Shortages", columns, rows, grouped_by=2)
