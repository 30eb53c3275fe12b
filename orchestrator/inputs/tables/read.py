"""Finds the tables in a workbook, a folder or a file of their own, and reads them."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from msgspec import structs

from orchestrator.inputs.tables.cells import Sheet, bare, tidy
from orchestrator.inputs.tables.cleaning_model import ChangeoverRuleRow, ProductRow
from orchestrator.inputs.tables.csv_file import parse_csv, require_small_csv
from orchestrator.inputs.tables.findings import Findings, Spot
from orchestrator.inputs.tables.headers import Headers, mistyped
from orchestrator.inputs.tables.machine_limits import check_last_use
from orchestrator.inputs.tables.model import ROW_TYPES, OrderRow, PlantTables, Settings
from orchestrator.inputs.tables.rows import R, read_rows
from orchestrator.inputs.tables.schema import Row
from orchestrator.inputs.tables.settings import UNKNOWN, SettingRow, read_settings
from orchestrator.inputs.tables.sheet_choice import chosen_sheet
from orchestrator.inputs.tables.sheet_size import most_rows
from orchestrator.inputs.tables.step_order import check_step_order
from orchestrator.inputs.tables.workbook import Workbook, is_workbook
from orchestrator.inputs.text import OTHER_CODE_PAGE, decode_text, is_unicode, read_bytes, readable_name
from solvers.error_collector import listing
from solvers.errors import InputError

GUIDE = "guide"  # the example workbook's own sheet
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_SUFFIXES = (".csv", ".tsv", ".txt", *WORKBOOK_SUFFIXES)
_MARKUP_SUFFIXES = (".htm", ".html", ".mht", ".mhtml", ".xml")
SURELY_THE_TABLE = 4  # columns. A sheet with so many of them lacks a further one by mistake.
_SHORT = {"bom": "bill_of_materials", "wip": "work_in_progress"}
_TABLES: dict[str, type[Row]] = {SettingRow.table: SettingRow, **ROW_TYPES}

Fetch = Callable[[str, type[Row]], Sheet | None]  # gives the sheet or file of a name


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
            entries = sorted(path.iterdir())
        except OSError as error:
            raise InputError(f"{path}: the folder cannot be read: {error.strerror}") from None
        # Spreadsheets keep lock files beside what is open.
        entries = [entry for entry in entries if not entry.name.startswith((".", "~"))]
        stems = {entry.name: entry.stem for entry in entries if entry.suffix.lower() in _SUFFIXES}
        absent = set(_TABLES).difference(_table_named(stem, _TABLES) for stem in stems.values())
        absent -= {OrderRow.table} if orders else set()
        for entry in entries:
            if entry.name in stems or not _table_named(entry.stem, absent):
                continue
            if entry.suffix.lower() in _MARKUP_SUFFIXES:
                stems[entry.name] = entry.stem
            elif entry.suffix:
                cause = "has the name of a table, but is not read; save it as .xlsx or .csv"
                self.findings.warn(Spot(readable_name(entry)), cause)
        return self._plant(path, "file", stems, lambda name, row_type: self._file(path / name, row_type), orders)

    def workbook(self, path: Path, data: bytes, orders: Path | None) -> PlantTables:
        """Read a workbook with a sheet for each table. `orders` takes the place of its orders table."""
        self.files.append(path)
        with self._reporting(path, SettingRow):
            book = self._opened(path, data, lambda name: most_rows(_table_named(name, _TABLES)))
            names = self._plant_sheets(book, [OrderRow.table] if orders else [])
        self.findings.raise_if_any()

        def sheet(name: str, row_type: type[Row]) -> Sheet | None:
            with self._reporting(path, row_type):
                return book.sheet(name)
            return None

        return self._plant(path, "sheet", {name: name for name in names}, sheet, orders)

    def table(self, path: Path, row_type: type[R]) -> tuple[R, ...]:
        """Read a file that holds this one table, in the notation that the settings give."""
        return self._rows(self._file(path, row_type), row_type)

    def _plant_sheets(self, book: Workbook, elsewhere: list[str]) -> list[str]:
        """The sheets of a plant's workbook, but for hidden ones whose table has a visible sheet too."""
        tables = {name: _table_named(name, _TABLES) for name in book.names}
        visible = {table for name, table in tables.items() if name not in book.hidden}
        names = list(book.names)
        for name, table in tables.items():
            if table is None or table in elsewhere:
                continue
            spot = Spot(f"{book.place}, sheet {name}")
            if name in book.hidden and table in visible:
                self.findings.warn(spot, f"is not read, as it is hidden and a visible sheet has the {table} table")
                names.remove(name)
                continue
            if name in book.hidden:
                self.findings.warn(spot, "is hidden, but is read")
            book.require_small(name)
        return names

    def _plant(
        self,
        path: Path,
        what: str,
        stems: dict[str, str],
        fetch: Fetch,
        orders: Path | None,
    ) -> PlantTables:
        found = self._assigned(path, what, stems, [OrderRow.table] if orders else [], fetch)
        if SettingRow.table in found and (sheet := fetch(found[SettingRow.table], SettingRow)):
            self.settings = read_settings(sheet, self.findings)
        tables: dict[str, Any] = {}
        for table, row_type in ROW_TYPES.items():
            if orders and row_type is OrderRow:
                tables[table] = self.table(orders, row_type)
            elif table in found:
                sheet = fetch(found[table], row_type)
                is_needed = row_type in (ProductRow, ChangeoverRuleRow) and ChangeoverRuleRow.table in found
                if sheet and row_type.everyday and not is_needed and (cause := self._why_another(sheet, row_type)):
                    self.findings.warn(Spot(sheet.place), f"not read as the {table} table, as {cause}")
                else:
                    tables[table] = self._rows(sheet, row_type)
        name = self.settings.name or readable_name(path.stem if what == "sheet" else path.resolve().name)
        settings = structs.replace(self.settings, name=name)
        plant = PlantTables(settings, **tables, places=self.places)
        check_step_order(plant, self.findings)
        check_last_use(plant, self.findings)
        return plant

    def _why_another(self, sheet: Sheet, row_type: type[Row]) -> str | None:
        """Why a sheet with a table's name is the plant's own, if it is."""
        headers = Headers(row_type, self.settings.columns)
        if sheet.is_empty or headers.is_in(sheet, SURELY_THE_TABLE):
            return None
        if lacking := headers.lacking(sheet):
            return f"it has no column {listing(map(repr, lacking))}"
        return None if headers.is_in(sheet) else "it has just one of that table's columns"

    def _holds(self, name: str, row_type: type[Row], fetch: Fetch) -> bool:
        """Whether a sheet or a file has a table's columns. Nothing is noted of it."""
        findings, self.findings = self.findings, Findings()
        files, self.files = self.files, []
        sheet = fetch(name, row_type)
        self.findings = findings
        self.files = files
        return sheet is not None and not sheet.is_empty and not self._why_another(sheet, row_type)

    def _assigned(
        self, path: Path, what: str, stems: dict[str, str], elsewhere: list[str], fetch: Fetch
    ) -> dict[str, str]:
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
            close = mistyped(stems[name], absent)
            if close and (not _TABLES[close].everyday or self._holds(name, _TABLES[close], fetch)):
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
                book = self._opened(path, data, lambda _: most_rows(row_type.table))
                named = [name for name in book.names if _table_named(name, [row_type.table])]
                return chosen_sheet(book, headers, named, self.findings)
            require_small_csv(data, most_rows(row_type.table))
            text = decode_text(data, self.settings.encoding, OTHER_CODE_PAGE)
            if not self.settings.encoding and not is_unicode(data):
                words = text.translate(dict.fromkeys(b",;|", " ")).split(" ")
                word = next(word for word in words if not word.isascii())
                cause = f"is not UTF-8 and is read as Windows-1252; if {tidy(word)[:40]!r} is wrong, set 'encoding'"
                self.findings.warn(Spot(place), cause)
            return parse_csv(text, place, headers.likeness)
        return None

    def _opened(self, path: Path, data: bytes, most_rows_of: Callable[[str], int]) -> Workbook:
        book = Workbook(data, readable_name(path), most_rows_of, self.settings.encoding)
        if book.caveat:
            self.findings.warn(Spot(book.place), f"{book.caveat}; it is safer to save it as .xlsx")
        return book

    @contextmanager
    def _reporting(self, path: Path, row_type: type[Row]) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.findings.mistake(Spot(readable_name(path)), str(error))
            self.findings.unread.add(row_type.table)


def holds_tables(folder: Path) -> bool:
    """Whether a folder has a file that is named like the recipes table."""
    return any(_table_named(path.stem, ["recipes"]) for path in folder.glob("*.*"))


def _table_named(name: str, tables: Iterable[str]) -> str | None:
    word = bare(_SHORT.get(bare(name), name)).removesuffix("s")
    return next((table for table in tables if bare(table).removesuffix("s") == word), None)
