"""Reads the keys of one scenario. Whether the names in them exist shows when they are applied."""

from collections.abc import Callable, Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from orchestrator.clock import Clock, clock_of, time_text
from orchestrator.confinement import named_path
from orchestrator.inputs.load import load_source
from orchestrator.inputs.tables import kinds
from orchestrator.inputs.tables.cells import CellError
from orchestrator.inputs.tables.findings import Findings
from orchestrator.inputs.tables.model import OrderRow
from orchestrator.inputs.tables.read import Reader
from orchestrator.runs.plan_records import StoredPlant
from orchestrator.workflows.scenarios import values
from orchestrator.workflows.scenarios.model import (
    MachineSetting,
    NewMachine,
    NewOrder,
    NewWorker,
    OrderList,
    Period,
    Redating,
    ScenarioChanges,
)
from orchestrator.workflows.scenarios.values import Entry, Place, TimeReader, entries, factor, listed, name, names
from solvers.analysis.open_work import now_of
from solvers.errors import InputError
from solvers.model.limits import MAX_CAMPAIGN, MAX_COPIES, MAX_PRIORITY
from solvers.model.objectives import ALL_OBJECTIVES
from solvers.suggest import Suggester

KEYS = ScenarioChanges.__struct_fields__
_TERMS = ("release", "due", "deadline", "priority")
_PERIOD = ("resource", "from", "to")


class ChangeReader:
    """Turns a scenario's TOML table into ScenarioChanges, and reads the order files that it names.

    `base` is None if it could not be read. The file's own mistakes are still found.
    """

    def __init__(self, base: StoredPlant | None, folder: Path) -> None:
        self.base = base
        self.folder = folder
        self.files: list[Path] = []
        self.warnings: list[str] = []
        self._lists: dict[str, OrderList] = {}
        self._decimal = base.tables.settings.decimal if base and base.tables else "."
        any_clock = Clock(datetime.now(UTC), "UTC")
        date_order = base.tables.settings.date_order if base and base.tables else None
        self.times = TimeReader(clock_of(base.problem) if base else any_clock, date_order)

    def changes(self, table: dict[str, Any], place: Place) -> ScenarioChanges:
        """The changes in a table. A value with a mistake is reported to `place` and left out."""
        read = {key: self._value(key, table[key], place.at(key)) for key in KEYS if key in table}
        return ScenarioChanges(**{key: value for key, value in read.items() if value is not None})

    def _value(self, key: str, value: Any, place: Place) -> Any:
        match key:
            case "replace_orders":
                return self._order_list(value, place)
            case "add_orders":
                return tuple(self._new_orders(value, place))
            case "redate_orders":
                return tuple(self._redatings(value, place))
            case "add_machines":
                return tuple(_new_machines(value, place))
            case "add_workers":
                return tuple(_new_workers(value, place))
            case "downtime" | "add_shifts" | "remove_shifts":
                return tuple(self._periods(value, place, ("copies",) if key == "downtime" else ()))
            case "scale_demand" | "scale_quantities":
                return place.read(value, factor)
            case "scale_times" | "scale_cleaning":
                return tuple(_settings(value, place, factor))
            case "max_campaign":
                return tuple(_settings(value, place, _campaign))
            case "objectives":
                return tuple(filter(None, (place.read(one, _objective) for one in listed(value))))
        return place.read(value, names)

    def _periods(self, value: Any, place: Place, more_keys: tuple[str, ...]) -> Iterator[Period]:
        for entry in entries(value, place, (*_PERIOD, "days", "reason", *more_keys), _PERIOD):
            resources = entry.get("resource", names)
            if weekly := "days" in entry.table:
                days = entry.get("days", _days)
                start = entry.get("from", values.cell(kinds.TIME_OF_DAY, "a time of day"))
                end = entry.get("to", values.cell(kinds.CLOSING_TIME, "a time of day"))
                if self.times.clock is None:
                    entry.place.at("days").mistake("the base has no start date, so it has no weekdays; give minutes")
                    continue
            else:
                days = ()
                start = entry.get("from", self.times.start)
                end = entry.get("to", self.times.until)
            if resources is None or days is None or start is None or end is None:
                continue
            if not weekly and end <= start:
                entry.place.at("to").mistake("must be later than 'from'")
            elif not weekly and end <= 0 and self.base:
                entry.place.at("to").mistake("is before the plan starts; check the date")
            elif not weekly and self.base and end <= (now := now_of(self.base.problem)):
                entry.place.at("to").mistake(f"is in the past, which ends at {time_text(self.times.clock, now)}")
            else:
                yield Period(resources, start, end, days, entry.get("copies", values.whole(1, MAX_COPIES)))

    def _terms(self, entry: Entry) -> dict[str, int]:
        parsers = self.times.start, self.times.end, self.times.end, values.whole(-MAX_PRIORITY, MAX_PRIORITY)
        read = {key: entry.get(key, parse) for key, parse in zip(_TERMS, parsers, strict=True)}
        return {key: value for key, value in read.items() if value is not None}

    def _redatings(self, value: Any, place: Place) -> Iterator[Redating]:
        for entry in entries(value, place, ("order", *_TERMS, "by"), ["order"]):
            orders = entry.get("order", names)
            terms = self._terms(entry)
            by = entry.get("by", values.signed_minutes)
            if entry.table.keys() == {"order"}:
                entry.place.mistake(f"give what changes: {', '.join(_TERMS)} or by")
            elif by is not None and terms.keys() & {"due", "deadline"}:
                entry.place.mistake("give either 'by' or the new dates")
            elif orders:
                yield Redating(orders, terms, by or 0)

    def _new_orders(self, value: Any, place: Place) -> Iterator[NewOrder | OrderList]:
        files = [item for item in listed(value) if isinstance(item, str)]
        yield from filter(None, (self._order_list(file, place) for file in files))
        others = [item for item in listed(value) if not isinstance(item, str)]
        for entry in entries(others, place, ("order", "like", "product", "quantity", "needs", *_TERMS), ["order"]):
            order, like, product = (entry.get(key, name) for key in ("order", "like", "product"))
            quantity = entry.get("quantity", values.cell(kinds.AMOUNT, "a number", self._decimal))
            needs = entry.get("needs", names)
            terms = self._terms(entry)
            if len(entry.table.keys() & {"like", "product"}) != 1:
                entry.place.mistake("give either its 'product', or the order that it is 'like'")
            elif order and (like or product):
                yield NewOrder(order, like, product, quantity, needs, terms)

    def _order_list(self, value: Any, place: Place) -> OrderList | None:
        if (file := place.read(value, name)) is None or self.base is None:
            return None
        try:
            if file not in self._lists:
                self._lists[file] = self._read_orders(file, self.base)
        except InputError as error:
            for mistake in error.mistakes:
                place.mistake(mistake)
        return self._lists.get(file)

    def _read_orders(self, file: str, base: StoredPlant) -> OrderList:
        path = path_in(self.folder, file)
        self.files.append(path)
        if base.tables:
            reader = Reader(Findings(), base.tables.settings)
            rows = reader.table(path, OrderRow)
            reader.findings.raise_if_any()
            self.warnings += reader.findings.warnings
            return OrderList(file, rows=rows)
        if path.suffix.lower() != ".json":
            raise InputError(f"{file}: the base is a problem file with no recipes; give a problem file with the jobs")
        other = load_source(path).problem
        if other.start and base.problem.start and clock_of(other) != clock_of(base.problem):
            raise InputError(f"{file}: starts at {other.start}, but the base at {base.problem.start}")
        return OrderList(file, jobs=other.jobs)


