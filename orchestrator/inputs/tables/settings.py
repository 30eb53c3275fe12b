"""Reads the settings table."""

import codecs
import re
from collections.abc import Callable, Iterator
from datetime import datetime
from typing import Annotated, Any, NamedTuple

from orchestrator.clock import zone_names
from orchestrator.inputs.tables import dates, kinds
from orchestrator.inputs.tables.actuals import ActualRow
from orchestrator.inputs.tables.cells import Cell, CellError, Notation, Sheet, bare, folded, quoted, text_of
from orchestrator.inputs.tables.findings import Findings, Spot
from orchestrator.inputs.tables.headers import NOTE, mistyped
from orchestrator.inputs.tables.model import ROW_TYPES, Settings
from orchestrator.inputs.tables.rows import read_rows
from orchestrator.inputs.tables.schema import Column, Row, columns_of
from solvers.errors import InputError
from solvers.model.objectives import objectives_named
from solvers.suggest import Suggester

# Tables whose columns the `columns` setting can name. A table that is read from a file of its own goes here too.
MAPPED_TABLES = {**ROW_TYPES, ActualRow.table: ActualRow}
UNKNOWN = Settings(datetime.min, "UTC")  # stands in while the other tables are checked


class SettingRow(Row, frozen=True):
    """When the plan starts, and how to read the other tables."""

    table = "settings"
    required = True

    setting: Annotated[str, Column(kinds.NAME, "The setting's name.")]
    value: Annotated[Any, Column(kinds.ANYTHING, "Its value.")] = ""


def _time_zone(cell: Cell, notation: Notation) -> str:
    names = sorted(zone_names())
    word = folded(text_of(cell)).replace(" ", "_")
    if exact := next((name for name in names if name.casefold() == word), None):
        return exact
    city = next((name for name in names if name.casefold().endswith(f"/{word}")), None)
    hint = Suggester(names).hint(city or word) or "; write a name like Europe/Rome or America/New_York"
    raise CellError(f"unknown time zone {quoted(cell)}{hint}")


def _encoding(cell: Cell, notation: Notation) -> str:
    try:
        b"a".decode(text_of(cell), "ignore")
        return codecs.lookup(text_of(cell)).name
    except (LookupError, ValueError):
        raise CellError(f"unknown encoding {quoted(cell)}; write a name like windows-1250 or shift_jis") from None


def _objectives(cell: Cell, notation: Notation) -> tuple[str, ...]:
    try:
        return objectives_named(text_of(cell))
    except InputError as error:
        raise CellError(str(error).removeprefix("objectives: ")) from None


def _hours(cell: Cell, notation: Notation) -> int:
    minutes: int = kinds.LEAST_MINUTES.parse(cell, notation)
    if 0 < minutes <= 24 and not any(map(str.isalpha, text_of(cell))) and ":" not in text_of(cell):
        raise CellError(f"{quoted(cell)} could mean hours or minutes; write '{minutes} h' or '{minutes} min'")
    return minutes


def _rest(cell: Cell, notation: Notation) -> int:
    if (minutes := _hours(cell, notation)) >= 24 * 60:
        raise CellError(f"{quoted(cell)} is the rest in each 24 hours, so it must be less")
    return minutes


def _mapping(cell: Cell, notation: Notation) -> tuple[tuple[str, str], ...]:
    return tuple(_pairs(text_of(cell)))


def _pairs(text: str) -> Iterator[tuple[str, str]]:
    """Each column and the user's header for it, in the value of the `columns` setting."""
    names = [NOTE, *(f"{table}.{NOTE}" for table in MAPPED_TABLES)]
    for table, row_type in MAPPED_TABLES.items():
        names += [prefix + column.header for column in columns_of(row_type) for prefix in ("", f"{table}.")]
    targets = {bare(name): name for name in names}
    of_orders = {bare(name) for name in names if "." in name or f"orders.{name}" in names}
    for pair in filter(str.strip, re.split(r"[|\n]|[;,](?=[^;,|\n]*=)", text)):
        sides = [side.strip() for side in re.split(r"=>?|->" if re.search("=|->", pair) else ":", pair, maxsplit=1)]
        if len(sides) != 2 or not all(sides):
            raise CellError(f"{quoted(pair.strip())} is not a pair like 'order = Order No.'; separate pairs with |")
        # In 'Material = product' both are columns; the export is of orders.
        column, header = max(sides, sides[::-1], key=lambda way: (bare(way[0]) in of_orders, bare(way[0]) in targets))
        if bare(column) not in targets:
            hint = Suggester(names).hint(sides[0]) or Suggester(names).hint(sides[1])
            raise CellError(f"neither side of {quoted(pair.strip())} is a column of the tables{hint}")
        yield targets[bare(column)], header


