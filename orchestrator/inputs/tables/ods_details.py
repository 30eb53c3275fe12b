"""What calamine leaves out of an ods file: merged cells and error cells. It also lays out all sheets on opening."""

import io
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from html import unescape
from zipfile import ZipFile

from orchestrator.inputs.tables.grid import Merge
from orchestrator.inputs.tables.sheet_size import (
    Position,
    require_compact,
    require_few_rows,
    require_small_part,
    split_stream,
)

CONTENT = "content.xml"
_ERROR = b'office:string-value="" calcext:value-type="error"'
_FILLED = b"office:value-type"
_TABLE = re.compile(rb"""<table:table\s[^>]*?table:name=(["'])(.*?)\1""")
_ROW = re.compile(rb"<table:table-row(?=[\s/>])([^>]*)")
_CELL = re.compile(rb"""<table:(?:covered-)?table-cell((?:[^>"]++|"[^"]*+")*+)""")
_COUNT = re.compile(rb"""table:number-(\w+-\w+)=["'](\d{1,9})""")


@dataclass
class _Extent:
    """How far the reading of a sheet has come."""

    name: str
    most_rows: int
    next_row: int = 0
    filled_rows: int = 0
    filled_cells: int = 0
    lowest: Position = (0, 0)
    rightmost: Position = (0, 0)
    merges: list[Merge] = field(default_factory=list)

    def add_rows(self, markup: bytes) -> None:
        """Take in rows of which only the last can have cells."""
        repeats = 0
        for attributes in _ROW.findall(markup):
            repeats = _counts(attributes).get(b"rows-repeated", 1)
            self.next_row += repeats
        if (last := markup.rfind(_FILLED)) < 0:
            return
        self.filled_rows += repeats
        require_few_rows(self.filled_rows, self.most_rows, self.name)
        self.filled_cells += repeats * markup.count(_FILLED)
        width = self._width(markup[: markup.find(b">", last)], self.next_row - repeats)
        self.lowest = self.next_row - 1, width - 1
        if width - 1 > self.rightmost[1]:
            self.rightmost = self.lowest

    def _width(self, markup: bytes, row: int) -> int:
        """The number of columns in a row's markup. Notes its merged cells."""
        if b"columns-repeated" not in markup and b"-spanned" not in markup:
            return markup.count(b"<table:table-cell") + markup.count(b"<table:covered-table-cell")
        column = 0
        for attributes in _CELL.findall(markup):
            counts = _counts(attributes)
            height = counts.get(b"rows-spanned", 1)
            width = counts.get(b"columns-spanned", 1)
            if height > 1 or width > 1:
                self.merges.append(((row, column), (row + height - 1, column + width - 1)))
            column += counts.get(b"columns-repeated", 1)
        return column


def _counts(attributes: bytes) -> dict[bytes, int]:
    return {name: int(count) for name, count in _COUNT.findall(attributes)} if b"number-" in attributes else {}


def merges_by_sheet(ods: ZipFile, most_rows: Callable[[str], int]) -> dict[str, list[Merge]]:
    """The merged ranges of each sheet. Refuses a sheet that is too large, or has far stray cells."""
    require_small_part(ods.getinfo(CONTENT).file_size)
    sheets: list[_Extent] = []
    with ods.open(CONTENT) as stream:
        for markup in split_stream(stream, b"</table:table-row>"):
            start = 0
            for found in _TABLE.finditer(markup):
                name = unescape(found[2].decode())
                sheets.append(_Extent(name, most_rows(name)))
                start = found.end()
            if sheets:
                sheets[-1].add_rows(markup[start:])
    for sheet in sheets:
        require_compact(sheet.name, sheet.lowest, sheet.rightmost, sheet.filled_cells)
    return {sheet.name: sheet.merges for sheet in sheets}


def with_errors_as_text(ods: ZipFile) -> bytes:
    """A copy of the file whose error cells hold text, since calamine gives them as empty."""
    copy = io.BytesIO()
    with ZipFile(copy, "w") as archive:
        for name in {"mimetype", "META-INF/manifest.xml", CONTENT}.intersection(ods.namelist()):
            archive.writestr(name, ods.read(name).replace(_ERROR, b'office:string-value="#ERROR!"'))
    return copy.getvalue()
