"""Splits delimited text into a sheet."""

import csv
import re
from collections.abc import Callable, Iterable, Sequence
from itertools import islice

from orchestrator.inputs.tables.cells import Cell, Sheet, tidy
from orchestrator.inputs.tables.sheet_size import MAX_CELLS, require_few_rows
from solvers.errors import InputError

HEADER_WITHIN = 50  # rows
_SEPARATORS = ",;\t|"
_NEVER_IN_TEXT = "\t|"  # Programs that separate with these often write no quotes, so a quote may be plain text.
_MAX_LINE = 1_000_000  # characters
_MAX_LINES = 3_000_000  # with the empty ones
_SEPARATOR_LINE = re.compile(r'\s*"?sep=(.)"?[,;\t ]*(?=\n|$)', re.IGNORECASE)
_AS_FORMULA = re.compile(r'="([^"]*)"')  # how exports keep a spreadsheet from dropping leading zeros
_FENCE = re.compile(r"^```\w* *$", re.MULTILINE)
_FILLED_ROW = re.compile(rb'(?=[^\s,;|\0])(?:[^"\r\n]++|"[^"]{0,5000}+"|")++')
_QUOTED = re.compile(r'"((?:[^"]|"")*+)"')
_FRAMED_CELL = re.compile(r'( *"[^"]*" *|[^|]*)\|')
_QUOTE_ADVICE = 'close it, and write a quote inside a quoted cell twice ("")'


def require_small_csv(data: bytes, most_rows: int) -> None:
    """Refuse a file with too many rows or cells, before it is decoded."""
    lines = max(data.count(b"\n"), data.count(b"\r")) + 1
    if lines > most_rows:
        require_few_rows(sum(1 for _ in islice(_FILLED_ROW.finditer(data), most_rows + 1)), most_rows)
    if lines > _MAX_LINES:
        raise InputError(f"the file has more than {_MAX_LINES:,} lines; delete the empty ones")
    if len(data) > MAX_CELLS and max(map(data.count, _SEPARATORS.encode())) > MAX_CELLS:
        raise InputError(f"the table has more than {MAX_CELLS:,} cells; delete the columns that are not needed")


def parse_csv(text: str, place: str, likeness: Callable[[Sequence[Cell]], int]) -> Sheet:
    """The sheet in the text of a CSV file.

    Unless a `sep=` line names the separator, it is the one under which some row is most like the header, as `likeness`
    scores it.
    """
    if "```" in text:
        text = _FENCE.sub("", text) + "\n"
    if declared := _SEPARATOR_LINE.match(text):
        text = text[declared.end() :]
    lines = text.split("\n")
    if len(longest := max(lines, key=len)) > _MAX_LINE:
        raise InputError(f"line {lines.index(longest) + 1}: has more than {_MAX_LINE:,} characters, so is no row")

    def best_header(separator: str) -> tuple[int, int, str]:
        rows = ((line[:10_000].split(separator), line) for line in lines[:HEADER_WITHIN])
        return max((likeness(row), len(row), line) for row, line in rows)

    separator = declared[1] if declared else max(_SEPARATORS, key=lambda one: best_header(one)[:2])
    if separator not in _SEPARATORS:
        raise InputError(f"sep={separator} is not known; save the file with commas, semicolons or tabs")
    header = best_header(separator)[2].rstrip()
    splitter = _Splitter(lines, separator, header)
    is_framed = separator == "|" and header.lstrip().startswith("|") and header.endswith("|")
    rows = _framed_rows(lines, header) if is_framed else splitter.rows()
    clean = _unwrapped if '="' in text else tidy
    cells: list[list[Cell]] = [list(map(clean, row)) for row in rows]
    return Sheet(place, cells, separator, doubts=tuple(splitter.doubts))


