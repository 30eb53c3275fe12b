"""Lays tables out as Excel sheets that are ready to filter and to print."""

from collections.abc import Callable, Sequence
from datetime import datetime, timedelta
from functools import cache
from math import ceil
from textwrap import wrap
from typing import Any

from xlsxwriter.utility import xl_range

from orchestrator.clock import Clock
from orchestrator.reports.table import Cell, ColumnKind, ReportColumn, Table

_EXCEL_EPOCH = datetime(1899, 12, 30)
_A4 = 9
_MOST_PAGE_BREAKS = 1023
_LINE_HEIGHT = 15
_DATE_WIDTH = 23
_BUTTON = 4  # the room that a header leaves for its indent and its filter button
_TALLEST = 400
_WRAPPED: dict[ColumnKind, int] = {"prose": 75, "names": 30}  # the width beyond which these wrap
_WIDEST = 45
_PORTRAIT_WIDTH = 95
_TEXTS = ("text", "names", "status", "prose")

_HEADER = {
    "bold": True,
    "font_color": "#FFFFFF",
    "bg_color": "#1F3A5F",
    "text_wrap": True,
    "valign": "top",
    "indent": 1,
}
_STATUS_STYLES: dict[str, dict[str, object]] = {
    "missed deadline": {"bold": True, "font_color": "#FFFFFF", "bg_color": "#A61C1C"},
    "late": {"bold": True, "font_color": "#8A1212", "bg_color": "#FAD7D4"},
    "at risk": {"font_color": "#6B4A00", "bg_color": "#FFEDB8"},
}


