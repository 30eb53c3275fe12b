"""Splits delimited text into a sheet."""

import csv
import io
import re
from collections.abc import Callable, Sequence
from itertools import islice

from orchestrator.inputs.tables.cells import Cell, Sheet, tidy
from solvers.errors import InputError

HEADER_WITHIN = 50  # rows
_SEPARATORS = ",;\t|"
_SEPARATOR_LINE = re.compile(r'\s*"?sep=(.)"?[,;\t ]*(?=\n|$)', re.IGNORECASE)
_AS_FORMULA = re.compile(r'="([^"]*)"')  # how exports keep a spreadsheet from dropping leading zeros
_FENCE = re.compile(r"^```\w* *$", re.MULTILINE)


def parse_csv(text: str, place: str, likeness: Callable[[Sequence[Cell]], int]) -> Sheet:
    """The sheet in the text of a CSV file.

    Unless a `sep=` line names the separator, it is the one under which some row is most like the header, as `likeness`
    scores it.
    """

    def best_header(separator: str) -> tuple[int, int]:
        lines = islice(io.StringIO(text), HEADER_WITHIN)
        rows = (line[:10_000].split(separator) for line in lines)
        return max((likeness(row), len(row)) for row in rows)

    if "```" in text:
        text = _FENCE.sub("", text) + "\n"
    if declared := _SEPARATOR_LINE.match(text):
        separator = declared[1]
        text = text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=best_header)
    if separator not in _SEPARATORS:
        raise InputError(f"sep={separator} is not known; save the file with commas, semicolons or tabs")
    try:
        rows = _rows(text, separator)
    except InputError:
        rows = _rows(re.sub(rf'" +(?=[{separator}\n]|$)', '"', text), separator)  # spaces after a closing quote
    return Sheet(place, rows, separator)


def _rows(text: str, separator: str) -> list[list[Cell]]:
    rows: list[list[Cell]] = []
    clean = _unwrapped if '="' in text else tidy
    try:
        # Strict, as one stray quote would otherwise swallow the rows below it.
        for row in csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True):
            rows.append(list(map(clean, row)))
    except csv.Error:
        advice = 'close it, and write a quote inside a quoted cell twice ("")'
        raise InputError(f"row {len(rows) + 1}: a quote that opens a cell does not end with it; {advice}") from None
    return rows


def _unwrapped(cell: str) -> str:
    found = _AS_FORMULA.fullmatch(cell := tidy(cell))
    return found[1].strip() if found else cell
