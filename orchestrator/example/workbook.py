"""Writes plant tables as a workbook to start from, with a guide to each column."""

import io
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from functools import cache
from textwrap import wrap
from typing import Any

import xlsxwriter

from orchestrator.inputs.tables.cells import Cell, text_of
from orchestrator.inputs.tables.model import PlantTables
from orchestrator.inputs.tables.read import GUIDE
from orchestrator.inputs.tables.schema import Row, columns_of
from orchestrator.inputs.tables.settings import SETTINGS, SettingRow
from orchestrator.inputs.tables.write import sheets_of

DARK = "#1F3A5F"
PALE = "#DCE6F2"
GREY = "#595959"
GUIDE_WIDTHS = (28, 24, 100)
_NUMBER_FORMATS: dict[type, str] = {datetime: "yyyy-mm-dd hh:mm", date: "yyyy-mm-dd", timedelta: "hh:mm"}
_INTRODUCTION = (
    "This is a synthetic plant. Replace its rows with your own, and empty the optional sheets that you do not need.",
    "Check it:   pharmsched validate plant.xlsx",
    "Plan it:   pharmsched solve plant.xlsx --out plan      (add --orders FILE for this week's export)",
    "Dark headers are required. Lists are separated by |. Columns of your own are carried along.",
)


def workbook_bytes(tables: PlantTables, rules: Sequence[tuple[str, str, str]] = ()) -> bytes:
    """The tables as an xlsx file: the guide, which begins with these `rules`, and then a sheet for each table."""
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        writer = _TemplateWriter(book)
        sheets = list(sheets_of(tables))
        writer.guide([row_type for row_type, _ in sheets], rules)
        for row_type, rows in sheets:
            writer.table(row_type, rows)
    return output.getvalue()


class _TemplateWriter:
    def __init__(self, book: Any) -> None:
        self.book = book
        self.style = cache(lambda **properties: book.add_format({"valign": "vcenter", **properties}))

    def header_style(self, required: bool) -> Any:
        return self.style(bold=True, font_color="white" if required else DARK, bg_color=DARK if required else PALE)

    def add_sheet(self, name: str) -> Any:
        sheet = self.book.add_worksheet(name)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return sheet

    def guide(self, row_types: list[type[Row]], rules: Sequence[tuple[str, str, str]]) -> None:
        sheet = self.add_sheet(GUIDE)
        sheet.hide_gridlines(2)
        for index, width in enumerate(GUIDE_WIDTHS):
            sheet.set_column(index, index, width)
        sheet.set_row(0, 32)
        sheet.write_string(0, 0, "Plant tables for pharmsched", self.style(bold=True, font_size=18, font_color=DARK))
        sheet.write_column(1, 0, _INTRODUCTION, self.style(font_color=GREY))
        at = len(_INTRODUCTION) + 2
        if rules:
            at = self.rules(sheet, at, rules)
        for row_type in row_types:
            title = self.style(bold=True, font_size=13, font_color=DARK, bottom=1, underline=1)
            sheet.set_row(at, 22)
            sheet.write_url(at, 0, f"internal:{row_type.table}!A1", title, row_type.table)
            about = ["required" if row_type.required else "optional", row_type.__doc__ or ""]
            sheet.write_row(at, 1, about, self.style(italic=True, font_color=GREY, bottom=1))
            entries = [(column.header, column.required, column.help) for column in columns_of(row_type)]
            if row_type is SettingRow:
                required_first = sorted(SETTINGS.items(), key=lambda item: not item[1].required)
                entries = [(name, setting.required, setting.help) for name, setting in required_first]
            for name, required, meaning in entries:
                at += 1
                sheet.write_string(at, 1, name, self.header_style(required))
                sheet.write_string(at, 2, meaning, self.style(indent=1))
            at += 2

    def rules(self, sheet: Any, at: int, rules: Sequence[tuple[str, str, str]]) -> int:
        """Write what the plant's rules are, from this row on. Returns the row at which the guide goes on."""
        sheet.set_row(at, 22)
        title = self.style(bold=True, font_size=13, font_color=DARK, bottom=1)
        sheet.write_row(at, 0, ["The rules of this plant", "", ""], title)
        for table, topic, text in rules:
            at += 1
            sheet.set_row(at, 4 + 15 * len(wrap(text, GUIDE_WIDTHS[2])))
            sheet.write_url(at, 0, f"internal:{table}!A1", self.style(font_color=DARK, underline=1), table)
            sheet.write_string(at, 1, topic, self.style(bold=True, font_color=DARK))
            sheet.write_string(at, 2, text, self.style(indent=1, text_wrap=True))
        return at + 2

    def table(self, row_type: type[Row], rows: list[list[Cell]]) -> None:
        sheet = self.add_sheet(row_type.table)
        columns = columns_of(row_type)
        sheet.set_tab_color(DARK if row_type.required else PALE)
        sheet.freeze_panes(1, 1)
        sheet.repeat_rows(0)
        sheet.set_row(0, 22)
        sheet.autofilter(0, 0, len(rows), len(columns) - 1)
        for index, column in enumerate(columns):
            # As text, an id that is typed in keeps its leading zeros and does not turn into a date.
            is_name = column.kind.form in ("text", "list", "days", "percents") and row_type is not SettingRow
            plain = self.style(num_format="@" if is_name else "General", align="left")
            width = max([len(column.header) + 3, *(len(text_of(row[index])) for row in rows)])
            if column.kind.form in ("start", "end"):
                width = max(width, len("2027-01-31 14:00"))
            sheet.set_column(index, index, min(width, 110) + 2, plain)
            sheet.write_string(0, index, column.header, self.header_style(column.required))
            sheet.write_comment(0, index, column.help, {"x_scale": 2, "font_size": 10})
            if column.kind.form == "flag":
                sheet.data_validation(1, index, 5000, index, {"validate": "list", "source": ["yes", "no"]})
            for at, cell in enumerate((row[index] for row in rows), 1):
                if code := _NUMBER_FORMATS.get(type(cell)):
                    sheet.write_datetime(at, index, cell, self.style(num_format=code, align="left"))
                elif cell != "":
                    write = sheet.write_string if isinstance(cell, str) else sheet.write_number
                    write(at, index, cell, plain)
