"""Any report table as a CSV file, with headers that a script can use."""

import csv
import io

from orchestrator.clock import Clock, time_text
from orchestrator.reports.dispatch_csv import inert
from orchestrator.reports.table import Cell, Column, Table


def table_csv(table: Table, clock: Clock | None) -> bytes:
    def shown(column: Column, cell: Cell) -> Cell:
        if column.kind == "moment" and clock and isinstance(cell, int):
            return time_text(clock, cell)
        return inert(cell) if isinstance(cell, str) else cell

    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(column.title.lower().replace(" ", "_") for column in table.columns)
    writer.writerows(map(shown, table.columns, row) for row in table.rows)
    return text.getvalue().encode("utf-8-sig")
