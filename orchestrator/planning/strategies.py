"""What each strategy does with a plant."""

from orchestrator.planning.auto import auto
from orchestrator.planning.beam import search_beam
from orchestrator.planning.budget import Budget
from orchestrator.planning.context import SearchContext
from orchestrator.planning.departments import solve_departments
from orchestrator.planning.restarts import Restarts, stall_work
from orchestrator.planning.rollouts import BACKWARD, FORWARD, roll_out
from orchestrator.planning.subproblems import Method
from solvers.decomposition.departments import stages

DEPARTMENTS_SHARE = 0.5


def _is_shop(context: SearchContext) -> bool:
    """As opposed to parallel rooms, where each lot is one operation."""
    return any(context.evaluator.before)


async def _rollout(context: SearchContext, budget: Budget) -> None:
    await roll_out(context, budget, (FORWARD, BACKWARD))


async def _paper(context: SearchContext, budget: Budget) -> None:
    directions, method = ((FORWARD, BACKWARD), "ils") if _is_shop(context) else ((FORWARD,), "vns")
    await roll_out(context, budget.take(0.5), directions)
    await Restarts(context, budget, method).run()


def _method(strategy: str) -> Method:
    async def restarts(context: SearchContext, budget: Budget) -> None:
        await Restarts(context, budget, strategy, stall=stall_work(context, strategy)).run()

    composed: dict[str, Method] = {"paper": _paper, "rollout": _rollout, "beam": search_beam}
    return composed.get(strategy, restarts)


async def improve(context: SearchContext, budget: Budget) -> None:
    """First each department, then the whole plant together. A warm start goes straight to the whole plant."""
    if context.options.strategy == "auto":
        return await auto(context, budget)
    method = _method(context.options.strategy)
    flow = stages(context.problem)
    if sum(map(len, flow)) > 1 and not budget.spent and not context.warm:
        await solve_departments(context, flow, budget.take(DEPARTMENTS_SHARE), method)
    context.announce("whole plant")
    await method(context, budget)
