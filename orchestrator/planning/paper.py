"""The method of Pacciarelli, Meloni and Pranzo (RT-DIA-129-2008): a rollout, then local search."""

from orchestrator.planning.budget import Budget
from orchestrator.planning.context import SearchContext
from orchestrator.planning.restarts import Restarts
from orchestrator.planning.rollouts import BACKWARD, FORWARD, roll_out
from solvers.algorithms.registry import METHODS

ROLLOUT_SHARE = 0.5


async def search(context: SearchContext, budget: Budget) -> None:
    """Search a shop with rollouts both ways and ILS, and parallel machines with a forward rollout and VNS."""
    is_shop = any(context.evaluator.before)
    if is_shop:
        await roll_out(context, budget.take(ROLLOUT_SHARE), (FORWARD, BACKWARD))
        await Restarts(context, budget, [METHODS["ils"]], cooperate=False).run()
    else:
        await roll_out(context, budget.take(ROLLOUT_SHARE), (FORWARD,))
        await Restarts(context, budget, [METHODS["vns"]], cooperate=False).run()
