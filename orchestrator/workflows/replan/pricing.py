"""Says what the price of moves has done to a replan, and what a search with no price found."""

from collections.abc import Iterator

from orchestrator.planning.plan import Plan
from orchestrator.reports.terminal import COLUMNS
from orchestrator.reports.wording import duration
from solvers.model.objectives import ranked_objectives, ranked_score

_NAMES = {"overrun": "missed deadlines and hold times", **COLUMNS}


def pricing_notices(plan: Plan) -> Iterator[str]:
    """Sentences for the planner. There are none if moves had no price."""
    pricing = plan.pricing
    if pricing is None:
        return
    yield f"At {duration(pricing.price)} of lateness a move, {_steps(pricing.moved)} to another machine or by over 2 h."
    free = pricing.free_kpis
    own = plan.open_kpis
    if free is None:
        return
    if ranked_score(plan.problem, free) >= ranked_score(plan.problem, own):
        yield "A short search with no price on moves found no better plan."
        return
    figures = (
        (name, getattr(free, name), getattr(own, name)) for name in ("overrun", *ranked_objectives(plan.problem))
    )
    differences = ", ".join(f"{_NAMES[name]} {one:,} for {other:,}" for name, one, other in figures if one != other)
    yield f"A short search with no price on moves found a plan in which {_steps(pricing.free_moved)}: {differences}."


def _steps(count: int) -> str:
    return {0: "no step moves", 1: "1 step moves"}.get(count, f"{count:,} steps move")
