"""The default strategy: split a large plant into parts, and search each, and then the whole, with a portfolio."""

from orchestrator.planning.budget import Budget
from orchestrator.planning.cells import solve_cells
from orchestrator.planning.context import FIRST_KPI, SearchContext
from orchestrator.planning.departments import solve_departments
from orchestrator.planning.portfolio import COLD, HOT, MILD, WARM, Portfolio
from solvers.algorithms.registry import raced_methods
from solvers.decomposition.bottleneck import around_bottleneck
from solvers.decomposition.cells import cells
from solvers.decomposition.departments import stages
from solvers.decomposition.handover_dates import HandOver
from solvers.evaluation.evaluator import Evaluator
from solvers.kernel.state import MAX_TARDINESS

# Shares of what is left of the budget
DEPARTMENTS = 0.6
CELLS = 0.92
MAIN_KPI = 0.88
LATER_KPI = 0.6

OWN_PARAMS = ("methods", "race_share", "long_share")


async def search(context: SearchContext, budget: Budget) -> None:
    """Search with the methods that suit the problem."""
    if not budget.spent and not context.warm and (parts := cells(context.evaluator)):
        await solve_cells(context, parts, budget.take(CELLS), _search, _reheat)
        await _each_kpi(context, budget, COLD)
    else:
        await _search(context, budget)


def params_used(evaluator: Evaluator) -> tuple[str, ...]:
    """The settings of `auto`, and of the methods that it may run on this problem."""
    used = (name for method in raced_methods(evaluator) for name in method.params_used(evaluator))
    return tuple(dict.fromkeys((*OWN_PARAMS, *used)))


async def _search(context: SearchContext, budget: Budget) -> None:
    whole = context.evaluator
    start = WARM
    if not context.warm and not budget.spent:
        flow = around_bottleneck(whole, stages(whole.problem))
        if sum(map(len, flow)) > 1:
            hand_over = HandOver(whole, whole.parts(context.bound)[MAX_TARDINESS])
            await solve_departments(context, flow, budget.take(DEPARTMENTS), _department, hand_over)
        else:
            start = HOT
    await _each_kpi(context, budget, start)


async def _department(context: SearchContext, budget: Budget) -> None:
    await Portfolio(context).run_once(budget, HOT)


async def _reheat(context: SearchContext, budget: Budget) -> None:
    await Portfolio(context).run_once(budget, WARM)


async def _each_kpi(context: SearchContext, budget: Budget, start: float) -> None:
    """Most time goes to the first KPI that can still improve. One that reaches its bound passes its time on."""
    context.announce("whole plant")
    is_main = True
    for rank in range(FIRST_KPI, context.evaluator.n_ranks):
        if context.settled(rank) or (not is_main and context.best.score[rank] == context.bound[rank]):
            continue
        is_last = context.best.score[rank + 1 :] == context.bound[rank + 1 :]
        with budget.lent(1 if is_last else MAIN_KPI if is_main else LATER_KPI) as own:
            if is_main:
                await Portfolio(context, rank).search(own, start)
            else:
                await Portfolio(context, rank).run_once(own, max(start, MILD))
        is_main = is_main and context.settled(rank)