class SheetWriter:
    """Adds tables to an xlsxwriter workbook. With a clock, moments show as dates and spans as hours."""

    def __init__(self, book: Any, clock: Clock | None, footer: str) -> None:
        self._book = book
        self._clock = clock
        self._footer = footer
        self._serial = cache(self._excel_date)
        self._format = cache(self._new_format)
        self._numbers: dict[ColumnKind, str] = {
            "count": "#,##0",
            "number": "General",
            "change": "+0%;-0%;0%",
            "moment": "ddd yyyy-mm-dd hh:mm" if clock else "#,##0",
            "span": "#,##0.0" if clock else "#,##0",
            "prose": "General",
        }

    def add(self, name: str, table: Table) -> None:
        """Add a sheet with this name that holds the table."""
        sheet = self._book.add_worksheet(name)
        by_column = list(zip(*table.rows, strict=True)) or [()] * len(table.columns)
        shown = [
            (column, cells)
            for column, cells in zip(table.columns, by_column, strict=True)
            if not column.optional or any(cell not in (None, "") for cell in cells)
        ]
        widths = [self._width(column, cells) for column, cells in shown]
        for at, (column, cells) in enumerate(shown):
            sheet.set_column(at, at, widths[at])
            header = self._book.add_format({**_HEADER, "align": _alignment(column.kind)})
            sheet.write_string(0, at, self._title(column), header)
            self._fill(sheet, at, column.kind, cells)
        titles = [len(wrap(self._title(column), widths[at] - _BUTTON)) for at, (column, _) in enumerate(shown)]
        sheet.set_row(0, _LINE_HEIGHT * min(4, max(titles)) + 3)
        _heighten_wrapped_rows(sheet, shown)
        last = len(table.rows), len(shown) - 1
        sheet.autofilter(0, 0, *last)
        sheet.freeze_panes(1, 1)
        sheet.ignore_errors({"number_stored_as_text": xl_range(0, 0, *last)})
        if table.rows:
            self._draw_row_lines(sheet, table.grouped_by, last)
        self._set_up_printing(sheet, table, sum(widths))

    def _fill(self, sheet: Any, at: int, kind: ColumnKind, cells: Sequence[Cell]) -> None:
        style = self._format(kind, "")
        if kind in _TEXTS:
            for row, text in enumerate(cells, start=1):
                if text:
                    sheet.write_string(row, at, str(text), self._format(kind, text) if kind == "status" else style)
            return
        dated: dict[ColumnKind, Callable[[Any], float]] = {"moment": self._serial, "span": lambda minutes: minutes / 60}
        convert = dated.get(kind) if self._clock else None
        for row, number in enumerate(cells, start=1):
            if number is not None:
                sheet.write_number(row, at, convert(number) if convert else number, style)

    def _draw_row_lines(self, sheet: Any, grouped_by: int, last: tuple[int, int]) -> None:
        """Lines between rows, drawn by the sheet, so that they are still right after the user has sorted it."""
        new_group = ",".join(f"${letter}2<>${letter}1" for letter in "ABC"[:grouped_by]) or "FALSE"
        for where, colour in ((f"=OR({new_group})", "#1F3A5F"), ("=TRUE", "#D9D9D9")):
            line = self._book.add_format({"top": 1, "top_color": colour})
            sheet.conditional_format(1, 0, *last, {"type": "formula", "criteria": where, "format": line})

    def _excel_date(self, minute: int) -> float:
        assert self._clock is not None
        return (self._clock.local(minute).replace(tzinfo=None) - _EXCEL_EPOCH) / timedelta(days=1)

    def _new_format(self, kind: ColumnKind, status: str) -> Any:
        # The text format keeps `=1+1` and `007` as they are even after the user has edited the cell.
        style = {"num_format": self._numbers.get(kind, "@"), "valign": "top", "text_wrap": kind in _WRAPPED}
        return self._book.add_format(
            {**style, "align": _alignment(kind), "indent": 1, **_STATUS_STYLES.get(status, {})}
        )

    def _title(self, column: ReportColumn) -> str:
        units = {"span": " (h)"} if self._clock else {"span": " (min)", "moment": " (min)"}
        return column.title + units.get(column.kind, "")

    def _width(self, column: ReportColumn, cells: Sequence[Cell]) -> int:
        if column.kind == "moment" and self._clock:
            return _DATE_WIDTH
        if column.kind in _TEXTS:
            content = ceil(1.1 * max((len(str(cell)) for cell in set(cells) if cell), default=0)) + 3
        else:
            content = len(f"{max((abs(cell) for cell in cells if isinstance(cell, int | float)), default=0):,.1f}") + 3
        words = self._title(column).split() or [""]
        title = max(*map(len, words), min(10, len(self._title(column)))) + _BUTTON + 1
        return min(max(content, title), _WRAPPED.get(column.kind, _WIDEST))

    def _set_up_printing(self, sheet: Any, table: Table, width: int) -> None:
        if width > _PORTRAIT_WIDTH:
            sheet.set_landscape()
        sheet.set_paper(_A4)
        sheet.set_margins(left=0.4, right=0.4, top=0.75, bottom=0.7)
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(0)
        sheet.set_header("&L&B&A")
        sheet.set_footer(f"&L{self._footer}&RPage &P of &N")
        if table.page_each:
            breaks = [at + 1 for at in range(1, len(table.rows)) if table.rows[at][0] != table.rows[at - 1][0]]
            sheet.set_h_pagebreaks(breaks[:_MOST_PAGE_BREAKS])


def _alignment(kind: ColumnKind) -> str:
    return "left" if kind in _TEXTS or kind == "moment" else "right"


def _heighten_wrapped_rows(sheet: Any, columns: Sequence[tuple[ReportColumn, Sequence[Cell]]]) -> None:
    """Make rows with wrapped text tall enough. Not every spreadsheet does this by itself when it opens a file."""
    lines: dict[int, int] = {}
    for column, cells in columns:
        if column.kind in _WRAPPED:
            letters = _WRAPPED[column.kind] - 5
            for row, text in enumerate(cells, start=1):
                if isinstance(text, str) and len(text) > letters:
                    lines[row] = max(lines.get(row, 1), ceil(len(text) / letters))
    for row, count in lines.items():
        sheet.set_row(row, min(_TALLEST, _LINE_HEIGHT * count))
