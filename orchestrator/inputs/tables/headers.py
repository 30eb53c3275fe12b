"""Finds a table's header row, and tells which column each header means."""

import re
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from typing import NamedTuple

from orchestrator.inputs.tables.cells import Cell, Sheet, bare, column_letters, folded, quoted, text_of
from orchestrator.inputs.tables.csv_file import HEADER_WITHIN
from orchestrator.inputs.tables.findings import Findings, Spot
from orchestrator.inputs.tables.schema import Column, Row, columns_of
from orchestrator.inputs.tables.units import Unit, amount_header, amount_unit, duration_header, time_unit
from solvers.error_collector import listing
from solvers.suggest import Suggester

NOTE = "note"  # In the `columns` setting: a header that is only carried along.
# Where two headers mean one column, the one with the lower rank has it.
_MAPPED_FOR_TABLE, _OWN_NAME, _MAPPED_FOR_ANY, _SYNONYM, _NAME_WITH_UNIT = range(5)
AMOUNTS = ("quantity", "per_unit", "value")  # the fields whose header can name a multiple or a measure
_WITH_UNIT = re.compile(r"(.+?)\s*(?:[(\[](.*)[)\]]|[ _](h|hrs|hours|min|minutes|days))")


class Layout(NamedTuple):
    """Where a sheet's header is, and what each of its columns holds. The keys are column numbers, from 0."""

    header_row: int  # counted from 0
    columns: dict[int, Column]
    carried: dict[int, str]  # the headers of the columns that are only carried along


def mistyped(word: str, known: Iterable[str]) -> str | None:
    """The known name of which the word is almost surely a misspelling, if there is one."""
    names = {bare(name): name for name in known}
    key = bare(word)[:80]
    close = get_close_matches(key, names, n=1, cutoff=0.8) or [name for name in names if sorted(name) == sorted(key)]
    return names[close[0]] if close else None


def unit_of(header: str, column: Column) -> Unit:
    """The unit that a column's header gives its numbers."""
    if bare(header) == bare(column.header) and "%" not in header:
        return Unit()
    if column.kind.form == "duration":
        return duration_header(header)
    return amount_header(header) if column.field in AMOUNTS else Unit()


