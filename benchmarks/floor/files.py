"""The files that the planner of the simulated floor gives to a replan."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from msgspec.structs import replace

from benchmarks.floor.shop import Floor
from benchmarks.floor.upsets import RushOrder, Stop
from orchestrator.clock import clock_of, time_text
from orchestrator.example.orders import Order
from orchestrator.example.tables import plant_tables
from orchestrator.inputs.tables.model import PlantTables
from orchestrator.inputs.tables.write import csv_files
from pharmsched import Plan

RUSH_PRIORITY = 3


def write_plant(tables: PlantTables, folder: Path) -> Path:
    """Write the tables as a folder of CSV files."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in csv_files(tables).items():
        (folder / name).write_bytes(content)
    return folder


def when(plan: Plan, minute: int | None) -> str:
    """A minute of the plan as a local date and time; empty for None."""
    return "" if minute is None else time_text(clock_of(plan.problem), minute)


def write_actuals(path: Path, floor: Floor, plan: Plan, since: int) -> Path:
    """Write what the floor has done since that minute, and which runs and cleans it should have begun by now."""

    def rows() -> Iterator[Sequence[object]]:
        for run in floor.runs.values():
            if run.end is None or run.end > since:
                yield "", run.step, run.machine, when(plan, run.start), when(plan, run.end), run.left or "", ""
        for planned in plan.schedule.operations:
            if planned.start < floor.now and planned.id not in floor.runs:
                yield "", planned.id, "", "", "", "", "not started"
        for planned, clean in floor.cleans():
            if clean and (clean.end is None or clean.end > since):
                end = clean.end or floor.now + clean.left
                yield "", "", clean.machine, when(plan, clean.start), when(plan, end), "", "cleaned"
            elif not clean and any(segment.start < floor.now for segment in planned.setup.segments):
                yield "", "", planned.machine, "", "", "", "not cleaned"
        for order, minute in floor.scrapped.items():
            if minute > since:
                yield order, "", "", "", when(plan, minute), "", "scrapped"

    return write_csv(path, ("order", "step", "machine", "start", "end", "remaining", "status"), rows())


def write_downtime(path: Path, stops: Iterable[Stop], plan: Plan) -> Path:
    """Write breakdowns and absences."""
    rows = ((stop.resource, when(plan, stop.start), when(plan, stop.end)) for stop in stops)
    return write_csv(path, ("resource", "from", "to"), rows)


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> Path:
    """Write a table."""
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([header, *rows])
    return path


class OrderBook:
    """The plant's orders, as rush orders and replacements for scrapped lots come in."""

    def __init__(self, tables: PlantTables) -> None:
        self._tables = tables
        self._rows = {row.order: row for row in tables.orders}

    def add(self, rush: RushOrder, day: int) -> None:
        """Take in a rush order and its bulk lot."""
        bulk = Order(f"RB{day:02}", rush.product, release=0, priority=RUSH_PRIORITY)
        pack = bulk._replace(id=f"RP{day:02}", due=rush.due, line=rush.line, needs=bulk.id)
        self._rows |= {row.order: row for row in plant_tables("", [bulk, pack]).orders}

    def replace_scrapped(self, scrapped: Iterable[str]) -> None:
        """Order each of these bulk lots again under a new name, for the packs that needed it."""
        for order in scrapped:
            if row := self._rows.pop(order, None):
                again = f"{order}r"
                packs = [pack for pack in self._rows.values() if order in pack.needs]
                self._rows |= {pack.order: replace(pack, needs=(again,)) for pack in packs}
                self._rows[again] = replace(row, order=again)

    def write_export(self, path: Path, finished: Iterable[str]) -> Path:
        """Write the orders that are still open."""
        closed = set(finished)
        rows = tuple(row for row in self._rows.values() if row.order not in closed)
        path.write_bytes(csv_files(replace(self._tables, orders=rows))["orders.csv"])
        return path
