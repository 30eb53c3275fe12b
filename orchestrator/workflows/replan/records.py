"""What a replan keeps: for its own run, and in the plan's folder for the next replan."""

from dataclasses import dataclass
from pathlib import Path

from orchestrator.inputs.plan_folder import read_plan_folder
from orchestrator.inputs.tables.model import PlantTables
from orchestrator.planning.plan_diff import TOLD, ReplanInputs
from orchestrator.runs.plan_records import Steps, read_tables
from orchestrator.stored import Stored, read_stored
from orchestrator.workflows.replan.pins import pins_in
from solvers.model.problem import Problem
from solvers.model.schedule import Schedule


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
