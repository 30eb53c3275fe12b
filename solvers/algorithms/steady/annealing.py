"""Annealing of the whole plan, on lateness plus the price of moves."""

from solvers.algorithms.steady.goal import aim, priced_goal
from solvers.algorithms.steady.revision import Revision
from solvers.evaluation.evaluator import Evaluator
from solvers.evaluation.stopping import StoppingCriterion
from solvers.model.tasks import Scored, SearchSlice, SearchState

# In prices of a move, with this share of a mean operation time added to the price
FIRST_TEMPERATURE, LAST_TEMPERATURE = 0.8, 0.03
TEMPERATURE_FLOOR = 0.1
DESCENT_FROM = 0.93  # the progress from which only better plans are kept
UNTOUCHED_ODDS = 20


def applies(evaluator: Evaluator) -> bool:
    """Whether the problem has a reference plan."""
    return bool(evaluator.arrays.has_reference)


def search(evaluator: Evaluator, task: SearchSlice, stop: StoppingCriterion) -> SearchState:
    """Run one slice, which cools geometrically over `task.progress`."""
    arrays = evaluator.arrays
    first, last = task.progress
    only_better = first >= DESCENT_FROM
    best = Scored(task.state.best, evaluator.load(task.state.best))
    revision = Revision(evaluator, task, best.solution if only_better else task.state.current, task.seed)
    revision.walk.only_better = only_better
    revision.walk.untouched_odds = UNTOUCHED_ODDS
    goal = priced_goal(evaluator, task)
    unit = task.params.heat * (arrays.move_price + TEMPERATURE_FLOOR * evaluator.typical_minutes)
    while not stop.spent:
        cooled = min(1.0, (first + (last - first) * stop.used) / DESCENT_FROM)
        revision.walk.temperature = unit * FIRST_TEMPERATURE * (LAST_TEMPERATURE / FIRST_TEMPERATURE) ** cooled
        aim(evaluator, goal, cooled)
        revision.improve(goal, stop.until(min(100 * arrays.n_ops + 20_000, 400_000)))
    return SearchState(revision.kept().solution, min(best, revision.best(), key=lambda plan: plan.score).solution)