def _framed_rows(lines: list[str], header: str) -> Iterable[list[str]]:
    """The rows of a list with a frame of `|`, as SAP prints it. Each line is one row, whatever quotes it holds."""
    bars = [at for at, letter in enumerate(header) if letter == "|"]
    for line in map(str.rstrip, lines):
        cells = line.split("|")
        if len(cells) > len(bars) + 1 and len(line) == len(header) and all(line[at] == "|" for at in bars):
            # The columns have fixed widths, so any other bar is text.
            cells = [line[left + 1 : right] for left, right in zip([-1, *bars], [*bars, len(line)], strict=True)]
        elif len(cells) > len(bars) + 1 and '"' in line:
            cells = _FRAMED_CELL.findall(f"{line}|")
        yield list(map(_unquoted, cells)) if '"' in line else cells


class _Splitter:
    """Splits lines into rows. A quoted cell may span lines, but a stray quote must not swallow the rows below it."""

    def __init__(self, lines: list[str], separator: str, header: str) -> None:
        self.lines = lines
        self.separator = separator
        # In prose a space follows a comma. That tells nothing if one follows each separator too.
        is_spaced = separator in _NEVER_IN_TEXT or f"{separator} " in header
        self.between_cells = re.compile(re.escape(separator) + ("" if is_spaced else "(?! )"))
        self.doubts: list[tuple[int, str]] = []

    def rows(self) -> Iterable[list[str]]:
        at = number = 0
        while at < len(self.lines):
            number += 1
            line = self.lines[at]
            row, taken = self._quoted_row(at, number) if '"' in line else (line.split(self.separator), 1)
            at += taken
            yield row

    def _quoted_row(self, at: int, number: int) -> tuple[list[str], int]:
        """The row that begins at a line with quotes, and how many lines it takes."""
        row, taken = self._by_the_rules(at, False) or self._by_the_rules(at, True) or ([], 0)
        if taken == 1 or (taken and not self._swallows_rows(row, number)):
            return row, taken
        cells = self.lines[at].split(self.separator)
        if self.separator in _NEVER_IN_TEXT or (not taken and all(cell.count('"') % 2 == 0 for cell in cells)):
            if taken:
                self.doubts.append((number, "a quote is read as text, as it would join several rows into one"))
            return list(map(_unquoted, cells)), 1
        if taken:
            cause = f"a quote opens a cell that takes in the rows up to {number + taken - 1}"
            raise InputError(f"row {number}: {cause}; delete the quote, or the line breaks in that cell")
        raise InputError(f"row {number}: a quote that opens a cell does not end with it; {_QUOTE_ADVICE}")

    def _by_the_rules(self, at: int, spaces_after_quotes: bool) -> tuple[list[str], int] | None:
        lines: Iterable[str] = (self.lines[index] + "\n" for index in range(at, len(self.lines)))
        if spaces_after_quotes:
            lines = (re.sub(rf'" +(?=[{self.separator}\n])', '"', line) for line in lines)
        reader = csv.reader(lines, delimiter=self.separator, skipinitialspace=True, strict=True)
        try:
            return next(reader), reader.line_num
        except csv.Error:
            return None

    def _swallows_rows(self, row: list[str], number: int) -> bool:
        """Whether a cell of several lines surely holds other rows. If it only may, that is noted as a doubt."""
        for index, cell in enumerate(row):
            first, *others = (len(self.between_cells.findall(line)) for line in cell.split("\n"))
            if not others:
                continue
            fills_a_row = first + sum(others) >= max(len(row) - 1, 1)
            begins_a_row = max(others) >= index
            if (fills_a_row and begins_a_row) or (self.separator == "\t" and any(others)):
                return True
            if fills_a_row or any(others):
                cause = f"a quoted cell has {len(others) + 1} lines; if they are rows of their own, delete its quotes"
                self.doubts.append((number, cause))
        return False


def _unquoted(cell: str) -> str:
    found = _QUOTED.fullmatch(cell.strip())
    return found[1].replace('""', '"') if found else cell


def _unwrapped(cell: str) -> str:
    found = _AS_FORMULA.fullmatch(cell := tidy(cell))
    return found[1].strip() if found else cell
