"""Opens a workbook of any format, which is told by its content and not by its name."""

import io
import re
import struct
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from functools import cached_property, lru_cache
from zipfile import ZipFile

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from orchestrator.inputs.tables import ods_details
from orchestrator.inputs.tables.cells import Cell, Sheet, tidy
from orchestrator.inputs.tables.grid import Grid, Merge, SparseGrid
from orchestrator.inputs.tables.html_tables import archive_sheets, page_sheets
from orchestrator.inputs.tables.sheet_size import (
    MAX_MOSTLY_EMPTY,
    require_compact,
    require_few_rows,
    require_small_part,
)
from orchestrator.inputs.tables.xlsx_details import XlsxDetails
from orchestrator.inputs.tables.xml_spreadsheet import xml_sheets
from orchestrator.inputs.text import opening
from solvers.error_collector import listing
from solvers.errors import InputError

_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")
_XML_WORKBOOK = re.compile(rb"<(?:\w+:)?Workbook\b")
_HTML = re.compile(rb"<(?:!doctype html|html|head|meta|body|style|table)[\s>]", re.IGNORECASE)
_WEB_ARCHIVE = re.compile(rb"(?:[\w-]+:.*\n(?:[ \t].*\n)*)*?content-type: *(?:multipart/|text/html)", re.IGNORECASE)
_XLSB_SPAN = b"\x94\x01\x10"  # the record with a sheet's first and last row and column
_XLSB_CELL_BYTES = 14
# A time of 24:00 or more comes back as a date in the first days of the workbook's calendar.
_DAY_ZERO = {1900: datetime(1899, 12, 31), 1904: datetime(1904, 1, 1)}
_ODS_DURATION = re.compile(r"PT(\d{2,7})H(\d\d)M(\d\d)S")  # as calamine gives 24:00 or more
_UNSEEN = "in this format number formats are not seen, and an error cell such as #N/A may read as empty"


def is_workbook(data: bytes) -> bool:
    """Whether a file begins as a workbook does, or as the HTML or XML that is exported in place of one."""
    return data.startswith((_ZIP, _OLD_OFFICE)) or _markup_reader(data) is not None


def _markup_reader(data: bytes) -> Callable[[bytes, int, str | None], dict[str, SparseGrid]] | None:
    start = opening(data)
    if not start.startswith(b"<"):
        return archive_sheets if _WEB_ARCHIVE.match(start) else None
    if _XML_WORKBOOK.search(start):
        return xml_sheets
    if _HTML.search(start):
        return page_sheets
    return xml_sheets if start.startswith(b"<?xml") else None


