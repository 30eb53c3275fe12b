"""Run the chosen strategy on a plant."""

from functools import partial

from orchestrator.planning.budget import Budget
from orchestrator.planning.context import SearchContext
from orchestrator.planning.departments import solve_departments
from orchestrator.planning.just_in_time import search_just_in_time
from orchestrator.planning.restarts import Restarts
from orchestrator.planning.strategies import STRATEGIES
from orchestrator.planning.subproblems import Search
from orchestrator.planning.time_windows import TimeWindows, window_count
from solvers.algorithms.registry import Method, MethodKind, improving_methods
from solvers.decomposition.departments import stages
from solvers.errors import InputError
from solvers.evaluation.evaluator import Evaluator

DEPARTMENTS_SHARE = 0.5


def require_applicable(strategy: str, evaluator: Evaluator) -> None:
    """Raise an InputError if the strategy cannot search this problem."""
    if evaluator.problem.jobs and not STRATEGIES[strategy].applies(evaluator):
        others = ", ".join(["auto", *improving_methods(evaluator)])
        raise InputError(f"strategy: {strategy} does not apply to this problem\nSome that do are {others}.")


async def run_method(method: Method, context: SearchContext, budget: Budget) -> None:
    """Search with one improving method on all slots. A problem that it does not apply to keeps its plan."""
    if not method.applies(context.evaluator):
        return
    if window_count(method, context, budget) > 1:
        await TimeWindows(context, budget, method).run()
    else:
        await Restarts(context, budget, [method]).run()


async def improve(context: SearchContext, budget: Budget) -> None:
    """Search with the chosen strategy."""
    if context.evaluator.arrays.is_just_in_time and not budget.spent:
        await search_just_in_time(context, budget, _by_strategy)
    else:
        await _by_strategy(context, budget)


async def _by_strategy(context: SearchContext, budget: Budget) -> None:
    """Search first each department, then the whole plant. A warm start goes straight to the whole plant."""
    method = STRATEGIES[context.options.strategy]
    search: Search = method.load().search if method.kind is MethodKind.COMPOSITE else partial(run_method, method)
    if method.name == "auto":  # it splits the plant in its own ways
        return await search(context, budget)
    flow = stages(context.problem)
    if sum(map(len, flow)) > 1 and not budget.spent and not context.warm:
        await solve_departments(context, flow, budget.take(DEPARTMENTS_SHARE), search)
    context.announce("whole plant")
    await search(context, budget)
