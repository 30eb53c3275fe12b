"""A plan whose moves had a price, beside the plan that a search with no price found."""

from orchestrator.planning.plan import Plan
from orchestrator.reports.html.figures import Figure
from solvers.model.objectives import ranked_objectives, ranked_score, value_of


def gains_when_free(plan: Plan) -> bool:
    """Whether the search with no price found better KPIs."""
    free = plan.pricing.free_kpis if plan.pricing else None
    return free is not None and ranked_score(plan.problem, free) < ranked_score(plan.problem, plan.open_kpis)


def free_figures(plan: Plan) -> list[Figure]:
    """The KPIs of the plan with no price, in the order in which they count, each with this plan's as its reference."""
    free = plan.pricing.free_kpis if plan.pricing else None
    if free is None:
        return []
    own = plan.open_kpis
    keys = ["overrun"] if free.overrun or own.overrun else []
    return [Figure(key, value_of(free, key), value_of(own, key)) for key in (*keys, *ranked_objectives(plan.problem))]
