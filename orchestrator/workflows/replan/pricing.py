"""Says what the price of moves has done to a replan, and what a search with no price found."""

from collections.abc import Iterator

from orchestrator.planning.plan import Plan
from orchestrator.reports.html.pricing import free_figures, gains_when_free
from orchestrator.reports.wording import duration


def pricing_notices(plan: Plan) -> Iterator[str]:
    """Sentences for the planner. There are none if moves had no price, or nothing was searched."""
    pricing = plan.pricing
    if pricing is None or pricing.free_kpis is None:
        return
    price = f"A move had to save {duration(pricing.price)} of lateness (--move-price)."
    if not gains_when_free(plan):
        yield f"{price} A short search with no price found no better plan."
        return
    differences = ", ".join(
        f"{figure.label.lower()} {figure.text(figure.value)} instead of {figure.text(figure.reference)}"
        for figure in free_figures(plan)
        if figure.reference is not None and figure.value != figure.reference
    )
    moved = f"{pricing.free_moved:,} {'operation' if pricing.free_moved == 1 else 'operations'}"
    yield f"{price} A short search with no price moved {moved} instead of {pricing.moved:,}, for {differences}."
