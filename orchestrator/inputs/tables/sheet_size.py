"""The limits on a sheet's size. Readers test them on a file's bytes, before its cells take time and memory."""

from collections.abc import Iterator
from typing import IO

from orchestrator.inputs.tables.cells import column_letters
from solvers.errors import InputError
from solvers.model.limits import MAX_FILE_BYTES, MAX_OPERATIONS

MAX_ROWS = 1_000_000
MAX_CELLS = 30_000_000
MAX_COLUMNS = 16_384  # as in a spreadsheet
MAX_UNPACKED_BYTES = 5 * MAX_FILE_BYTES  # of one part of a workbook
MAX_MOSTLY_EMPTY = 5_000_000  # cells
_MAX_ROW_BYTES = 10_000_000
_ONE_ROW_A_STEP = ("orders", "actuals", "pins", "work_in_progress")
_TITLES_AND_TOTALS = 20_000

Position = tuple[int, int]  # a row and a column, from 0


def most_rows(table: str | None) -> int:
    """How many filled rows a sheet with this table may have."""
    return MAX_OPERATIONS + _TITLES_AND_TOTALS if table in _ONE_ROW_A_STEP else MAX_ROWS


def require_few_rows(count: int, most: int, sheet: str = "") -> None:
    """Refuse a count of filled rows that is above the limit."""
    if count > most:
        subject = f"sheet {sheet}" if sheet else "the table"
        reason = f", as a plan has at most {MAX_OPERATIONS:,} steps" if most < MAX_ROWS else ""
        raise InputError(f"{subject} has more rows than the limit of {most:,}{reason}; export fewer")


def require_compact(sheet: str, lowest: Position, rightmost: Position, filled: int) -> None:
    """Refuse a sheet whose filled cells lie so far apart that the empty ones between them would fill the memory."""
    height = lowest[0] + 1
    width = rightmost[1] + 1
    span = f"sheet {sheet} spans {height:,} rows by {width:,} columns"
    if height * width > max(MAX_MOSTLY_EMPTY, 20 * filled):
        far = " and ".join(dict.fromkeys(f"{column_letters(column)}{row + 1}" for row, column in (lowest, rightmost)))
        raise InputError(f"{span}, nearly all empty, as far as {far}; delete its stray cells")
    if height * width > MAX_CELLS:
        raise InputError(f"{span}, above the limit of {MAX_CELLS:,} cells; delete the columns that are not needed")


def require_small_part(size: int) -> None:
    """Refuse a part of a zipped workbook by its unpacked size."""
    if size > MAX_UNPACKED_BYTES:
        limit = f"{MAX_UNPACKED_BYTES // 1_000_000} MB"
        raise InputError(f"unpacked, a sheet is larger than the limit of {limit}; export fewer rows or columns")


def split_stream(stream: IO[bytes], row_end: bytes) -> Iterator[bytes]:
    """The pieces of a sheet's XML between the tags that end its rows. Little of it is in memory at a time."""
    rest = b""
    while chunk := stream.read(1 << 20):
        *pieces, rest = (rest + chunk).split(row_end)
        yield from pieces
        if len(rest) > _MAX_ROW_BYTES:
            # Rows with no cells have no end tag. There can be a million of them.
            head, tag, tail = rest.rpartition(b"<")
            if not head:
                raise InputError(f"a cell is larger than {_MAX_ROW_BYTES // 1_000_000} MB")
            yield head
            rest = tag + tail
    yield rest