class Workbook:
    """An open workbook.

    Attributes:
        names: Its worksheets.
        hidden: Those that a spreadsheet does not show.
        caveat: What cannot be seen in its format, if anything.
    """

    def __init__(self, data: bytes, place: str, most_rows: Callable[[str], int], code_page: str | None = None) -> None:
        """`most_rows` gives the limit for a sheet's name. `code_page` is for HTML and XML that name none."""
        self.place = place
        self.caveat = ""
        self._data = data
        self._most_rows = most_rows
        self._xlsx: XlsxDetails | None = None
        self._merges: dict[str, list[Merge]] = {}
        self._grids: dict[str, SparseGrid] = {}
        self._small: set[str] = set()
        if read := _markup_reader(data):
            self._grids = read(data, most_rows(""), code_page)
            self.names = list(self._grids)
            self.hidden = {name for name, grid in self._grids.items() if grid.hidden}
        else:
            with self._unreadable():
                self._open()
        if not self.names:
            raise InputError("the workbook has no worksheets")

    def _open(self) -> None:
        self.caveat = _UNSEEN
        if self._data.startswith(_ZIP):
            self._look_into(ZipFile(io.BytesIO(self._data)))
        if self._xlsx:
            self.caveat = ""
            self.names = self._xlsx.names
            self.hidden = self._xlsx.hidden
        else:
            sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
            self.names = [sheet.name for sheet in sheets]
            self.hidden = {sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible}

    def _look_into(self, archive: ZipFile) -> None:
        """Read what calamine leaves out of a zipped workbook, and refuse what it would run out of memory on."""
        parts = archive.namelist()
        for part in archive.infolist():
            if "sharedstrings" in part.filename.lower():
                require_small_part(part.file_size)
        if "xl/workbook.xml" in parts:
            self._xlsx = XlsxDetails(archive)
        elif ods_details.CONTENT in parts:
            self._merges = ods_details.merges_by_sheet(archive, self._most_rows)
            self._data = ods_details.with_errors_as_text(archive)
        elif "xl/workbook.bin" in parts:
            _require_small_xlsb(archive, self._most_rows(""))
            self.caveat = f"{_UNSEEN}, as does a merged cell below its first row"
        else:
            held = listing(map(repr, parts), 3)
            raise InputError(f"this is no workbook, but a zip archive or another document, with {held}")

    @cached_property
    def _book(self) -> CalamineWorkbook:
        """Opened late, as that loads the text of all sheets."""
        return CalamineWorkbook.from_filelike(io.BytesIO(self._data))

    def described(self, name: str) -> str:
        """A sheet's name for a message."""
        return f"{name!r} (hidden)" if name in self.hidden else repr(name)

    def require_small(self, name: str) -> None:
        """Refuse a sheet with too many rows, if that can be told without loading it."""
        if self._xlsx and name not in self._small:
            with self._unreadable():
                self._xlsx.require_small(name, self._most_rows(name))
            self._small.add(name)

    def sheet(self, name: str) -> Sheet:
        """The cells of a worksheet, as its user sees them."""
        self.require_small(name)
        grid = self._grids[name].laid_out(name) if self._grids else self._loaded(name)
        return grid.sheet(f"{self.place}, sheet {name}")

    def _loaded(self, name: str) -> Grid:
        with self._unreadable():
            markup = self._xlsx.markup(name) if self._xlsx else b""
            source = self._book.get_sheet_by_name(name)
            if not self._xlsx:
                _require_compact(source)
            convert = lru_cache(None, typed=True)(_cell)
            rows = [list(map(convert, row)) for row in source.to_python(skip_empty_area=False)]
            if self._xlsx:
                self._xlsx.amend(rows, markup)
            return Grid(rows, source.merged_cell_ranges or self._merges.get(name, ()))

    @contextmanager
    def _unreadable(self) -> Iterator[None]:
        try:
            yield
        except (InputError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # A panic in calamine is not an Exception.
            if isinstance(error, PasswordError) or _ENCRYPTED in self._data:
                raise InputError("the workbook has a password or is encrypted; save a copy without that") from None
            cause = "it is damaged or cut short, or is another kind of file"
            raise InputError(f"this cannot be read as a workbook: {cause} ({error})") from None


def _require_compact(source: CalamineSheet) -> None:
    """Refuse a loaded sheet with far stray cells, before its empty cells become Python's."""
    bottom, right = source.end or (0, 0)
    if (bottom + 1) * (right + 1) > MAX_MOSTLY_EMPTY:
        left = (source.start or (0, 0))[1]
        lowest = rightmost = (0, 0)
        count = 0
        for at, row in enumerate(source.iter_rows()):
            if filled := len(row) - row.count(""):
                count += filled
                lowest = at, left + max(index for index, cell in enumerate(row) if cell != "")
                rightmost = max(rightmost, lowest, key=lambda position: position[1])
        require_compact(source.name, lowest, rightmost, count)


def _require_small_xlsb(archive: ZipFile, most_rows: int) -> None:
    """Refuse an xlsb file by the span that each of its sheets states. Its size tells how much of that is filled."""
    for part in archive.infolist():
        if found := re.fullmatch(r"xl/worksheets/sheet(\d+)\.bin", part.filename):
            require_small_part(part.file_size)
            with archive.open(part) as stream:
                span = stream.read(1000).partition(_XLSB_SPAN)[2]
            if span:
                _, row, _, column = struct.unpack_from("<4I", span)
                cells = part.file_size // _XLSB_CELL_BYTES
                require_compact(found[1], (row, column), (row, column), cells)
                require_few_rows(min(row + 1, cells // (column + 1)), most_rows, found[1])


def _cell(value: object) -> Cell:
    if isinstance(value, str):
        if value.startswith("PT") and (long := _ODS_DURATION.fullmatch(value)):
            return timedelta(hours=int(long[1]), minutes=int(long[2]), seconds=int(long[3]))
        return tidy(value.replace("_x000D_", ""))
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, int | float):
        return float(value)
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.min
    if isinstance(value, timedelta):
        return timedelta(milliseconds=round(value.total_seconds() * 1000))
    assert isinstance(value, date)
    if value.year in _DAY_ZERO:
        exact = value if isinstance(value, datetime) else datetime.combine(value, time())
        # Whole days more likely mean that minutes were typed into a time cell. They stay a date, and are refused.
        if exact.time() != time() or exact - _DAY_ZERO[value.year] <= timedelta(days=1):
            return _cell(exact - _DAY_ZERO[value.year])
    if isinstance(value, datetime) and value.microsecond and value.year < 9999:
        return (value + timedelta(milliseconds=500)).replace(microsecond=0)
    return value