class Headers:
    """The headers by which one table's columns are known, with those that the `columns` setting adds."""

    def __init__(self, row_type: type[Row], mapping: Iterable[tuple[str, str]] = ()) -> None:
        self.table = row_type.table
        self.columns = columns_of(row_type)
        self._uses_notes = row_type.uses_notes
        self.known: dict[str, tuple[int, Column]] = {}  # the rank and the column, by bare header
        for column in self.columns:
            self.known |= {bare(other): (_SYNONYM, column) for other in column.also}
        self.known |= {bare(column.header): (_OWN_NAME, column) for column in self.columns}
        self.notes = set()
        for target, header in mapping:
            table, _, name = target.rpartition(".")
            if name == NOTE and table in ("", self.table):
                self.notes.add(bare(header))
                self.known.pop(bare(header), None)
            for column in self.columns:
                if column.header == name and (table or "orders") == self.table:
                    self.known[bare(header)] = _MAPPED_FOR_TABLE, column
                elif column.header == name and not table:
                    self.known.setdefault(bare(header), (_MAPPED_FOR_ANY, column))

    def likeness(self, row: Sequence[Cell]) -> int:
        """How many of the table's columns the row names."""
        return len({found[1].field for cell in row if (found := self._meaning(cell))})

    def fields(self, row: Sequence[Cell]) -> dict[int, tuple[str, object]]:
        """The field that each cell of a header names, with its unit, by column number."""
        columns = {index: found[1] for index, cell in enumerate(row) if (found := self._meaning(cell))}
        return {index: (column.field, unit_of(text_of(row[index]), column)) for index, column in columns.items()}

    def is_header(self, row: Sequence[Cell]) -> bool:
        """Whether the row names all required columns, and at least two columns."""
        named = {field for field, _ in self.fields(row).values()}
        return len(named) >= 2 and named.issuperset(column.field for column in self.columns if column.required)

    def is_in(self, sheet: Sheet, least: int = 2) -> bool:
        """Whether the sheet seems to hold this table, as it has so many of its columns."""
        return max(map(self.likeness, sheet.rows[:HEADER_WITHIN]), default=0) >= least

    def lacking(self, sheet: Sheet) -> list[str]:
        """The required columns that the sheet has under no header, not even a misspelt one."""
        header = max(sheet.rows[:HEADER_WITHIN], key=self.likeness, default=[])
        named = {field for field, _ in self.fields(header).values()}
        words = [cell for cell in header if isinstance(cell, str) and not self._meaning(cell)]
        required = (column for column in self.columns if column.required and not column.may_lack)
        absent = (column.header for column in required if column.field not in named)
        return [name for name in absent if not any(mistyped(word, [name]) for word in words)]

    def _meaning(self, cell: Cell) -> tuple[int, Column] | None:
        """The header's rank and its column."""
        if not isinstance(cell, str) or not cell:
            return None
        if bare(cell) in self.known:
            return self.known[bare(cell)]
        found = _WITH_UNIT.fullmatch(folded(cell[:200]))
        if found and bare(found[1]) in self.known and bare(cell) not in self.notes:
            column = self.known[bare(found[1])][1]
            unit = found[2] or found[3] or ""
            if column.kind.form == "duration" and time_unit(unit):
                return _NAME_WITH_UNIT, column
            is_word = bare(unit).isalpha() and len(bare(unit)) > 1
            if column.field in AMOUNTS and (is_word or amount_unit(unit).is_known):
                return _NAME_WITH_UNIT, column
        return None

    def layout(self, sheet: Sheet, findings: Findings) -> Layout | None:
        """Find the header row and its columns, and report what is wrong with them. None if there is no such row."""
        top = sheet.rows[:HEADER_WITHIN]
        at = max(range(len(top)), key=lambda index: self.likeness(top[index]))
        if not self.likeness(top[at]):
            required = " and ".join(repr(column.header) for column in self.columns if column.required)
            widest = max(top, key=lambda row: sum(cell != "" for cell in row), default=[])
            seen = listing(quoted(cell) for cell in widest if cell != "")
            where = f" in the first {HEADER_WITHIN} rows" if len(sheet.rows) > HEADER_WITHIN else ""
            cause = f"no header row with {required} was found{where}" + (f", but a row with {seen}" if seen else "")
            findings.mistake(Spot(sheet.place), f"{cause}; the setting 'columns' takes other headers")
            return None
        layout = Layout(at, {}, {})
        header = top[at]
        taken: dict[str, tuple[int, int]] = {}
        meanings = sorted(
            (found[0], index, found) for index, cell in enumerate(header) if (found := self._meaning(cell))
        )
        for rank, index, (_, column) in meanings:
            if column.field not in taken:
                taken[column.field] = rank, index
                layout.columns[index] = column
                findings.headers[sheet.place, column.header] = text_of(header[index])
                words = re.findall(r"[^\W_]+", text_of(header[index]))
                if rank == _OWN_NAME and len(words) > len(column.header.split("_")):
                    findings.warn(Spot(sheet.place, at + 1), f"{quoted(header[index])} is read as {column.header!r}")
            elif taken[column.field][0] == rank:
                both = f"columns {column_letters(taken[column.field][1])} and {column_letters(index)}"
                findings.mistake(Spot(sheet.place, at + 1), f"{both} are both {column.header!r}; keep one of them")
        for index, cell in enumerate(header):
            if index not in layout.columns and cell != "":
                name = text_of(cell)
                layout.carried[index] = f"{name} ({column_letters(index)})" if name in layout.carried.values() else name
        self._check_other_headers(layout, Spot(sheet.place, at + 1), findings)
        return layout

    def _check_other_headers(self, layout: Layout, spot: Spot, findings: Findings) -> None:
        """Report the headers that are misspelt, missing or not used."""
        absent = {column.header: column for column in self.columns if column not in layout.columns.values()}
        unmistakable = {name for name, column in absent.items() if not column.everyday}
        spellings = {key: column.header for key, (_, column) in self.known.items() if column.header in unmistakable}
        others = []
        for header in layout.carried.values():
            if bare(header) in self.notes:
                continue
            stem = found[1] if (found := _WITH_UNIT.fullmatch(folded(header[:200]))) else header
            if close := mistyped(header, spellings) or mistyped(stem, spellings):
                advice = f"If it is something else, add the setting 'columns' with the value '{NOTE} = {header}'"
                findings.mistake(spot, f"unknown column {quoted(header)}; did you mean {spellings[close]!r}? {advice}")
                absent.pop(spellings[close], None)
            else:
                others.append(header)
        present = {column.field for column in layout.columns.values()}
        needless = {name for name, column in absent.items() if column.may_lack and present & {*column.blank_if}}
        for name in [name for name, column in absent.items() if column.required and name not in needless]:
            near = Suggester(others).nearest(name)
            advice = f"if {quoted(near)} is it, rename it or" if near else "if it has another header,"
            mapping = f"add the setting 'columns' with the value '{name} = {near or 'HEADER'}'"
            findings.mistake(spot, f"the column {name!r} is missing; {advice} {mapping}")
        if others and not self._uses_notes:
            named = [quoted(header) + _suggestion(header, absent) for header in others]
            findings.warn(Spot(spot.sheet), f"carried along, but not used for planning: {listing(named, 30)}")


def _suggestion(header: str, absent: Iterable[str]) -> str:
    words = set(re.findall(r"[^\W_]+", folded(header)))
    near = next((name for name in absent if words.issuperset(name.split("_"))), None)
    near = near or next(iter(get_close_matches(folded(header[:80]), list(absent), n=1, cutoff=0.7)), None)
    return f" (did you mean {near!r}?)" if near else ""
