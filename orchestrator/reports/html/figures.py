"""A plan's KPIs beside the list schedule's and the lower bound."""

from typing import NamedTuple

from orchestrator.planning.plan import Plan
from orchestrator.reports.wording import duration
from solvers.kpis import Figures

LABELS = {
    "max_tardiness": "Max tardiness",
    "makespan": "Makespan",
    "late_jobs": "Late orders",
    "total_tardiness": "Total tardiness",
    "setup_time": "Cleaning time",
    "lead_time": "Mean lead time",
}
# Where the figures that have a useful bound stand in Kpis.score().
PLACE_IN_SCORE = {"max_tardiness": 1, "makespan": 2}


class Figure(NamedTuple):
    """Less is better in all of them."""

    key: str
    value: int
    reference: int | None
    bound: int | None = None

    @property
    def label(self) -> str:
        return LABELS[self.key]

    def text(self, value: int) -> str:
        return f"{value:,}" if self.key == "late_jobs" else duration(value)


def compared(figures: Figures, reference: Figures | None) -> list[Figure]:
    return [Figure(key, getattr(figures, key), getattr(reference, key) if reference else None) for key in LABELS]


def plant_figures(plan: Plan) -> dict[str, Figure]:
    bounds = {key: plan.bound[place] for key, place in PLACE_IN_SCORE.items()} if plan.bound else {}
    figures = compared(plan.summary.plant, plan.list_summary.plant if plan.list_summary else None)
    return {figure.key: figure._replace(bound=bounds.get(figure.key)) for figure in figures}


def department_figures(plan: Plan) -> dict[str, list[Figure]]:
    listed = plan.list_summary.departments if plan.list_summary else {}
    return {name: compared(own, listed.get(name)) for name, own in plan.summary.departments.items()}
