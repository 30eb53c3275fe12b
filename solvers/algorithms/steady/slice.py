"""One slice of the search: the weights of its cost, and its cooling."""

import numpy as np

from solvers.algorithms.steady.waits import MOST_EDITS, Waits
from solvers.algorithms.steady.walk import Walk, sweep
from solvers.construction.steady_start import delays_as_waits, planned_releases, waits_as_delays, with_releases
from solvers.evaluation.evaluator import Evaluator
from solvers.evaluation.stopping import StoppingCriterion
from solvers.kernel.compiler.bundle import zeros
from solvers.kernel.encoding import pack
from solvers.kernel.problem_arrays import NEVER
from solvers.kernel.state import LATE_JOBS, MAKESPAN, MAX_TARDINESS, OVERRUN, SETUP_TIME, TOTAL_TARDINESS
from solvers.model.tasks import Scored, SearchSlice, SearchState
from solvers.search.cost import Goal, new_goal
from solvers.search.move_cost import reprice
from solvers.search.moves import wheel
from solvers.search.targets import last_of_job

# In prices of a move, with this share of a mean operation time added to the price
FIRST_TEMPERATURE, LAST_TEMPERATURE = 1.5, 0.03
TEMPERATURE_FLOOR = 0.05
DESCENT_FROM = 0.93  # the progress from which only better plans are kept
MARGIN = 0.5  # in mean operation times; see `Goal`
LASTING_SHARE = 0.95
TARDINESS_REACH = 0.5  # the share of the max tardiness by which the target lies below it at first
NEW_STEP_WEIGHT = 0.3  # times the usual weights of setups and of flow, which only new steps have


def applies(evaluator: Evaluator) -> bool:
    """Whether the problem has a reference plan."""
    return bool(evaluator.arrays.has_reference)


def search(evaluator: Evaluator, task: SearchSlice, stop: StoppingCriterion) -> SearchState:
    """Run one slice, which cools geometrically over `task.progress`."""
    arrays = evaluator.arrays
    first, last = task.progress
    only_better = first >= DESCENT_FROM
    best = Scored(task.state.best, evaluator.load(task.state.best))
    current, releases = delays_as_waits(evaluator, best.solution if only_better else task.state.current)
    waiting = with_releases(evaluator, releases)
    candidate = waiting.resume(SearchState(current, current), task.seed)
    waits = Waits(
        own_release=arrays.release,
        planned_release=planned_releases(arrays),
        best_release=releases.copy(),
        edited=zeros(MOST_EDITS),
        before_edit=zeros(MOST_EDITS),
    )
    walk = Walk(
        wheel=wheel(task.params.moves),
        cursor=task.seed % arrays.n_ops,
        waits=waits,
        only_better=only_better,
        without_holds=waiting.arrays.changed(has_holds=0),
    )
    goal = _goal(evaluator, task)
    unit = task.params.heat * (arrays.move_price + TEMPERATURE_FLOOR * evaluator.typical_minutes)
    while not stop.spent:
        cooled = min(1.0, (first + (last - first) * stop.used) / DESCENT_FROM)
        walk.temperature = unit * FIRST_TEMPERATURE * (LAST_TEMPERATURE / FIRST_TEMPERATURE) ** cooled
        _aim(waiting, goal, cooled)
        reprice(waiting.arrays, candidate, goal)
        sweep(waiting.arrays, candidate, goal, walk, stop.until(min(100 * arrays.n_ops + 20_000, 400_000)))
    kept = waits_as_delays(evaluator, waiting, pack(candidate.kept))
    found = waits_as_delays(evaluator, with_releases(evaluator, waits.best_release), pack(candidate.best))
    return SearchState(kept.solution, min(best, found, key=lambda plan: plan.score).solution)


def _goal(evaluator: Evaluator, task: SearchSlice) -> Goal:
    """The smooth cost, with each KPI at its worth."""
    arrays = evaluator.arrays
    worth = arrays.worth.tolist()
    is_last = last_of_job(arrays)
    goal = new_goal(arrays)
    goal.promised = np.where(is_last, arrays.promised[arrays.job], NEVER)
    goal.limit = np.where(is_last, arrays.deadline[arrays.job], NEVER)
    goal.limit_weight *= worth[OVERRUN]
    goal.target_weight *= max(worth[MAX_TARDINESS], worth[MAKESPAN])
    goal.hold_weight = worth[OVERRUN]
    goal.late_weight = worth[LATE_JOBS]
    goal.tardiness_weight = worth[TOTAL_TARDINESS]
    goal.setup_weight = NEW_STEP_WEIGHT * task.params.setup_weight
    goal.flow_weight = NEW_STEP_WEIGHT * task.params.flow_weight
    goal.planned_setup_weight = worth[SETUP_TIME]
    goal.margin = MARGIN * evaluator.typical_minutes
    goal.lasting_share = LASTING_SHARE
    return goal


def _aim(evaluator: Evaluator, goal: Goal, cooled: float) -> None:
    """Charge the jobs that come near to the maximum which counts, if one does."""
    arrays = evaluator.arrays
    kept = evaluator.candidate.kept.score
    reach = 1 + int((1 - cooled) * (evaluator.typical_minutes + TARDINESS_REACH * kept[MAX_TARDINESS]))
    goal.target = np.full(arrays.n_ops, NEVER)
    if arrays.worth[MAX_TARDINESS]:
        goal.target = np.minimum(NEVER, goal.promised + max(0, kept[MAX_TARDINESS] - reach))
    elif arrays.worth[MAKESPAN]:
        goal.target = np.where(last_of_job(arrays), kept[MAKESPAN] - reach, NEVER)
