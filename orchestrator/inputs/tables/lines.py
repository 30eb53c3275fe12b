"""Tells the rows of data from the blank rows, ruled lines, repeated headers and totals among them."""

import re

from orchestrator.inputs.tables.cells import Cell, Sheet, bare, column_letters, text_of
from orchestrator.inputs.tables.findings import Findings, Spot
from orchestrator.inputs.tables.headers import Layout

Line = tuple[int, list[Cell]]  # a row's number and its cells

_TOTALS = {"total", "totals", "grandtotal", "subtotal", "sum", "summe", "gesamt", "totale"}
_UNIT = re.compile(r"[(\[].*[)\]]|[^\d#]{1,12}")


def data_lines(sheet: Sheet, layout: Layout, findings: Findings, table: str) -> list[Line]:
    """The rows of data below the header, all of one width. Filled columns with no header are added to `layout`."""
    header = sheet.rows[layout.header_row]
    below = enumerate(sheet.rows[layout.header_row + 1 :], layout.header_row + 2)
    lines = [(number, cells) for number, cells in below if cells.count("") < len(cells) and cells != header]
    if sheet.separator:
        lines = _of_right_width(sheet, header, lines, findings, table)
    width = max([len(header), *(len(cells) for _, cells in lines)])
    required = [index for index, column in layout.columns.items() if column.required]
    kept = []
    for number, cells in lines:
        cells += [""] * (width - len(cells))
        if _is_ruled(cells):
            continue
        is_incomplete = "" in map(cells.__getitem__, required)
        if is_incomplete and _is_total(cells, layout, Spot(sheet.place, number), findings):
            continue
        kept.append((number, cells))
    if kept and _is_units(kept[0][1], layout):
        advice = "delete it, and put a unit other than minutes in the header or the cells: 'minutes (h)', '1.5 h'"
        findings.mistake(Spot(sheet.place, kept.pop(0)[0]), f"this looks like a row of units; {advice}")
    for index in set(range(width)).difference(layout.columns, layout.carried):
        if filled := next((number for number, cells in kept if cells[index] != ""), 0):
            layout.carried[index] = f"column {column_letters(index)}"
            findings.warn(Spot(sheet.place, filled, column_letters(index)), "has no header, so is only carried along")
    return kept


def _of_right_width(sheet: Sheet, header: list[Cell], lines: list[Line], findings: Findings, table: str) -> list[Line]:
    """The lines that have no more filled cells than the header.

    A separator inside a value, such as a decimal comma, shifts the cells after it into the wrong columns.
    """
    ragged = any(len(cells) <= len(header) for _, cells in lines)
    kept = []
    for number, cells in lines:
        if len(cells) > len(header):
            spot = Spot(sheet.place, number)
            cause = f"has {len(cells)} cells, but the header has {len(header)}; quote a value with {sheet.separator!r}"
            if any(cell != "" for cell in cells[len(header) :]):
                findings.mistake(spot, cause)
                findings.unread.add(table)
                continue
            if ragged:
                findings.warn(spot, cause)
        kept.append((number, cells))
    return kept


def _is_ruled(cells: list[Cell]) -> bool:
    return all(isinstance(cell, str) and not cell.strip("-=_+:") for cell in cells)


def _is_total(cells: list[Cell], layout: Layout, spot: Spot, findings: Findings) -> bool:
    if not any(bare(text_of(cell)) in _TOTALS for cell in cells):
        return False
    names = [cells[index] for index, column in layout.columns.items() if column.kind.form in ("text", "list")]
    if any(cell != "" and bare(text_of(cell)) not in _TOTALS for cell in names):
        return False
    findings.warn(spot, "is left out, as it is a row of totals")
    return True


def _is_units(cells: list[Cell], layout: Layout) -> bool:
    measures = [cells[i] for i, column in layout.columns.items() if column.kind.form in ("number", "duration")]
    unnamed = any(
        cells[i] == "" for i, column in layout.columns.items() if column.required and column.kind.form == "text"
    )
    filled = [text_of(cell) for cell in measures if cell != ""]
    return unnamed and bool(filled) and all(map(_UNIT.fullmatch, filled))