class Setting(NamedTuple):
    """One setting: how its value is read, and its help text."""

    parse: Callable[[Cell, Notation], Any]
    help: str
    required: bool = False


_ORDERS = dict.fromkeys(("dayfirst", "dmy", "ddmmyyyy"), dates.DAY_FIRST)
_ORDERS |= dict.fromkeys(("monthfirst", "mdy", "mmddyyyy"), dates.MONTH_FIRST)
_ORDERS |= dict.fromkeys(("yearfirst", "ymd", "yymmdd", "yyyymmdd"), dates.YEAR_FIRST)
_MARKS = {"point": ".", "dot": ".", ".": ".", "comma": ",", ",": ","}
# In the order of reading: `start` depends on `date_order` and `time_zone`.
SETTINGS = {
    "date_order": Setting(
        kinds.one_of(_ORDERS, "day-first, month-first or year-first").parse,
        "day-first, month-first or year-first, for dates like 03/04/27.",
    ),
    "time_zone": Setting(_time_zone, "The plant's time zone, like Europe/Rome.", required=True),
    "start": Setting(kinds.START.parse, "When the plan begins, like 2027-01-11 06:00.", required=True),
    "name": Setting(kinds.TEXT.parse, "A title for the plan. Empty: the name of the file."),
    "objectives": Setting(
        _objectives, "The KPIs that count first, like: late_jobs | setup_time. Empty: max_tardiness."
    ),
    "margin": Setting(_hours, "The plan tries to end each order so long before its date, like 8 h."),
    "min_rest": Setting(_rest, "The least rest in 24 hours that overtime and shift choices leave anyone, like 11 h."),
    "decimal": Setting(kinds.one_of(_MARKS, "point or comma").parse, "point or comma, for numbers like 1,250."),
    "encoding": Setting(_encoding, "For CSV files that are neither Unicode nor Windows-1252, like windows-1250."),
    "columns": Setting(_mapping, "Your export's own headers, like: order = Order No. | due = Finish date"),
}


def read_settings(sheet: Sheet, findings: Findings) -> Settings:
    """The settings in a sheet. Mistakes go to `findings`."""
    given: dict[str, list[tuple[Spot, Cell]]] = {name: [] for name in SETTINGS}
    names = {bare(name): name for name in SETTINGS}
    misspelt = set()
    for row in read_rows(sheet, SettingRow, None, findings):
        name = names.get(bare(row.setting))
        value = row.value
        spot = Spot(sheet.place, row.row, "value")
        if found := re.fullmatch(r"columns?[.: ]+(.+)", row.setting, re.IGNORECASE):
            name = "columns"
            value = value and f"{found[1]} = {text_of(value)}"
        if name is None and (close := mistyped(row.setting, SETTINGS)):
            cause = f"unknown setting {quoted(row.setting)}; did you mean {close!r}?"
            findings.mistake(spot._replace(column="setting"), cause)
            misspelt.add(close)
        elif name is None:
            hint = Suggester(SETTINGS).hint(row.setting)
            findings.warn(spot._replace(column="setting"), f"the setting {quoted(row.setting)} is not used{hint}")
        elif value != "":
            if given[name] and name != "columns":
                findings.mistake(spot, f"{name!r} is set in row {given[name][0][0].row} already; keep one of them")
            given[name].append((spot, value))
    values: dict[str, Any] = {"start": UNKNOWN.start, "time_zone": UNKNOWN.time_zone, "columns": ()}
    for name, setting in SETTINGS.items():
        if setting.required and not given[name] and name not in misspelt and SettingRow.table not in findings.unread:
            findings.mistake(Spot(sheet.place), f"the setting {name!r} is missing. {setting.help}")
        for spot, cell in given[name]:
            order = values.get("date_order") or dates.date_order([cell])
            notation = Notation(date_order=order, time_zone=values["time_zone"])
            try:
                value = setting.parse(cell, notation)
                values[name] = values[name] + value if name == "columns" else value
            except CellError as error:
                findings.mistake(spot, str(error))
            for warning in notation.warnings.values():
                findings.warn(spot, warning)
    return Settings(**values)
