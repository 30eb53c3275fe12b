"""Turns a sheet into typed rows."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime, time
from typing import Any, TypeVar

from orchestrator.inputs.tables import dates, numbers
from orchestrator.inputs.tables.cells import Cell, CellError, Line, Notation, Sheet, quoted, text_of
from orchestrator.inputs.tables.findings import Findings, Spot
from orchestrator.inputs.tables.headers import Headers, Layout
from orchestrator.inputs.tables.lines import data_lines
from orchestrator.inputs.tables.model import Settings
from orchestrator.inputs.tables.schema import Column, Row, columns_of
from orchestrator.inputs.tables.xlsx_details import NOT_CALCULATED

R = TypeVar("R", bound=Row)

_ERROR = re.compile(r"#(?:N/A|NV|[A-Z_/0]+[!?]|##+)|Err:\d+")
_NOTHING = {"-", "\u2013", "\u2014", "NULL", "00.00.0000", "0000-00-00"}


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
    notation = _notation(sheet, layout, lines, settings)
    values = {}
    for index, column in layout.columns.items():
        column_notation = replace(notation, unit=layout.units[index], warnings={})
        values[column.field] = _parsed(sheet, layout, lines, index, column_notation, findings)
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


def _notation(sheet: Sheet, layout: Layout, lines: list[Line], settings: Settings | None) -> Notation:
    """How this table writes numbers and dates: as the settings say, or else as its own cells prove.

    Other tables are no evidence, since an export need not write as the planner does.
    """

    def cells_of(*forms: str) -> set[Cell]:
        indexes = [index for index, column in layout.columns.items() if column.kind.form in forms]
        return {cells[index] for index in indexes for _, cells in lines}

    return Notation(
        decimal=(settings and settings.decimal) or numbers.decimal_mark(cells_of("number", "duration")),
        point_is_likely=sheet.separator == ",",
        date_order=(settings and settings.date_order) or dates.date_order(cells_of("start", "end")),
        near=settings.start.date() if settings and settings.start != datetime.min else None,
    )


def _parsed(
    sheet: Sheet, layout: Layout, lines: list[Line], index: int, notation: Notation, findings: Findings
) -> list[Any]:
    """The values of one column."""
    column = layout.columns[index]
    cells = [row[index] for _, row in lines]
    if column.kind.form in ("start", "end"):
        cells = _dates_as_meant(cells, column, notation)
    alternatives = [other for other, one in layout.columns.items() if one.field == column.blank_if]
    known: dict[Cell, Any] = {}
    for cell in dict.fromkeys(cells):
        try:
            known[cell] = _parse_cell(cell, column, notation)
        except CellError as error:
            known[cell] = error
    values = [known[cell] for cell in cells]
    for at, value in enumerate(values):
        if isinstance(value, CellError):
            number, row = lines[at]
            values[at] = column.default
            if cells[at] != "" or all(row[other] == "" for other in alternatives):
                findings.mistake(Spot(sheet.place, number, column.header), str(value), value.kind)
    for warning in notation.warnings.values():
        findings.warn(Spot(sheet.place, 0, column.header), warning)
    return values


def _parse_cell(cell: Cell, column: Column, notation: Notation) -> Any:
    """The value of a cell, or the column's default if the cell is empty."""
    if cell == "" or (cell in _NOTHING and column.kind.dash_is_blank):
        if column.required:
            raise CellError("this cell must be filled in")
        return column.default
    if cell == NOT_CALCULATED:
        raise CellError("this formula has no stored result; open the workbook, recalculate it and save it")
    if isinstance(cell, str) and _ERROR.fullmatch(cell):
        raise CellError(f"the cell holds the spreadsheet error {cell}; mend its formula, or type the value")
    return column.kind.parse(cell, notation)


def _dates_as_meant(cells: list[Cell], column: Column, notation: Notation) -> list[Cell]:
    """The cells of a date column, where a time of 00:00 that only the format added is taken off again."""
    distinct: Sequence[Cell] = list(dict.fromkeys(cells))
    real = [cell for cell in distinct if isinstance(cell, date)]
    if real and (text := next(filter(dates.written_either_way, distinct), None)):
        cause = "a spreadsheet that took only some of them for dates may have swapped their day and month"
        notation.warnings["mixed"] = f"some cells are dates and some, like {quoted(text)}, are text; {cause}"
    if column.kind.form != "end":
        return cells
    # Programs write plain dates into cells with a time format. Only another time in the column shows that it counts.
    timed = [cell for cell in real if isinstance(cell, datetime)]
    if timed and all(cell.time() == time() for cell in timed):
        advice = "to mean its start, write 23:59 of the day before"
        notation.warnings["midnight"] = (
            f"every time is 00:00, so each cell is read as a date: the end of that day; {advice}"
        )
        return [cell.date() if isinstance(cell, datetime) else cell for cell in cells]
    texts = [cell for cell in distinct if isinstance(cell, str) and cell]
    typed_as_date = next((cell for cell in timed if cell.time() == time()), None)
    if typed_as_date or (texts and all(re.search(r"[ T]0?0:00(?::00(?:\.0+)?)?$", text) for text in texts)):
        advice = "for its end, show the date alone or write 23:59"
        notation.warnings["midnight"] = (
            f"{quoted(typed_as_date or texts[0])} is read as the start of that day; {advice}"
        )
    return cells
