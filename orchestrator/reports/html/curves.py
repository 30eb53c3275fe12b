"""The search's progress, as step curves ready to draw."""

from collections.abc import Mapping
from typing import NamedTuple

from orchestrator.planning.plan import Plan
from orchestrator.reports.html.figures import PLACE_IN_SCORE, Figure
from solvers.model.objectives import ranked_objectives


class Curve(NamedTuple):
    """How one figure improved during the search. Positions are per cent of the plot, from its top left corner."""

    figure: Figure
    first: int
    high: int
    low: int
    path: str
    bound_at: float | None


def search_seconds(plan: Plan) -> float:
    """The length of the curves' time axis."""
    return max([plan.seconds, *(milestone.seconds for milestone in plan.history)])


def progress_curves(plan: Plan, figures: Mapping[str, Figure]) -> list[Curve]:
    """A curve for each of the first three objectives that the search records; none if there was no search."""
    seconds = search_seconds(plan)
    if not plan.history or not seconds:
        return []
    return [
        _curve(figures[key], [(100 * step.seconds / seconds, step.score[PLACE_IN_SCORE[key]]) for step in plan.history])
        for key in [own for own in ranked_objectives(plan.problem) if own in PLACE_IN_SCORE][:3]
    ]


def _curve(figure: Figure, points: list[tuple[float, int]]) -> Curve:
    values = [value for _, value in points] + ([] if figure.bound is None else [figure.bound])
    high = max(values)
    low = min(values)

    def height(value: int) -> float:
        return round(100 * (high - value) / (high - low), 1) if high > low else 50

    # A long search improves thousands of times; the eye gets the last value at each of 1,000 places.
    steps = {round(x, 1): value for x, value in points}
    first = points[0][1]
    path = f"M0 {height(first)}" + "".join(f"H{x}V{height(value)}" for x, value in steps.items()) + "H100"
    return Curve(figure, first, high, low, path, None if figure.bound is None else height(figure.bound))
