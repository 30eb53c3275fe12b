"""Picks the rows of data from a sheet.

Each other row is reported, unless it holds nothing: it is blank, a ruled line, or the header again.
"""

import re

from orchestrator.inputs.tables.cells import Cell, Line, Sheet, column_letters, quoted, text_of
from orchestrator.inputs.tables.findings import Findings, Spot
from orchestrator.inputs.tables.headers import Headers, Layout
from orchestrator.inputs.tables.sheet_size import MAX_CELLS
from orchestrator.inputs.tables.titles import Titles, described, is_page_number
from orchestrator.inputs.tables.totals import Totals

_UNIT = re.compile(r"[(\[].*[)\]]|[^\d#]{1,12}")


def data_lines(sheet: Sheet, headers: Headers, layout: Layout, findings: Findings) -> list[Line]:
    """The rows of data below the header, all of one width. Filled columns with no header are added to `layout`."""
    header = sheet.rows[layout.header_row]
    filled = [(number, cells) for number, cells in enumerate(sheet.rows, 1) if cells != header and _has_content(cells)]
    titles = Titles([line for line in filled if line[0] <= layout.header_row], layout)
    lines = _without_page_titles(sheet, filled[len(titles.above) :], titles, findings)
    lines = _without_headers(sheet, lines, headers, layout, findings)
    lines = _without_stray_cells(sheet, lines, header, findings)
    if sheet.separator:
        lines = _not_too_wide(sheet, header, lines, findings, headers.table)
    widths = {number: len(cells) for number, cells in lines}
    width = max([len(header), *widths.values()])
    if width * len(lines) > MAX_CELLS:
        cause = f"has {len(lines):,} rows of up to {width:,} cells, above the limit of {MAX_CELLS:,} cells"
        findings.mistake(Spot(sheet.place), f"{cause}; delete its stray cells")
        findings.unread.add(headers.table)
        return []
    for _, cells in lines:
        cells += [""] * (width - len(cells))
    lines = _without_totals(sheet, lines, layout, findings)
    if lines and _is_units(lines[0][1], layout):
        advice = "delete it, and put a unit other than minutes in the header or the cells: 'minutes (h)', '1.5 h'"
        findings.mistake(Spot(sheet.place, lines.pop(0)[0]), f"this looks like a row of units; {advice}")
    titles.report(sheet, lines, headers, findings)
    if sheet.separator:
        _report_short_rows(sheet, len(header), {number: widths[number] for number, _ in lines}, findings)
    _report_merged_across(sheet, lines, layout, findings)
    for number, doubt in sheet.doubts:
        findings.warn(Spot(sheet.place, number), doubt)
    for index in set(range(width)).difference(layout.columns, layout.carried):
        if first := next((number for number, cells in lines if cells[index] != ""), 0):
            layout.carried[index] = f"column {column_letters(index)}"
            findings.warn(Spot(sheet.place, first, column_letters(index)), "has no header, so is only carried along")
    return lines


def _has_content(cells: list[Cell]) -> bool:
    """Whether a row is neither blank nor a ruled line."""
    return cells.count("") < len(cells) and any(not isinstance(cell, str) or cell.strip("-=_+:") for cell in cells)


def _without_page_titles(sheet: Sheet, lines: list[Line], titles: Titles, findings: Findings) -> list[Line]:
    header = sheet.rows[titles.layout.header_row]
    required = [index for index, column in titles.layout.columns.items() if column.required]
    is_framed = sheet.separator == "|" and header[0] == ""
    reach = titles.layout.header_row + 1 if titles.above else 0

    def is_title(number: int, cells: list[Cell]) -> bool:
        if is_framed and len(cells) == 1:
            return True
        if any(index >= len(cells) or cells[index] == "" for index in required):
            return titles.is_repeated(cells) or is_page_number(cells)
        return header in sheet.rows[number : number + reach] and titles.is_repeated(cells)

    left_out = [line for line in lines if is_title(*line)]
    if left_out:
        findings.warn(Spot(sheet.place), f"left out, as the title or the foot of a page: {described(left_out)}")
    return _without(lines, left_out)


