"""Accounts for the rows above a table's header, and knows them again at the top of later pages."""

import re

from orchestrator.inputs.tables.cells import Cell, Line, Sheet, quoted, text_of
from orchestrator.inputs.tables.findings import Findings, Spot
from orchestrator.inputs.tables.headers import Headers, Layout
from solvers.error_collector import listing

_PAGE = re.compile(r"(?:page|seite|p[aá]gina|pag\.)[ :]*\d+(?: ?(?:/|of|von|de|di|sur) ?\d+)?", re.IGNORECASE)


class Titles:
    """The filled rows above a header."""

    def __init__(self, above: list[Line], layout: Layout) -> None:
        self.above = above
        self.layout = layout
        self.wordings = {wording for _, cells in above if re.search(r"[^\W\d]{3}", wording := _wording(cells))}

    def is_repeated(self, cells: list[Cell]) -> bool:
        """Whether a row repeats a title, but for its numbers."""
        return _wording(cells) in self.wordings

    def report(self, sheet: Sheet, below: list[Line], headers: Headers, findings: Findings) -> None:
        """Refuse the rows if some seem to be data, and else say that they are left out."""
        header = self.layout.header_row + 1
        earlier = next((number for number, cells in self.above if headers.is_header(cells)), header)
        under_earlier = [line for line in self.above if line[0] > earlier and not headers.is_header(line[1])]
        if data := [line for line in under_earlier if sum(cell != "" for cell in line[1]) > 1]:
            advice = f"rows {earlier} and {header} are both headers; put all rows under one"
            findings.mistake(Spot(sheet.place), f"{advice}, or {described(data)} would be left out")
        elif data := [line for line in self.above if self._is_like_data(line[1], below, headers)]:
            cause = f"the header is in row {header}, below what looks like data: {described(data)}"
            findings.mistake(Spot(sheet.place), f"{cause}; move the header to the top, or delete what is above it")
        elif self.above:
            findings.warn(Spot(sheet.place), f"left out, as the header is in row {header}: {described(self.above)}")

    def _is_like_data(self, cells: list[Cell], below: list[Line], headers: Headers) -> bool:
        """Whether a row has all required cells, and shares a value with the rows of data."""
        columns = self.layout.columns
        filled = [index for index in columns if index < len(cells) and cells[index] != ""]
        if len(filled) < 2 or any(column.required and index not in filled for index, column in columns.items()):
            return False
        if headers.likeness(cells) or any(text_of(cell).endswith(":") for cell in cells):  # such as 'Product: A'
            return False
        return any(cells[index] == row[index] for index in filled for _, row in below)


def is_page_number(cells: list[Cell]) -> bool:
    """Whether a row says no more than 'Page 2 of 3'."""
    return bool(_PAGE.fullmatch(_joined(cells)))


def described(lines: list[Line]) -> str:
    """Rows for a message: the number and the text of the first few."""
    return listing(f"row {number} ({quoted(_joined(cells))})" for number, cells in lines)


def _joined(cells: list[Cell]) -> str:
    return " ".join(" ".join(map(text_of, cells)).split())


def _wording(cells: list[Cell]) -> str:
    return re.sub(r"\d+", "0", _joined(cells))
