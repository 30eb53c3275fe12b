"""Material lots that expire unused, as text and as a sheet."""

from collections.abc import Sequence

from orchestrator.clock import Clock, time_text
from orchestrator.planning.plan import Plan
from orchestrator.reports.shortages import MOST_PRINTED, amount
from orchestrator.reports.table import ReportColumn, Table
from solvers.analysis.expiry import ExpiringLot, expiring_lots


def unused_lots(plan: Plan) -> list[ExpiringLot]:
    """The lots that expire during the plan with something left."""
    return [lot for lot in expiring_lots(plan.problem, plan.schedule) if lot.unused]


def expiry_text(lots: Sequence[ExpiringLot], clock: Clock | None) -> str:
    """The lots for the terminal."""
    lines = [
        f"  {lot.material}: {amount(lot.unused)} of {amount(lot.quantity)}, at {time_text(clock, lot.expires)}"
        for lot in lots[:MOST_PRINTED]
    ]
    if more := len(lots) - len(lines):
        lines.append(f"  and {more:,} more; the sheet Expiry lists them all.")
    return "\n".join(["Materials expire unused:", *lines])


def expiry_table(lots: Sequence[ExpiringLot]) -> Table:
    """The sheet Expiry."""
    columns = [
        ReportColumn("Material"),
        ReportColumn("Received", "moment"),
        ReportColumn("Expires", "moment"),
        ReportColumn("Quantity", "number"),
        ReportColumn("Unused", "number"),
    ]
    return Table("Expiry", columns, lots)
