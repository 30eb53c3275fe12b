"""Reads the planner's files of a replan: actuals, pins and downtime."""

from dataclasses import dataclass
from dataclasses import replace as with_fields

from msgspec.structs import replace

from orchestrator.inputs.actuals import Outage, Pin, ShopFloorReader
from orchestrator.inputs.floor_report import FloorReport
from orchestrator.inputs.tables.findings import Findings
from orchestrator.inputs.tables.model import PlantTables
from orchestrator.inputs.tables.wip_model import WipRow
from orchestrator.workflows.replan.downtime import carried_over, updated
from orchestrator.workflows.replan.plant import current_problem
from orchestrator.workflows.replan.records import OldPlan
from orchestrator.workflows.replan.reported_maintenance import with_old_tasks
from orchestrator.workflows.replan.request import ReplanRequest
from orchestrator.workflows.replan.started_orders import listed_in, with_either_steps
from orchestrator.workflows.replan.stated_progress import StatedProgress
from solvers.model.problem import Problem


@dataclass(frozen=True)
class FloorFiles:
    """The rows of the planner's files.

    Attributes:
        either: What they were read against: all old and new orders, with the steps of both recipes.
        actuals: The rows of the actuals.
        pins: The pins that are given to this replan.
        outages: The breakdowns and absences, with those of earlier replans.
        place: The name of the actuals' file, for messages.
    """

    either: Problem
    actuals: FloorReport
    pins: list[Pin]
    outages: tuple[Outage, ...]
    place: str


def read_floor_files(
    request: ReplanRequest, old: OldPlan, source: PlantTables | Problem, now: int, frozen_until: int, findings: Findings
) -> FloorFiles:
    """Read the files. They can name any old or new order, and only they tell which of the old ones must stay."""
    outages = carried_over(old.told.outages, source, old.tables)
    findings.raise_if_any()
    old_orders = {job.id for job in old.problem.jobs}
    unpinned = replace(source, pins=()) if isinstance(source, PlantTables) else source
    draft, tables = current_problem(old, unpinned, old_orders, outages, frozen_until, Findings())
    either = with_either_steps(draft, old.problem, listed_in(source), now)
    either = with_old_tasks(either, old.problem, old.schedule.maintenance)
    floor = ShopFloorReader(either, tables, findings, old.archived_rows(either))
    actuals = floor.report(request.actuals, now, old.told.maintenance) if request.actuals else FloorReport()
    place = str(request.actuals)
    if isinstance(source, PlantTables) and source.work_in_progress:
        steps = StatedProgress(old, source, either, now, findings).actuals(actuals.steps)
        actuals = with_fields(actuals, steps=steps)
        place = place if request.actuals else source.places.get(WipRow.table, WipRow.table)
    pins = floor.pins(request.pins) if request.pins else []
    new_outages = floor.outages(request.downtime) if request.downtime else []
    return FloorFiles(either, actuals, pins, updated(outages, new_outages), place)
