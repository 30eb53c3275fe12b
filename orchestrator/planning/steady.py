"""Search a problem whose moves have a price: with the price in the score, and briefly as if they had none."""

from orchestrator.planning.budget import Budget
from orchestrator.planning.context import PRICED_RANK, SearchContext
from orchestrator.planning.improve import improve
from orchestrator.planning.restarts import Restarts
from orchestrator.planning.steadiness import without_reference
from solvers.algorithms.just_in_time.right_shift import right_shifted
from solvers.algorithms.registry import KNOCK_ON, STEADY
from solvers.bounds import lower_bound
from solvers.construction.expedite import expedited
from solvers.construction.lists import best_list
from solvers.construction.steady_start import moves_any
from solvers.construction.warm_start import follow, sequence_of
from solvers.evaluation.evaluator import Evaluator
from solvers.kernel.problem_arrays import NONE
from solvers.model.tasks import Scored

# Shares of what is left of the budget
KNOCK_ON_SHARE = 0.2
MORE_KNOCK_ON_SHARE = 0.4  # if the first share has halved the cost
FIRST_SHARE = 0.25
FREE_SHARE = 0.25
EXPEDITED_SHARE = 0.55
REHEAT = 0.4  # how far the last run has cooled when it starts


async def search_steadily(context: SearchContext, budget: Budget) -> Scored:
    """Improve the context's plan. Return the best plan of the search with no price."""
    await _stop_knock_on(context, budget)
    with budget.lent(FIRST_SHARE) as own:
        await _anneal(context, own, 0)
    free = await _search_freely(context, budget)
    if start := expedited(context.evaluator, context.best):
        with budget.lent(EXPEDITED_SHARE) as own:
            await _anneal(context, own, 0, start)
    await _anneal(context, budget, REHEAT)
    context.offer(right_shifted(context.evaluator, context.best))
    return free


async def _stop_knock_on(context: SearchContext, budget: Budget) -> None:
    """Search for ways to keep the repair's delays from spreading, for longer where that pays."""
    repair = context.best
    for share in (KNOCK_ON_SHARE, MORE_KNOCK_ON_SHARE):
        if not moves_any(context.evaluator, context.best):
            return
        context.announce("stopping knock-on delays")
        with budget.lent(share) as own:
            await Restarts(context, own, [KNOCK_ON], PRICED_RANK, start=repair).run()
        if 2 * context.best.score[PRICED_RANK] > repair.score[PRICED_RANK]:
            return


async def _search_freely(context: SearchContext, budget: Budget) -> Scored:
    """The plan that the chosen strategy finds in a share of the budget with no price. The context is offered it.

    It tells what the price has cost, and wins where only a new plan can keep a deadline.
    """
    priced = context.evaluator
    evaluator = Evaluator(without_reference(context.problem))
    steps = sequence_of(priced, context.best.solution)
    if not evaluator.arrays.has_blocking:  # only a swap needs its delay
        steps = tuple(step.without_delay() for step in steps)
    old = follow(evaluator, steps)
    first = min(old, best_list(evaluator, context.options.params), key=lambda plan: plan.score)
    free = context.part(evaluator, first, lower_bound(evaluator, first))
    free.warm = first is old
    free.slot_limit = context.slot_limit
    free.on_better = lambda plan: context.offer(Scored(plan.solution, priced.load(plan.solution)))
    context.announce("moves at no price")
    with free.shared(), budget.lent(FREE_SHARE) as own:
        await improve(free, own)
    return Scored(free.best.solution, priced.load(free.best.solution))


async def _anneal(context: SearchContext, budget: Budget, cooled: float, start: Scored | None = None) -> None:
    """Anneal on lateness plus the price of moves. Only new steps can gain once that is at its bound."""
    has_new_steps = (context.evaluator.arrays.planned_start == NONE).sum() > len(_markers(context))
    context.announce("moves at their price")
    await Restarts(context, budget, [STEADY], 0 if has_new_steps else PRICED_RANK, (cooled, 1), start).run()


def _markers(context: SearchContext) -> tuple[str, ...]:
    assert context.problem.opening is not None
    return context.problem.opening.markers