def _without_headers(
    sheet: Sheet, lines: list[Line], headers: Headers, layout: Layout, findings: Findings
) -> list[Line]:
    """The lines but for headers that are spelt differently. Those that order the columns differently are refused."""
    header = sheet.rows[layout.header_row]
    names = {text_of(header[index]) for index in layout.columns} | {column.header for column in headers.columns}
    words = {spelt for name in names for spelt in (name, name.lower(), name.upper(), name.title())}
    found = [line for line in lines if not words.isdisjoint(line[1]) and headers.is_header(line[1])]
    for number, cells in found:
        if headers.fields(cells) != headers.fields(header):
            cause = f"is a second header, with other columns than row {layout.header_row + 1}"
            findings.mistake(Spot(sheet.place, number), f"{cause}; put all rows under one header")
            findings.unread.add(headers.table)
            return _without([line for line in lines if line[0] < number], found)
    return _without(lines, found)


def _without_stray_cells(sheet: Sheet, lines: list[Line], header: list[Cell], findings: Findings) -> list[Line]:
    """The lines but for those whose only cell is under no header, such as a remark beside the table."""
    headed = [index for index, cell in enumerate(header) if cell != ""]
    found = [
        (number, cells)
        for number, cells in lines
        if len(cells) - cells.count("") == 1 and all(index >= len(cells) or cells[index] == "" for index in headed)
    ]
    if found:
        findings.warn(Spot(sheet.place), f"left out, as a stray cell under no header: {described(found)}")
    return _without(lines, found)


def _without_totals(sheet: Sheet, lines: list[Line], layout: Layout, findings: Findings) -> list[Line]:
    totals = Totals(lines, layout)
    found = [line for at, line in enumerate(lines) if totals.is_total(at)]
    if found:
        findings.warn(Spot(sheet.place), f"left out, as a row of totals: {described(found)}")
    return _without(lines, found)


def _without(lines: list[Line], others: list[Line]) -> list[Line]:
    numbers = {number for number, _ in others}
    return [line for line in lines if line[0] not in numbers]


def _not_too_wide(sheet: Sheet, header: list[Cell], lines: list[Line], findings: Findings, table: str) -> list[Line]:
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


def _report_short_rows(sheet: Sheet, full: int, widths: dict[int, int], findings: Findings) -> None:
    """Warn of rows with fewer cells than the header, unless this file leaves out empty cells as a habit."""
    short = {number: width for number, width in widths.items() if width < full}
    last = len(sheet.rows)  # If the file ends with a line break, this row is empty.
    is_habit = 2 * len(short) > len(widths)
    all_alike = len(widths) > 1 and len(set(widths.values())) == 1
    for number, width in short.items():
        count = f"has {width} of the header's {full} cells"
        if number == last and not all_alike:
            cause = f"{count}, and the file ends in it, so it may be cut short; check its last value"
            findings.warn(Spot(sheet.place, number), cause)
        elif not is_habit:
            cause = f"{count}, and the rest are read as empty; check that it is whole and that no {sheet.separator!r}"
            findings.warn(Spot(sheet.place, number), f"{cause} is missing", "short row")


def _report_merged_across(sheet: Sheet, lines: list[Line], layout: Layout, findings: Findings) -> None:
    rows = dict(lines) if sheet.merged_across else {}
    for top, left, right in sheet.merged_across:
        for index, column in layout.columns.items():
            if left < index <= right and top + 1 in rows and rows[top + 1][index] == "":
                cause = f"is read as empty, as it is merged with {quoted(rows[top + 1][left])} to its left"
                findings.warn(Spot(sheet.place, top + 1, column.header), f"{cause}; unmerge the cells", "merged")


def _is_units(cells: list[Cell], layout: Layout) -> bool:
    measures = [cells[i] for i, column in layout.columns.items() if column.kind.form in ("number", "duration")]
    unnamed = any(
        cells[i] == "" for i, column in layout.columns.items() if column.required and column.kind.form == "text"
    )
    filled = [text_of(cell) for cell in measures if cell != ""]
    return unnamed and bool(filled) and all(map(_UNIT.fullmatch, filled))
