"""Any report table as a CSV file, with headers that a script can use."""

from orchestrator.clock import Clock, minute_or_date
from orchestrator.csv_text import report_csv
from orchestrator.reports.table import Cell, ReportColumn, Table


def table_csv(table: Table, clock: Clock | None) -> bytes:
    """The table as a CSV file. The column "Old start" has the header `old_start`."""

    def shown(column: ReportColumn, cell: Cell) -> Cell:
        if column.kind == "moment" and isinstance(cell, int):
            return minute_or_date(clock, cell)
        return cell

    header = [column.title.lower().replace(" ", "_") for column in table.columns]
    return report_csv([header, *(map(shown, table.columns, row) for row in table.rows)])
