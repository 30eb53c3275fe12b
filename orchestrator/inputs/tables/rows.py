"""Turns a sheet into typed rows."""

from typing import TypeVar

from orchestrator.inputs.tables.cells import Sheet, text_of
from orchestrator.inputs.tables.column_values import column_values
from orchestrator.inputs.tables.findings import Findings
from orchestrator.inputs.tables.headers import Headers
from orchestrator.inputs.tables.lines import data_lines
from orchestrator.inputs.tables.model import Settings
from orchestrator.inputs.tables.schema import Row, columns_of

R = TypeVar("R", bound=Row)


def read_rows(sheet: Sheet, row_type: type[R], settings: Settings | None, findings: Findings) -> tuple[R, ...]:
    """The sheet's rows, typed.

    A cell that is wrong is reported and replaced by a placeholder, so that the rest can still be checked.
    """
    if sheet.is_empty:
        return ()
    headers = Headers(row_type, settings.columns if settings else ())
    layout = headers.layout(sheet, findings)
    if layout is None:
        findings.unread.add(row_type.table)
        return ()
    lines = data_lines(sheet, headers, layout, findings)
    values = column_values(sheet, layout, lines, settings, findings)
    for column in columns_of(row_type):
        if column.required and column.field not in values:
            findings.unread.add(row_type.table)
            values[column.field] = [column.default] * len(lines)
    return tuple(
        row_type(
            row=number,
            notes={header: text_of(cells[index]) for index, header in layout.carried.items() if cells[index] != ""},
            **dict(zip(values, row_values, strict=True)),
        )
        for (number, cells), *row_values in zip(lines, *values.values(), strict=True)
    )