def path_in(folder: Path, written: str) -> Path:
    """A path that a scenario file names, relative to that file's folder."""
    if "\0" in written:
        raise InputError(f"{written!r} is not a path")
    return named_path(folder, written)


def _new_machines(value: Any, place: Place) -> Iterator[NewMachine]:
    for entry in entries(value, place, ("machine", "like", "calendar", "scale_times"), ("machine", "like")):
        machine, like, calendar = (entry.get(key, name) for key in ("machine", "like", "calendar"))
        scale = entry.get("scale_times", factor) or 1.0
        if machine and like:
            yield NewMachine(machine, like, calendar, scale)


def _new_workers(value: Any, place: Place) -> Iterator[NewWorker]:
    for entry in entries(value, place, ("worker", "like", "machines", "calendar"), ["worker"]):
        worker, like, calendar = (entry.get(key, name) for key in ("worker", "like", "calendar"))
        machines = entry.get("machines", names)
        if not entry.table.keys() & {"like", "machines"}:
            entry.place.mistake("give their 'machines', or the worker whom they are 'like'")
        elif worker:
            yield NewWorker(worker, like, machines, calendar)


def _settings(value: Any, place: Place, parse: Callable[[Any], float]) -> Iterator[MachineSetting]:
    """One value for the plant, or a table of them by machine or department."""
    by_resource = value if isinstance(value, dict) else {None: value}
    for resource, written in by_resource.items():
        where = place.at(resource) if resource else place
        if (amount := where.read(written, parse)) is not None:
            yield MachineSetting(resource, amount)


def _campaign(value: Any) -> float:
    return MAX_CAMPAIGN if value == "none" else values.whole(1, MAX_CAMPAIGN)(value)


def _days(value: Any) -> tuple[int, ...]:
    days: tuple[int, ...] = values.cell(kinds.DAYS, 'days, such as "Mon-Fri"')("|".join(names(value)))
    return days


def _objective(value: Any) -> str:
    if (word := name(value)) not in ALL_OBJECTIVES:
        hint = Suggester(ALL_OBJECTIVES).hint(word) or f"; they are {', '.join(ALL_OBJECTIVES)}"
        raise CellError(f"unknown objective {values.shown(word)}{hint}")
    return word
