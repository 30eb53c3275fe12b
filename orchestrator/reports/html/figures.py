"""A plan's KPIs beside the list schedule's and the lower bound."""

from collections.abc import Iterable
from typing import NamedTuple

from orchestrator.planning.plan import Plan
from orchestrator.reports.terminal import NAMES, department_order, figure_order
from orchestrator.reports.wording import duration
from solvers.analysis.kpis import Figures
from solvers.model.objectives import FURTHER_OBJECTIVES, OBJECTIVES, leading_objective

LABELS = {
    "max_tardiness": "Max tardiness",
    "makespan": "Makespan",
    "late_jobs": "Late orders",
    "total_tardiness": "Total tardiness",
    "setup_time": "Cleaning time",
    "lead_time": "Mean lead time",
}
ALL_LABELS = LABELS | {name: NAMES[name].capitalize() for name in FURTHER_OBJECTIVES}
COUNTS = ("late_jobs", "shift_cost", "weighted_tardiness")  # the others are durations
PLACE_IN_SCORE = {key: place for place, key in enumerate(OBJECTIVES, 1)}  # of Kpis.score()
BOUNDED = ("max_tardiness", "makespan")  # the bounds of the others are weak, and shown only if they count first
ALWAYS_PRICED = ("late_jobs", "total_tardiness", "margin_shortfall")  # a move pays by these, and by the first objective


class Figure(NamedTuple):
    """One KPI, with the value to compare it with and its lower bound. Less is better in all of them."""

    key: str
    value: int
    reference: int | None
    bound: int | None = None
    is_left_alone: bool = False  # by a steady replan, which moves nothing to improve it

    @property
    def label(self) -> str:
        """The KPI's name on a page."""
        return "Missed deadlines and hold times" if self.key == "overrun" else ALL_LABELS[self.key]

    def text(self, value: int) -> str:
        """A value of this KPI as text: a count or a duration."""
        return f"{value:,}" if self.key in COUNTS else duration(value)


def compared(figures: Figures, reference: Figures | None, keys: Iterable[str] = LABELS) -> list[Figure]:
    """The KPIs named by `keys`, each beside the reference's."""
    return [Figure(key, getattr(figures, key), getattr(reference, key) if reference else None) for key in keys]


def plant_figures(plan: Plan) -> dict[str, Figure]:
    """The whole plant's KPIs, by key."""
    shown = (*BOUNDED, *plan.problem.objectives[:1])
    bounds = {key: bound for key, bound in plan.bounds.items() if key in shown and bound >= 0}
    listed = plan.list_summary.plant if plan.list_summary else None
    figures = compared(plan.summary.plant, listed, figure_order(plan.problem, LABELS))
    is_steady = bool(plan.pricing and plan.pricing.price)
    left_alone = ALL_LABELS.keys() - {*ALWAYS_PRICED, leading_objective(plan.problem)} if is_steady else set()
    return {
        figure.key: figure._replace(bound=bounds.get(figure.key), is_left_alone=figure.key in left_alone)
        for figure in figures
    }


def department_figures(plan: Plan) -> dict[str, list[Figure]]:
    """Each department's KPIs, by its name."""
    listed = plan.list_summary.departments if plan.list_summary else {}
    keys = department_order(plan.problem, LABELS)
    return {name: compared(figures, listed.get(name), keys) for name, figures in plan.summary.departments.items()}
