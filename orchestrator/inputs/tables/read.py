"""Finds the tables in a workbook, a folder or a file of their own, and reads them."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from msgspec import structs

from orchestrator.inputs.tables.cells import Sheet, bare, tidy
from orchestrator.inputs.tables.csv_file import parse_csv
from orchestrator.inputs.tables.findings import Findings, Spot
from orchestrator.inputs.tables.headers import Headers, mistyped
from orchestrator.inputs.tables.model import ROW_TYPES, OrderRow, PlantTables, Settings
from orchestrator.inputs.tables.rows import R, read_rows
from orchestrator.inputs.tables.schema import Row
from orchestrator.inputs.tables.settings import UNKNOWN, SettingRow, read_settings
from orchestrator.inputs.tables.workbook import Workbook, is_workbook
from orchestrator.inputs.text import decode_text, is_unicode, read_bytes, readable_name
from solvers.error_collector import listing
from solvers.errors import InputError

GUIDE = "guide"  # the example workbook's own sheet
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_SUFFIXES = (".csv", ".tsv", ".txt", *WORKBOOK_SUFFIXES)
_SHORT = {"bom": "bill_of_materials"}
_TABLES: dict[str, type[Row]] = {SettingRow.table: SettingRow, **ROW_TYPES}


class Reader:
    """Reads plant tables from a folder or a workbook, or one table from a file.

    It reads on past each mistake. `findings` has them all, and `files` has what was read.
    """

    def __init__(self, findings: Findings, settings: Settings = UNKNOWN) -> None:
        self.findings = findings
        self.settings = settings
        self.files: list[Path] = []
        self.places: dict[str, str] = {}

    def folder(self, path: Path, orders: Path | None) -> PlantTables:
        """Read a folder with a file for each table. `orders` takes the place of its orders table."""
        try:
            names = sorted(entry.name for entry in path.iterdir() if entry.suffix.lower() in _SUFFIXES)
        except OSError as error:
            raise InputError(f"{path}: the folder cannot be read: {error.strerror}") from None
        # Spreadsheets keep lock files beside what is open.
        stems = {name: Path(name).stem for name in names if not name.startswith((".", "~"))}
        return self._plant(path, "file", stems, lambda name, row_type: self._file(path / name, row_type), orders)

    def workbook(self, path: Path, data: bytes, orders: Path | None) -> PlantTables:
        """Read a workbook with a sheet for each table. `orders` takes the place of its orders table."""
        self.files.append(path)
        with self._reporting(path, SettingRow):
            book = self._opened(path, data)
        self.findings.raise_if_any()

        def sheet(name: str, row_type: type[Row]) -> Sheet | None:
            with self._reporting(path, row_type):
                return book.sheet(name)
            return None

        return self._plant(path, "sheet", {name: name for name in book.names}, sheet, orders)

    def table(self, path: Path, row_type: type[R]) -> tuple[R, ...]:
        """Read a file that holds this one table, in the notation that the settings give."""
        return self._rows(self._file(path, row_type), row_type)

    def _plant(
        self,
        path: Path,
        what: str,
        stems: dict[str, str],
        fetch: Callable[[str, type[Row]], Sheet | None],
        orders: Path | None,
    ) -> PlantTables:
        found = self._assigned(path, what, stems, [OrderRow.table] if orders else [])
        if SettingRow.table in found and (sheet := fetch(found[SettingRow.table], SettingRow)):
            self.settings = read_settings(sheet, self.findings)
        tables: dict[str, Any] = {}
        for table, row_type in ROW_TYPES.items():
            if orders and row_type is OrderRow:
                tables[table] = self.table(orders, row_type)
            elif table in found:
                tables[table] = self._rows(fetch(found[table], row_type), row_type)
        name = self.settings.name or readable_name(path.stem if what == "sheet" else path.resolve().name)
        settings = structs.replace(self.settings, name=name)
        return PlantTables(settings, **tables, places=self.places)

    def _assigned(self, path: Path, what: str, stems: dict[str, str], elsewhere: list[str]) -> dict[str, str]:
        """The file or sheet of each table."""
        spot = Spot(readable_name(path))
        found: dict[str, str] = {}
        others = []
        for name, stem in stems.items():
            if (table := _table_named(stem, _TABLES)) is None:
                if bare(stem) not in (GUIDE, "readme"):
                    others.append(name)
            elif table in found and table not in elsewhere:
                self.findings.mistake(spot, f"{found[table]!r} and {name!r} are both the {table} table; keep one")
            else:
                found[table] = name
        absent = [table for table in _TABLES if table not in found and table not in elsewhere]
        required = [table for table in absent if _TABLES[table].required]
        if not found:
            there = f"; it has {listing(map(repr, others))}" if others else ""
            raise InputError(f"{spot.sheet}: expected {what}s named {', '.join(required)}{there}")
        for name in list(others):
            if close := mistyped(stems[name], absent):
                self.findings.mistake(spot, f"unknown {what} {name!r}; did you mean {close!r}? If not, rename it")
                self.findings.unread.add(close)
                others.remove(name)
        for table in required:
            if table not in self.findings.unread:
                near = next((name for name in others if table[:-1] in bare(name)), None)
                expected = f"{table}.csv" if what == "file" else table
                cause = f"the {what} {expected!r} is missing"
                if near:
                    cause += f"; if {near!r} is it, rename it"
                elif table == OrderRow.table:
                    cause += "; add it, or give --orders"
                self.findings.mistake(spot, cause)
                self.findings.unread.add(table)
        if others:
            self.findings.warn(spot, f"not read, as no table has such a name: {listing(map(repr, others))}")
        return found

    def _rows(self, sheet: Sheet | None, row_type: type[R]) -> tuple[R, ...]:
        if sheet is None:
            return ()
        self.places[row_type.table] = sheet.place
        return read_rows(sheet, row_type, self.settings, self.findings)

    def _file(self, path: Path, row_type: type[Row]) -> Sheet | None:
        self.files.append(path)
        headers = Headers(row_type, self.settings.columns)
        place = readable_name(path)
        with self._reporting(path, row_type):
            data = read_bytes(path)
            if is_workbook(data):
                return _only_sheet(self._opened(path, data), headers)
            text = decode_text(data, self.settings.encoding, ", or name its code page in the setting 'encoding'")
            if not self.settings.encoding and not is_unicode(data):
                words = text.translate(dict.fromkeys(b",;|", " ")).split(" ")
                word = next(word for word in words if not word.isascii())
                cause = f"is not UTF-8 and is read as Windows-1252; if {tidy(word)[:40]!r} is wrong, set 'encoding'"
                self.findings.warn(Spot(place), cause)
            return parse_csv(text, place, headers.likeness)
        return None

    def _opened(self, path: Path, data: bytes) -> Workbook:
        book = Workbook(data, readable_name(path))
        if not book.is_xlsx:
            cause = "in this format number formats are not seen, and an error cell such as #N/A may read as empty"
            self.findings.warn(Spot(book.place), f"{cause}; it is safer to save it as .xlsx")
        return book

    @contextmanager
    def _reporting(self, path: Path, row_type: type[Row]) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.findings.mistake(Spot(readable_name(path)), str(error))
            self.findings.unread.add(row_type.table)


def _table_named(name: str, tables: Iterable[str]) -> str | None:
    word = bare(_SHORT.get(bare(name), name)).removesuffix("s")
    return next((table for table in tables if bare(table).removesuffix("s") == word), None)


def _only_sheet(book: Workbook, headers: Headers) -> Sheet:
    named = [name for name in book.names if _table_named(name, [headers.table])]
    sheets = {name: book.sheet(name) for name in named or book.names}
    if len(sheets) > 1:
        sheets = {name: sheet for name, sheet in sheets.items() if headers.is_in(sheet)}
    if len(sheets) != 1:
        choice = listing(map(repr, sheets or book.names))
        raise InputError(f"cannot tell which sheet to read ({choice}); name the right one {headers.table!r}")
    return next(iter(sheets.values()))
