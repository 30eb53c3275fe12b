"""What a replan keeps: for its own run, and in the plan's folder for the next replan."""

from dataclasses import dataclass
from pathlib import Path

from msgspec import field

from orchestrator.inputs.actuals import Outage, Pin
from orchestrator.inputs.plan_folder import read_plan_folder
from orchestrator.inputs.tables.model import PlantTables
from orchestrator.runs.plan_records import Steps, read_tables
from orchestrator.stored import Stored, read_stored
from orchestrator.workflows.replan.pins import pins_in
from solvers.model.problem import Problem
from solvers.model.schedule import Schedule

TOLD, TOLD_FORMAT = "replan.json", "pharmsched-replan/1"


class ReplanInputs(Stored, frozen=True, tag=TOLD_FORMAT):
    """What the planner has told the replans so far, and the problem does not show."""

    now: int = 0
    reported: tuple[str, ...] = ()  # the rest of the history is only assumed
    outages: tuple[Outage, ...] = ()
    pins: tuple[Pin, ...] = ()
    # By operation: a machine outside its recipe that it ran on, and the minutes that stand in for the recipe's
    stand_ins: dict[str, tuple[str, int]] = field(default_factory=dict)


class Baseline(Stored, frozen=True, tag="pharmsched-baseline/1"):
    """The old plan, which the new one may replace on the disk, and what has become of it before the search."""

    schedule: Schedule
    orders: dict[str, str]  # by operation
    sequence: Steps
    frozen_until: int
    told: ReplanInputs
    reasons: dict[str, str]  # why work that would have stayed is planned again
    notices: tuple[str, ...]


@dataclass(frozen=True)
class OldPlan:
    problem: Problem
    schedule: Schedule
    tables: PlantTables | None
    told: ReplanInputs


def read_old_plan(folder: Path) -> OldPlan:
    problem, schedule = read_plan_folder(folder)
    told = ReplanInputs()
    if history := problem.history:
        stored = read_stored(folder / TOLD, ReplanInputs)
        # A history that comes without its record is taken at its word.
        begun = tuple(run.id for run in history.operations if run.start < history.now)
        told = (
            stored if stored and stored.now == history.now else ReplanInputs(history.now, begun, (), pins_in(problem))
        )
    return OldPlan(problem, schedule, read_tables(folder), told)
