"""Reads the plant and its orders as they are now. Minute 0 stays that of the old plan."""

import os
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path

from msgspec.structs import replace

from orchestrator.clock import clock_of, time_text
from orchestrator.inputs.actuals import Outage
from orchestrator.inputs.load import load_source
from orchestrator.inputs.tables.build import build_linked, clock_for
from orchestrator.inputs.tables.findings import Findings, Spot
from orchestrator.inputs.tables.links import linked
from orchestrator.inputs.tables.model import OrderRow, PlantTables
from orchestrator.inputs.tables.pins_buffers import without_stale_pins
from orchestrator.inputs.tables.read import Reader
from orchestrator.inputs.tables.workbook import is_workbook
from orchestrator.inputs.text import mistakes_in, read_bytes, readable_name
from orchestrator.workflows.replan.downtime import problem_with, tables_with, with_uncut_options
from orchestrator.workflows.replan.records import OldPlan
from solvers.error_collector import listing
from solvers.errors import InputError
from solvers.model.problem import Problem
from solvers.preprocessing.postponed import take_in

YEAR = 365 * 24 * 60  # downtime that lasts longer is taken to be for good


def read_plant(
    old: OldPlan, plant: Path | None, orders: Path | None, findings: Findings
) -> tuple[PlantTables | Problem, list[Path]]:
    """The plant as unlinked tables or a problem, and the files read. What is not given is the old plan's."""
    if plant is not None:
        if adopted := old.tables and old.tables.adopted:
            changes = f"the changes of the scenario {listing(map(repr, adopted.scenarios))}"
            cause = f"replaces the plan's tables, and with them {changes}; enter there those that are to last"
            findings.warn(Spot(readable_name(plant)), cause)
        return _read_new_plant(old, plant, orders, findings)
    if orders is None:
        return old.tables or with_uncut_options(take_in(old.problem), old.told.uncut), []
    if not old.tables:
        raise InputError("--orders needs a plan that was made from plant tables; give the new jobs with --plant")
    reader = Reader(findings, old.tables.settings)
    rows = reader.table(orders, OrderRow)
    return replace(old.tables, orders=rows, places=old.tables.places | reader.places), reader.files


def _read_new_plant(
    old: OldPlan, plant: Path, orders: Path | None, findings: Findings
) -> tuple[PlantTables | Problem, list[Path]]:
    with mistakes_in(plant):
        data = None if os.path.isdir(plant) else read_bytes(plant)  # noqa: PTH112 (Path.is_dir can raise)
    clock = clock_of(old.problem)
    if data is not None and not is_workbook(data):
        problem = take_in(load_source(plant, orders).problem)
        new_clock = clock_of(problem)
        if new_clock and new_clock != clock:
            start = f"starts at {time_text(clock, 0)} in {clock.time_zone}" if clock else "has no dates"
            raise InputError(f"{plant}: must count its minutes from the same start as the plan, which {start}")
        return replace(problem, start=old.problem.start, time_zone=old.problem.time_zone), [plant]
    if clock is None:
        raise InputError(f"{plant}: tables have dates, and the plan has none; give a problem file")
    reader = Reader(findings)
    tables = reader.folder(plant, orders) if data is None else reader.workbook(plant, data, orders)
    findings.raise_if_any()
    if clock_for(tables.settings).start != clock.start:
        tables = replace(tables, settings=replace(tables.settings, start=clock.local(0)), as_of=tables.settings.start)
    return tables, reader.files


def current_problem(
    old: OldPlan,
    source: PlantTables | Problem,
    begun: Collection[str],
    outages: Sequence[Outage],
    since: int,
    findings: Findings,
) -> tuple[Problem, PlantTables | None]:
    """The problem of the plant as it is now, with these outages and no history, and its tables if it has any.

    `begun` are the orders that must stay. The calendars reach as far beyond `since` as they would beyond minute 0.
    """
    if isinstance(source, Problem):
        problem = problem_with(source, old.told.outages, outages)
        tables = None
    else:
        tables = tables_with(_with_begun(source, old.tables, begun), old.told.outages, outages)
        tables = linked(without_stale_pins(tables, findings), findings)
        clock = clock_for(tables.settings)
        ends = (clock.minute(row.end) for row in tables.downtime)
        since = max([since, *(end for end in ends if end < since + YEAR)])
        problem = build_linked(tables, findings, since=since)
    if tables and old.tables:
        names_objectives = tables.settings.objectives != old.tables.settings.objectives
    else:
        names_objectives = bool(problem.objectives)
    if old.problem.objectives and not names_objectives:
        problem = replace(problem, objectives=old.problem.objectives)
    names_margin = tables.settings.margin != old.tables.settings.margin if tables and old.tables else problem.margin
    if not names_margin:
        problem = replace(problem, margin=old.problem.margin)
    return replace(problem, history=None), tables


def _with_begun(tables: PlantTables, old: PlantTables | None, begun: Collection[str]) -> PlantTables:
    """An export leaves out what is finished, but its packs may still need those lots."""
    if old is None:
        return tables
    listed = {row.order for row in tables.orders}
    products = {row.product for row in tables.recipes}
    missing = [row for row in old.orders if row.order in begun and row.order not in listed and row.product in products]
    listed.update(row.order for row in missing)
    lots = {*listed, *tables.finished_lots()}
    restored = [replace(row, row=0, needs=_among(row.needs, lots)) for row in missing]
    return replace(tables, orders=(*restored, *tables.orders))


def _among(names: Iterable[str], known: Collection[str]) -> tuple[str, ...]:
    return tuple(name for name in names if name in known)
