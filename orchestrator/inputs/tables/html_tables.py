"""Reads the tables of a web page or a web archive (MHTML), which many systems export under the name .xls.

Nothing that a page refers to is fetched.
"""

import email
import re
from contextlib import suppress
from dataclasses import dataclass, field
from html import unescape
from html.parser import HTMLParser

from orchestrator.inputs.tables.cells import Cell, raised, tidy
from orchestrator.inputs.tables.grid import SparseGrid
from orchestrator.inputs.tables.sheet_size import MAX_COLUMNS, MAX_ROWS, require_few_rows
from orchestrator.inputs.text import decode_markup
from solvers.errors import InputError

_SHEET_FILE = re.compile(r"<x:Name>([^<]+)</x:Name>\s*<x:WorksheetSource HRef=\"?(?:[^\">]*/)?([^\">/]+)", re.I)
_SHEET_NAME = re.compile(r"<x:ExcelWorksheet>\s*<x:Name>([^<]+)", re.I)
_WITH_SEPARATOR = re.compile(r"-?\d{1,3}(?:[., ]\d{3})+(?:[.,]\d+)?|-?\d+[.,]\d+")
_NOT_SHOWN = ("script", "style", "title", "comment")
_COMMENT_MARK = ("class", "msocomanch")  # Excel's [1] in a cell that has a comment
_LINE_BREAKS = ("br", "p", "div", "li")


def page_sheets(data: bytes, most_rows: int, code_page: str | None) -> dict[str, SparseGrid]:
    """The one sheet of a web page."""
    _require_few_rows(data, most_rows)
    text = decode_markup(data, code_page)
    name = unescape(found[1]) if (found := _SHEET_NAME.search(text)) else "page"
    return _with_cells({name: _grid(text)})


def archive_sheets(data: bytes, most_rows: int, code_page: str | None) -> dict[str, SparseGrid]:
    """A sheet for each page of a web archive."""
    _require_few_rows(data, most_rows)
    names: dict[str, str] = {}
    sheets: dict[str, SparseGrid] = {}
    for part in email.message_from_bytes(data.removeprefix(b"\xef\xbb\xbf").lstrip()).walk():
        file = re.split(r"[/\\]", str(part.get("Content-Location", "")))[-1]
        page = part.get_payload(decode=True)
        is_page = part.get_content_type() == "text/html" and file != "tabstrip.htm"  # Excel's row of sheet tabs
        if is_page and isinstance(page, bytes) and page.strip():
            _require_few_rows(page, most_rows)
            text = decode_markup(page, code_page, part.get_content_charset())
            names |= {source: unescape(name) for name, source in _SHEET_FILE.findall(text)}
            if (grid := _grid(text)).cells:
                sheets[names.pop(file, f"page {len(sheets) + 1}")] = grid
    return _with_cells(sheets)


def _require_few_rows(data: bytes, most: int) -> None:
    require_few_rows(data.count(b"<tr") + data.count(b"<TR"), most)


def _with_cells(sheets: dict[str, SparseGrid]) -> dict[str, SparseGrid]:
    if not any(grid.cells for grid in sheets.values()):
        advice = "export it again, or open it in a spreadsheet and save it as .xlsx"
        raise InputError(f"this is a web page (HTML) with no table in it; {advice}")
    return sheets


def _grid(text: str) -> SparseGrid:
    """All tables of a page, one below the other, as a spreadsheet shows them. Lists have a table for each page."""
    parser = _TableParser()
    try:
        parser.feed(text)
        parser.close()
    except AssertionError as error:  # how the parser refuses a malformed declaration
        raise InputError(f"line {parser.getpos()[0]}: this web page (HTML) is damaged: {error}") from None
    if parser.open_tables:
        raise InputError("this web page (HTML) ends inside a table, so it is cut short; export it again")
    grid = SparseGrid()
    top = 0
    for rows in parser.tables:
        merged_until: dict[int, int] = {}  # by column, the first row below a merged cell
        for at, row in enumerate(rows, top):
            column = 0
            for cell in row:
                while merged_until.get(column, 0) > at:
                    column += 1
                height = min(cell.span("rowspan", MAX_ROWS), top + len(rows) - at)
                width = cell.span("colspan", MAX_COLUMNS)
                grid.put((at, column), cell.value(), height, width)
                if height > 1:
                    merged_until |= dict.fromkeys(range(column, column + width), at + height)
                column += width
        top += len(rows)
    return grid


@dataclass(slots=True)
class _HtmlCell:
    attributes: dict[str, str | None]
    texts: list[str] = field(default_factory=list)

    def span(self, name: str, most: int) -> int:
        digits = (self.attributes.get(name) or "").strip()[:9]
        return min(max(int(digits), 1), most) if digits.isdecimal() else 1

    def value(self) -> Cell:
        text = tidy(re.sub(" +", " ", "".join(self.texts)))
        # Spreadsheets store the exact number beside the rounded one that they show.
        exact = self.attributes.get("x:num") or self.attributes.get("sdval")
        if exact and _WITH_SEPARATOR.fullmatch(text):
            with suppress(ValueError):
                return float(exact)
        return text


@dataclass
class _OpenTable:
    rows: list[list[_HtmlCell]] = field(default_factory=list)
    cell: _HtmlCell | None = None
    in_row: bool = False


class _TableParser(HTMLParser):
    """Gathers the rows of each table. As in a browser, the end tags of rows and cells may be left out."""

    def __init__(self) -> None:
        super().__init__()
        self.tables: list[list[list[_HtmlCell]]] = []
        self.open_tables: list[_OpenTable] = []
        self._not_shown = ""  # the open tag whose text is no part of a cell
        self._is_raised = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in _NOT_SHOWN or _COMMENT_MARK in attrs:
            self._not_shown = tag
        self._is_raised = tag == "sup" or (self._is_raised and tag not in ("td", "th"))
        if tag == "table":
            self.open_tables.append(_OpenTable())
            self.tables.append(self.open_tables[-1].rows)
        if not self.open_tables:
            return
        table = self.open_tables[-1]
        if tag == "tr" or (tag in ("td", "th") and not table.in_row):
            table.rows.append([])
            table.in_row = True
            table.cell = None
        if tag in ("td", "th"):
            self._not_shown = ""
            table.cell = _HtmlCell(dict(attrs))
            table.rows[-1].append(table.cell)
        elif tag in _LINE_BREAKS and table.cell:
            table.cell.texts.append("\n")

    def handle_endtag(self, tag: str) -> None:
        self._is_raised &= tag != "sup"
        if tag == self._not_shown:
            self._not_shown = ""
        if not self.open_tables:
            return
        if tag == "table":
            self._close_table()
        elif tag in ("body", "html"):
            self.open_tables.clear()
        elif tag in ("td", "th", "tr"):
            self.open_tables[-1].cell = None
            self.open_tables[-1].in_row = tag != "tr"

    def handle_data(self, data: str) -> None:
        if not self._not_shown and self.open_tables and (cell := self.open_tables[-1].cell):
            data = raised(data) if self._is_raised else data
            cell.texts.append(data.replace("\n", " ").replace("\t", " "))

    def _close_table(self) -> None:
        """End a table. One with a single filled cell only lays out the text of the cell around it."""
        rows = self.open_tables.pop().rows
        if self.open_tables and (around := self.open_tables[-1].cell):
            filled = [cell for row in rows for cell in row if cell.value() != ""]
            if len(filled) <= 1:
                around.texts += [text for cell in filled for text in cell.texts]
                rows.clear()
