"""Search a problem with flow time or earliness among its objectives: first without them, and then with delays."""

from msgspec.structs import replace

from orchestrator.planning.budget import Budget
from orchestrator.planning.context import SearchContext
from orchestrator.planning.restarts import Restarts
from orchestrator.planning.subproblems import Search
from solvers.algorithms.just_in_time.right_shift import right_shifted
from solvers.algorithms.registry import JUST_IN_TIME_ANNEALING
from solvers.bounds import lower_bound
from solvers.construction.lists import best_list
from solvers.construction.warm_start import follow, sequence_of
from solvers.evaluation.evaluator import Evaluator
from solvers.model.objectives import JUST_IN_TIME
from solvers.model.tasks import Scored

EARLY_SHARE = 0.7  # of the budget, for the search in which all work starts as soon as it can


async def search_just_in_time(context: SearchContext, budget: Budget, search: Search) -> None:
    """Improve the context's plan. `search` is the chosen strategy, which finds the sequences."""
    evaluator = context.evaluator
    early = _early_context(context)
    try:
        with early.shared(), budget.lent(EARLY_SHARE) as own:
            await search(early, own)
    finally:  # also after Ctrl-C
        start = right_shifted(evaluator, Scored(early.best.solution, evaluator.load(early.best.solution)))
        context.offer(start)
    context.announce("no earlier than needed")
    await Restarts(context, budget, [JUST_IN_TIME_ANNEALING], start=context.best if context.warm else start).run()
    context.offer(right_shifted(evaluator, context.best))


def _early_context(context: SearchContext) -> SearchContext:
    """The search of the same problem by its other objectives. The context is offered what it finds."""
    whole = context.evaluator
    objectives = tuple(name for name in context.problem.objectives if name not in JUST_IN_TIME)
    evaluator = Evaluator(replace(context.problem, objectives=objectives))
    old = follow(evaluator, tuple(step.without_delay() for step in sequence_of(whole, context.best.solution)))
    first = min(old, best_list(evaluator, context.options.params), key=lambda plan: plan.score)
    early = context.part(evaluator, first, lower_bound(evaluator, first))
    early.is_part = context.is_part
    early.warm = context.warm and first is old
    early.slot_limit = context.slot_limit
    early.on_better = lambda plan: context.offer(Scored(plan.solution, whole.load(plan.solution)))
    return early
