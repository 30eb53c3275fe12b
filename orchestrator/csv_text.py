"""Rows of values as the bytes of a CSV file."""

import csv
import io
import re
from collections.abc import Iterable
from functools import cache

# Where the list separator is a semicolon, a spreadsheet starts a new cell there too, whatever the quotes say.
_FORMULA = re.compile(r"""(^|[;\t\r\n])(?=[ "]*[-=+@])""")


def report_csv(rows: Iterable[Iterable[object]]) -> bytes:
    """A CSV file to open in a spreadsheet, where no text in it is taken for a formula. None is an empty cell."""
    escape = cache(escape_formulas)  # A large plan repeats a few names many times.
    escaped = ([escape(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    return _joined(escaped, "\r\n").encode("utf-8-sig")  # Without the byte-order mark, Excel misreads every accent.


def input_csv(rows: Iterable[Iterable[object]]) -> bytes:
    """A CSV file for pharmsched to read again, with every cell just as it is given."""
    return _joined(rows, "\n").encode()


def escape_formulas(text: str) -> str:
    """The text with an apostrophe wherever a spreadsheet would see a formula begin."""
    return _FORMULA.sub(r"\1'", text)


def _joined(rows: Iterable[Iterable[object]], line_end: str) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator=line_end).writerows(rows)
    return text.getvalue()
