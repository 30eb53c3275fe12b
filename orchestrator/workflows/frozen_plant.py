"""The freeze for callers that must not load numba before they need it."""

from msgspec.structs import replace

from orchestrator.runs.plan_records import StoredPlant
from orchestrator.workflows.replan.records import Baseline


def plant_with_freeze(plant: StoredPlant, baseline: Baseline) -> tuple[StoredPlant, Baseline]:
    """The plant with its frozen steps in the history, and the baseline with what became of them."""
    from orchestrator.workflows.replan.freeze import with_freeze

    problem, baseline = with_freeze(plant.problem, baseline)
    return replace(plant, problem=problem), baseline
