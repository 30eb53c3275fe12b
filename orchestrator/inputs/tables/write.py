"""Lays plant tables out as the cells that a planner would type, and as CSV files."""

from collections.abc import Iterator
from datetime import time, timedelta
from typing import Any

from orchestrator.csv_text import input_csv
from orchestrator.inputs.tables.calendars import DAY
from orchestrator.inputs.tables.cells import Cell, text_of
from orchestrator.inputs.tables.model import ROW_TYPES, PlantTables
from orchestrator.inputs.tables.schema import Column, Row, columns_of
from orchestrator.inputs.tables.settings import SettingRow
from orchestrator.inputs.tables.weekdays import WEEKDAYS


def sheets_of(tables: PlantTables) -> Iterator[tuple[type[Row], list[list[Cell]]]]:
    """Each table with its rows, without the header."""
    settings = tables.settings
    yield (
        SettingRow,
        [
            ["start", settings.start],
            ["time_zone", settings.time_zone],
            ["name", settings.name],
            ["objectives", "|".join(settings.objectives)],
            ["margin", _hours(settings.margin or None)],
            ["min_rest", _hours(settings.min_rest)],
        ],
    )
    for table, row_type in ROW_TYPES.items():
        columns = columns_of(row_type)
        yield row_type, [[_as_typed(row, one) for one in columns] for row in tables.rows(table)]


def _hours(minutes: int | None) -> str:
    return "" if minutes is None else f"{minutes} min" if minutes % 60 else f"{minutes // 60} h"


def _as_typed(row: Row, column: Column) -> Cell:
    """The row's cell. A planner writes whole days as such, and leaves out a 0 that another cell makes needless."""
    value = getattr(row, column.field)
    if not value and any(getattr(row, other) for other in column.blank_if):
        return ""
    if column.kind.form == "duration" and value and value % DAY == 0:
        return f"{int(value) // DAY} d"
    return cell_of(value, column)


def csv_files(tables: PlantTables) -> dict[str, bytes]:
    """Each table as a CSV file, by file name."""
    files = {}
    for row_type, rows in sheets_of(tables):
        header = [column.header for column in columns_of(row_type)]
        files[f"{row_type.table}.csv"] = input_csv([header, *(map(text_of, row) for row in rows)])
    return files


def cell_of(value: Any, column: Column) -> Cell:
    """A value as the cell that is read back as that value."""
    form = column.kind.form
    if value is None or (value == column.default and form in ("duration", "text") and not column.required):
        return ""
    if form == "list":
        return "|".join(value) or ("-" if column.default is None else "")
    if form == "percents":
        return "|".join(f"{crew}={percent}%" for crew, percent in value.items())
    if form == "flag":
        return "yes" if value else "no"
    if form == "days":
        names = [WEEKDAYS[day][:3].title() if isinstance(day, int) else day.isoformat() for day in value]
        is_range = len(value) > 2 and isinstance(value[0], int) and value == tuple(range(7))[value[0] :][: len(value)]
        return f"{names[0]}-{names[-1]}" if is_range else "|".join(names)
    if form == "time":
        return timedelta(minutes=value)
    if form in ("start", "end") and value.time() == time():
        value = value.date()
        if form == "end":
            value -= timedelta(days=1)  # A date alone means the end of its day.
    cell: Cell = float(value) if form in ("number", "duration") else value
    return cell
