"""The dispatch lists as sheets: each machine's runs, with its closing clean and its maintenance in between."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby

from orchestrator.reports.dispatch import DispatchLine, numbered
from orchestrator.reports.places import place_name, places
from orchestrator.reports.table import Cell, ReportColumn, Table
from orchestrator.reports.upkeep import Upkeep
from solvers.model.problem import Problem

_COLUMNS = {
    "machine": ReportColumn("Machine"),
    "position": ReportColumn("No.", "count"),
    "order": ReportColumn("Order"),
    "operation": ReportColumn("Operation"),
    "product": ReportColumn("Product", optional=True),
    "family": ReportColumn("Family", optional=True),
    "load": ReportColumn("Load", optional=True),
    "clean": ReportColumn("Clean", optional=True),
    "clean_start": ReportColumn("Clean from", "moment", optional=True),
    "clean_end": ReportColumn("Clean to", "moment", optional=True),
    "reclean_start": ReportColumn("Reclean from", "moment", optional=True),
    "reclean_end": ReportColumn("Reclean to", "moment", optional=True),
    "start": ReportColumn("Run from", "moment"),
    "end": ReportColumn("Run to", "moment"),
    "minutes": ReportColumn("Run (min)", "count"),
    "crew": ReportColumn("Run crew", "names", optional=True),
    "tools": ReportColumn("Tools", "names", optional=True),
    "order_status": ReportColumn("Order is", "status", optional=True),
    "state": ReportColumn("State", optional=True),
}
# On the shop floor, only the orders that need attention are marked.
_URGENT = ("missed deadline", "late", "at risk", "scrapped", "cancelled", "on hold")

_Row = tuple[Cell, ...]


def department_tables(problem: Problem, lines: Sequence[DispatchLine], upkeep: Sequence[Upkeep]) -> Iterator[Table]:
    """The open work as a sheet for each department."""
    rows = _rows(problem, lines, upkeep, lambda state: state != "done")
    for department, group in groupby(rows, key=lambda row: row[0]):
        yield Table(department, list(_COLUMNS.values()), [row for _, row in group], grouped_by=1, page_each=True)


def past_table(problem: Problem, lines: Sequence[DispatchLine], upkeep: Sequence[Upkeep]) -> Table:
    """The sheet Past: the work that is done, in all departments."""
    rows = _rows(problem, lines, upkeep, lambda state: state == "done")
    return Table("Past", list(_COLUMNS.values()), [row for _, row in rows], grouped_by=1)


def _rows(
    problem: Problem, lines: Sequence[DispatchLine], upkeep: Sequence[Upkeep], is_shown: Callable[[str], bool]
) -> Iterator[tuple[str, _Row]]:
    """Each row with its department."""
    timed: dict[tuple[str, str, str], list[tuple[int, int, dict[str, Cell]]]] = {}
    for place, queue in groupby((line for line in lines if is_shown(line.state)), key=lambda line: line.place):
        timed[place] = [(line.start, line.end, _of_run(line)) for line in numbered(queue)]
    for work in upkeep:
        if is_shown(work.state):
            place = work.machine.department, work.machine.id, ""
            timed.setdefault(place, []).append((work.start, work.end, _of_upkeep(work)))
    rank = {name: place for place, name in enumerate(problem.departments())}
    for machine, *_ in sorted(places(problem), key=lambda place: rank[place[0].department]):
        names = (machine.id, "") if machine.stands_for is None else ("", machine.stands_for)
        for _, _, cells in sorted(timed.get((machine.department, *names), ()), key=lambda work: work[:2]):
            cells["machine"] = place_name(machine)
            if cells["state"] == "planned":
                cells["state"] = None
            yield machine.department, tuple(map(cells.get, _COLUMNS))


def _of_run(line: DispatchLine) -> dict[str, Cell]:
    status = line.order_status if line.order_status in _URGENT else None
    return {**line._asdict(), "crew": ", ".join(line.crew), "tools": ", ".join(line.tools), "order_status": status}


def _of_upkeep(work: Upkeep) -> dict[str, Cell]:
    if work.task is None:
        cells: dict[str, Cell] = {"clean": "closing", "clean_start": work.start, "clean_end": work.end}
    else:
        cells = {"start": work.start, "end": work.end, "minutes": work.minutes, "crew": ", ".join(work.crew)}
    return {**cells, "operation": f"{work.kind} {work.name}".rstrip(), "state": work.state}
