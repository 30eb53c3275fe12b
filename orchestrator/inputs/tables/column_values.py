"""Reads the values of a table's columns, in the notation that its settings, its headers and its cells give."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime, time
from typing import Any

from orchestrator.inputs.tables import dates, days, numbers, units, weekdays
from orchestrator.inputs.tables.cells import (
    Cell,
    CellError,
    FormattedNumber,
    Line,
    Notation,
    Sheet,
    quoted,
    text_of,
)
from orchestrator.inputs.tables.findings import Findings, Spot
from orchestrator.inputs.tables.headers import AMOUNTS, Layout, unit_of
from orchestrator.inputs.tables.model import Settings
from orchestrator.inputs.tables.placeholders import NOTHING, is_error
from orchestrator.inputs.tables.schema import Column
from orchestrator.inputs.tables.xlsx_details import NOT_CALCULATED


def column_values(
    sheet: Sheet, layout: Layout, lines: list[Line], settings: Settings | None, findings: Findings
) -> dict[str, list[Any]]:
    """The values of each column, by field. A cell that is wrong is reported, and gets the column's default."""
    notation = _notation(sheet, layout, lines, settings)
    values = {}
    for index, column in layout.columns.items():
        header = text_of(sheet.rows[layout.header_row][index])
        unit = unit_of(header, column)
        _warn_of_unit(unit, column, Spot(sheet.place, 0, column.header), findings)
        own = replace(notation, unit=unit.factor, warnings={})
        values[column.field] = _parsed(sheet, layout, lines, index, own, findings)
    if "material" in values:
        values["unit"] = _material_units(sheet, layout, lines, values.get("unit") or [""] * len(lines))
    return values


def _warn_of_unit(unit: units.Unit, column: Column, spot: Spot, findings: Findings) -> None:
    if unit.unclear:
        reading = "a bare number is minutes" if column.kind.form == "duration" else "the numbers are not scaled"
        findings.warn(spot, f"{quoted(unit.unclear)} in the header is not understood as a unit, so {reading}")
    elif unit.factor != 1 and column.field == "quantity":
        cause = f"is multiplied by {unit.factor:,}, as its header says"
        findings.warn(spot, f"{cause}; minutes_per_unit and per_unit count for a single unit")


def _material_units(sheet: Sheet, layout: Layout, lines: list[Line], given: list[str]) -> list[str]:
    """Each row's unit: that of its `unit` cell, or else of its quantity's number format or header."""
    header = sheet.rows[layout.header_row]
    for index, column in layout.columns.items():
        if column.field in AMOUNTS:
            usual = unit_of(text_of(header[index]), column).symbol
            given = [unit or _symbol_shown(cells[index], usual) for unit, (_, cells) in zip(given, lines, strict=True)]
    return given


def _symbol_shown(cell: Cell, usual: str) -> str:
    if isinstance(cell, FormattedNumber) and (label := numbers.label_of(cell)):
        return units.amount_unit(label).symbol or usual
    return "" if cell == "" else usual


def _notation(sheet: Sheet, layout: Layout, lines: list[Line], settings: Settings | None) -> Notation:
    """How this table writes numbers and dates: as the settings say, or else as its own cells prove.

    Other tables are no evidence, since an export need not write as the planner does.
    """

    def cells_of(*forms: str) -> list[Cell]:
        indexes = [index for index, column in layout.columns.items() if column.kind.form in forms]
        return list(dict.fromkeys(cells[index] for index in indexes for _, cells in lines))

    dated = [*cells_of("start", "end"), *(part for cell in cells_of("days") for part in days.date_cells(cell))]
    proofs = numbers.decimal_proofs(cells_of("number", "duration"))
    decimal = (settings and settings.decimal) or (next(iter(proofs)) if len(proofs) == 1 else None)
    return Notation(
        decimal=decimal,
        other_decimal=next((cell for mark, cell in proofs.items() if decimal and mark != decimal), ""),
        point_is_likely=sheet.separator == "," and not proofs,
        date_order=(settings and settings.date_order) or dates.date_order(dated),
        near=settings.start.date() if settings and settings.start != datetime.min else None,
        time_zone=settings.time_zone if settings else None,
        languages=weekdays.languages_of(text_of(cell) for cell in cells_of("days") if days.names_weekdays(cell)),
    )


def _parsed(
    sheet: Sheet, layout: Layout, lines: list[Line], index: int, notation: Notation, findings: Findings
) -> list[Any]:
    """The values of one column."""
    column = layout.columns[index]
    cells = [row[index] for _, row in lines]
    if column.kind.form in ("start", "end"):
        cells = _dates_as_meant(cells, column, notation)
    alternatives = {other: one for other, one in layout.columns.items() if one.field in column.blank_if}
    known: dict[Cell, Any] = {}
    for cell in dict.fromkeys(cells):
        try:
            known[cell] = _parse_cell(cell, column, notation)
        except CellError as error:
            known[cell] = error
    values = [known[cell] for cell in cells]
    if column.everyday and column.kind.form == "number" and _holds_no_number(known, column):
        layout.carried[index] = text_of(sheet.rows[layout.header_row][index])
        findings.warn(Spot(sheet.place, 0, column.header), "holds no plain number, so it is only carried along")
        return [column.default] * len(cells)
    for at, value in enumerate(values):
        if isinstance(value, CellError):
            number, row = lines[at]
            values[at] = column.default
            excused = (_says_something(row[other], one, notation) for other, one in alternatives.items())
            if not (_is_blank(cells[at], column) and any(excused)):
                findings.mistake(Spot(sheet.place, number, column.header), str(value), value.kind)
    for warning in notation.warnings.values():
        findings.warn(Spot(sheet.place, 0, column.header), warning)
    return values


def _holds_no_number(parsed: dict[Cell, Any], column: Column) -> bool:
    """Whether all filled cells are texts like `300 kg`, so that the column is the plant's own."""
    filled = [cell for cell in parsed if not _is_blank(cell, column)]
    is_text = (isinstance(cell, str) and not is_error(cell) and any(map(str.isalpha, cell)) for cell in filled)
    return bool(filled) and all(is_text) and all(isinstance(parsed[cell], CellError) for cell in filled)


def _is_blank(cell: Cell, column: Column) -> bool:
    return cell == "" or (cell in NOTHING and column.kind.dash_is_blank)


def _says_something(cell: Cell, column: Column, notation: Notation) -> bool:
    """Whether a cell is filled, and with more than a `no`."""
    with suppress(CellError):
        if column.kind.form == "flag":
            return bool(_parse_cell(cell, column, notation))
    return not _is_blank(cell, column)


def _parse_cell(cell: Cell, column: Column, notation: Notation) -> Any:
    """The value of a cell, or the column's default if the cell is empty."""
    if _is_blank(cell, column):
        if column.required:
            raise CellError("this cell must be filled in")
        return column.default
    if cell == NOT_CALCULATED:
        raise CellError("this formula has no stored result; open the workbook, recalculate it and save it")
    if isinstance(cell, str) and is_error(cell):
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
