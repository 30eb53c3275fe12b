"""What a cell can hold, and how the table around it writes numbers and dates."""

import re
import unicodedata
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from typing import NamedTuple

from solvers.error_collector import shortened


class FormattedNumber(NamedTuple):
    """A number whose format adds meaning: 410 shown as 000410, or 1.5 shown as 1.5 h."""

    number: float
    text: str


Cell = str | float | FormattedNumber | date | datetime | timedelta  # An empty cell is "".
Line = tuple[int, list[Cell]]  # a row's number and its cells


class Sheet(NamedTuple):
    """The cells of one worksheet or CSV file."""

    place: str  # for messages: the file, and the sheet in it
    rows: list[list[Cell]]
    separator: str | None = None  # None in a workbook
    merged_across: tuple[tuple[int, int, int], ...] = ()  # the row, the first column and the last, from 0
    doubts: tuple[tuple[int, str], ...] = ()  # a row's number, and why it may have been split wrongly

    @property
    def is_empty(self) -> bool:
        """Whether no cell is filled."""
        return all(row.count("") == len(row) for row in self.rows)


class CellError(Exception):
    """A cell that cannot be read.

    Mistakes of one `kind` are fixed in the same way, so only the first in a column is spelled out.
    """

    def __init__(self, cause: str, kind: str | None = None) -> None:
        super().__init__(cause)
        self.kind = kind


@dataclass
class Notation:
    """How a column writes numbers and dates. Parsers add their warnings to it."""

    decimal: str | None = None
    other_decimal: str = ""  # a cell of the table that contradicts the setting 'decimal'
    point_is_likely: bool = False
    date_order: str | None = None
    near: date | None = None  # the start of the plan
    time_zone: str | None = None
    languages: frozenset[str] = frozenset()  # those in which the table's weekdays can be read
    unit: float = 1  # the minutes, or the single units, that a bare number stands for
    warnings: dict[str, str] = field(default_factory=dict)  # by kind


_INVISIBLE = dict.fromkeys([0, 0xAD, 0x200B, 0x200E, 0x200F, 0x2060, 0xFEFF]) | dict.fromkeys([0xA0, 0x202F], " ")
# Raised, lowered and circled characters, which NFKC would turn into plain ones: 120¹ into 1201.
FOOTNOTE = re.compile("([²³¹\u02b0-\u02b8\u02e1-\u02e3\u1d2c-\u1dbf\u2070-\u209c\u2460-\u24ff]+)")
_NOT_ALPHANUMERIC = re.compile(r"[\W_]+")


def tidy(text: str) -> str:
    """The text without invisible characters and outer spaces, so that what looks the same is the same."""
    if text.isascii() and "\0" not in text:
        return text.strip()
    return unicodedata.normalize("NFC", text.translate(_INVISIBLE)).strip()


def folded(text: str) -> str:
    """The text without letter case and full-width forms, for comparing. Footnote marks stay what they are."""
    if text.isascii():
        return text.lower()
    parts = FOOTNOTE.split(text)
    parts[::2] = (unicodedata.normalize("NFKC", part).casefold() for part in parts[::2])
    return "".join(parts)


def raised(text: str) -> str:
    """Text that is set as a superscript, with its digits kept apart from ordinary ones."""
    return text.translate(str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹"))


def bare(text: str) -> str:
    """Only the letters and digits of the text, folded."""
    return _NOT_ALPHANUMERIC.sub("", folded(text))


def text_of(cell: Cell) -> str:
    """The cell as a CSV file would hold it."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, FormattedNumber):
        return cell.text
    if isinstance(cell, datetime):
        return cell.isoformat(" ", "seconds" if cell.second else "minutes")
    if isinstance(cell, date):
        return cell.isoformat()
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")
    return f"{cell:.15g}"


def quoted(cell: Cell) -> str:
    """The cell in quotes, cut to a length that suits a message."""
    return repr(shortened(text_of(cell)))


def column_letters(index: int) -> str:
    """A column's name in a spreadsheet: A for 0, AA for 26."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
