"""Reads a workbook's sheets with calamine."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from zipfile import ZipFile

from python_calamine import CalamineWorkbook, SheetTypeEnum

from orchestrator.inputs.tables.cells import Cell, Sheet, tidy
from orchestrator.inputs.tables.xlsx_details import XlsxDetails
from solvers.errors import InputError
from solvers.model.limits import MAX_FILE_BYTES

_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
# A time of 24:00 or more comes back as a date in the first days of the workbook's calendar.
_DAY_ZERO = {1900: datetime(1899, 12, 31), 1904: datetime(1904, 1, 1)}
_ODS_DURATION = re.compile(r"PT(\d{2,7})H(\d\d)M(\d\d)S")  # as calamine gives 24:00 or more
_ODS_ERROR = b'office:string-value="" calcext:value-type="error"'


def is_workbook(data: bytes) -> bool:
    """Whether a file begins as a workbook does."""
    return data.startswith((_ZIP, _OLD_OFFICE))


class Workbook:
    """An open workbook in any format that calamine reads. `names` lists its worksheets."""

    def __init__(self, data: bytes, place: str) -> None:
        self.place = place
        self._details = None
        with _unreadable():
            if data.startswith(_ZIP):
                archive = ZipFile(io.BytesIO(data))
                if sum(part.file_size for part in archive.infolist()) > 5 * MAX_FILE_BYTES:
                    raise InputError(f"unpacked, the workbook is larger than {5 * MAX_FILE_BYTES // 1_000_000:,} MB")
                if "xl/workbook.xml" in archive.namelist():
                    self._details = XlsxDetails(archive)
                elif "content.xml" in archive.namelist():
                    data = _with_errors_as_text(archive)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self.names = [sheet.name for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]

    @property
    def is_xlsx(self) -> bool:
        """Whether it is in the one format whose number formats and error cells can be seen."""
        return self._details is not None

    def sheet(self, name: str) -> Sheet:
        """The cells of a worksheet, as its user sees them."""
        with _unreadable():
            markup = self._details.markup(name) if self._details else b""
            source = self._book.get_sheet_by_name(name)
            convert = lru_cache(None, typed=True)(_cell)
            rows = [list(map(convert, row)) for row in source.to_python(skip_empty_area=False)]
            if self._details:
                self._details.amend(rows, markup)
            # A cell merged downwards, such as a product beside its steps, holds for each of its rows.
            for (top, left), (bottom, _) in source.merged_cell_ranges or ():
                for row in rows[top + 1 : bottom + 1]:
                    if left < min(len(row), len(rows[top])) and any(cell != "" for cell in row):
                        row[left] = rows[top][left]
        return Sheet(f"{self.place}, sheet {name}", rows)


def _with_errors_as_text(ods: ZipFile) -> bytes:
    """A copy of an ods file whose error cells hold text, since calamine gives them as empty."""
    copy = io.BytesIO()
    with ZipFile(copy, "w") as archive:
        for name in ods.namelist():
            archive.writestr(name, ods.read(name).replace(_ODS_ERROR, b'office:string-value="#ERROR!"'))
    return copy.getvalue()


@contextmanager
def _unreadable() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in calamine is not an Exception.
        cause = "it is damaged, has a password, or is another kind of file"
        raise InputError(f"this cannot be read as a workbook: {cause} ({error})") from None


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
