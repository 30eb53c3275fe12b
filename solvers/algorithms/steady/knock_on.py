"""Stop a delay from spreading: mend the plan from the front, and count only the operations up to a point in time.

A step that slides by ten minutes can take the crew of another, which then waits for hours, and so on through the plan.
Mending the first of these changes all the later ones at random, so the cost of the whole plan is no guide to it.
A *trial* moves that point from one moved operation to the next. Most trials fail, so each is short and given up early.
"""

from random import Random

import numpy as np
from numpy.typing import NDArray

from solvers.algorithms.steady.annealing import applies
from solvers.algorithms.steady.goal import aim, priced_goal
from solvers.algorithms.steady.revision import Revision
from solvers.evaluation.evaluator import Evaluator
from solvers.evaluation.stopping import StoppingCriterion
from solvers.kernel.compiler.bundle import Ints
from solvers.kernel.move_price import PER_MINUTE
from solvers.kernel.problem_arrays import NEVER, NONE
from solvers.kernel.state import PRICED
from solvers.model.reference import NOTICED_SHIFT
from solvers.model.tasks import Scored, SearchSlice, SearchState
from solvers.search.cost import Goal

__all__ = ["applies", "search"]

AFRESH_SHARE = 0.6  # of the trials begin from the first plan, and the others from the best one
LEAST_LOOKAHEAD, MOST_LOOKAHEAD = 15, 50  # operations that count beyond the moved one
TRIED_LOOKAHEADS = 2.5  # how far back from the last counted operation moves are made
LEAST_WORK_AN_OPERATION = 700
LEAST_ALLOWANCE = 0.05  # of the best plan's cost: a trial is given up at a random cost from this to the whole
PASSED_ON_PRICE = 2  # in prices of a move, for a mean operation time of delay that is passed on beyond the count
UNTOUCHED_ODDS = 2
# Below zero, so that a move must gain. One that changes nothing yet would upset what is not counted.
TEMPERATURE = -1.0


def search(evaluator: Evaluator, task: SearchSlice, stop: StoppingCriterion) -> SearchState:
    """Make trials until the slice is spent. The state's current solution stays the first plan."""
    random = Random(task.seed)
    best = Scored(task.state.best, evaluator.load(task.state.best))
    while not stop.spent:
        afresh = random.random() < AFRESH_SHARE
        allowance = evaluator.parts(best.score)[PRICED] / PER_MINUTE * LEAST_ALLOWANCE ** random.random()
        revision = Revision(evaluator, task, task.state.current if afresh else best.solution, random.getrandbits(48))
        _trial(evaluator, task, stop, revision, random, 0.0 if afresh else random.random() ** 2, allowance)
        best = min(best, revision.best(), key=lambda plan: plan.score)
    return SearchState(task.state.current, best.solution)


def _trial(
    evaluator: Evaluator,
    task: SearchSlice,
    stop: StoppingCriterion,
    revision: Revision,
    random: Random,
    skipped_share: float,
    allowance: float,
) -> None:
    """Mend around one moved operation after another, until there is none or the counted ones cost too much."""
    n = evaluator.arrays.n_ops
    lookahead = random.randint(LEAST_LOOKAHEAD, MOST_LOOKAHEAD)
    revision.walk.temperature = TEMPERATURE
    revision.walk.untouched_odds = UNTOUCHED_ODDS
    by_time, shifts = _shifts_by_time(evaluator, revision)
    # The cause may be a slide that nobody would notice.
    places = np.flatnonzero(shifts > (random.choice((0, NOTICED_SHIFT)) if shifts.max() > NOTICED_SHIFT else 0))
    counted = lookahead + (places.item(int(skipped_share * len(places))) if len(places) else 0)
    while True:
        counted = min(counted, n)
        revision.walk.is_tried[:] = 0
        revision.walk.is_tried[by_time[max(0, counted - int(TRIED_LOOKAHEADS * lookahead)) : counted]] = 1
        is_ahead = np.ones(n, bool)
        is_ahead[by_time[:counted]] = False
        goal = _goal_up_to(evaluator, task, is_ahead)
        revision.improve(goal, stop.until(lookahead * max(LEAST_WORK_AN_OPERATION, n)))
        by_time, shifts = _shifts_by_time(evaluator, revision)
        moved_ahead = np.flatnonzero(shifts[counted:] > NOTICED_SHIFT)
        if stop.spent or goal.cost_at[n] > allowance or not len(moved_ahead):
            return
        counted += moved_ahead.item(0) + lookahead // 2


def _shifts_by_time(evaluator: Evaluator, revision: Revision) -> tuple[Ints, Ints]:
    """The operations by their planned or else earlier start, and how far each is from its planned place."""
    arrays = evaluator.arrays
    start = revision.candidate.start[: arrays.n_ops]
    is_new = arrays.planned_start == NONE
    stays = revision.candidate.machine[: arrays.n_ops] == arrays.planned_machine
    shifts = np.where(is_new, 0, np.where(stays, abs(start - arrays.planned_start), NEVER))
    by_time = np.argsort(np.where(is_new, start, np.minimum(start, arrays.planned_start)), kind="stable")
    return by_time, shifts[by_time]


def _goal_up_to(evaluator: Evaluator, task: SearchSlice, is_ahead: NDArray[np.bool_]) -> Goal:
    """The goal in which the operations ahead cost nothing, and the others pay for the delay that they pass on."""
    arrays = evaluator.arrays
    goal = priced_goal(evaluator, task)
    aim(evaluator, goal, 1.0)
    handover = _handovers(evaluator, is_ahead & (arrays.planned_start != NONE))
    passes_on = handover < NEVER
    goal.is_ahead[:] = is_ahead
    goal.target_weight[passes_on] = PASSED_ON_PRICE * arrays.move_price / evaluator.typical_minutes
    goal.target = np.where(is_ahead, NEVER, np.minimum(handover, goal.target))
    goal.promised = np.where(is_ahead, NEVER, np.where(passes_on, arrays.end_promised, goal.promised))
    return goal


def _handovers(evaluator: Evaluator, is_waiting: NDArray[np.bool_]) -> Ints:
    """For each operation, when it must end so that those of the waiting ones which follow it start as planned."""
    arrays = evaluator.arrays
    handover = np.full(arrays.n_ops, NEVER)
    links = np.flatnonzero(is_waiting[evaluator.link_target])
    needed_at = arrays.planned_start[evaluator.link_target[links]] - arrays.link_wait[links]
    np.minimum.at(handover, arrays.before[links], needed_at)
    following = evaluator.candidate.following[: arrays.n_ops]
    ops = np.flatnonzero((following != NONE) & is_waiting[following])
    cleaned_from = arrays.planned_start[following[ops]] - evaluator.state.setup_minutes[following[ops]]
    handover[ops] = np.minimum(handover[ops], cleaned_from)
    return handover
