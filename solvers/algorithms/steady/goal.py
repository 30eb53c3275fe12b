"""The smooth cost of a plan whose moves have a price."""

import numpy as np

from solvers.evaluation.evaluator import Evaluator
from solvers.kernel.problem_arrays import NEVER
from solvers.kernel.state import (
    LATE_JOBS,
    MAKESPAN,
    MARGIN_SHORTFALL,
    MAX_TARDINESS,
    OVERRUN,
    SETUP_TIME,
    TOTAL_TARDINESS,
    WEIGHTED_TARDINESS,
)
from solvers.model.tasks import SearchSlice
from solvers.search.cost import Goal, new_goal
from solvers.search.targets import last_of_job

MARGIN = 0.5  # in mean operation times; see `Goal`
LASTING_SHARE = 0.95
TARDINESS_REACH = 0.5  # the share of the max tardiness by which the target lies below it at first
NEW_STEP_WEIGHT = 0.3  # times the usual weights of setups and of flow, which only new steps have


def priced_goal(evaluator: Evaluator, task: SearchSlice) -> Goal:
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
    goal.priority_weight = worth[WEIGHTED_TARDINESS]
    goal.spare = arrays.margin
    goal.shortfall_weight = worth[MARGIN_SHORTFALL]
    goal.setup_weight = NEW_STEP_WEIGHT * task.params.setup_weight
    goal.flow_weight = NEW_STEP_WEIGHT * task.params.flow_weight
    goal.planned_setup_weight = worth[SETUP_TIME]
    goal.margin = MARGIN * evaluator.typical_minutes
    goal.lasting_share = LASTING_SHARE
    return goal


def aim(evaluator: Evaluator, goal: Goal, cooled: float) -> None:
    """Charge the jobs that come near to the maximum which counts, if one does."""
    arrays = evaluator.arrays
    kept = evaluator.candidate.kept.score
    reach = 1 + int((1 - cooled) * (evaluator.typical_minutes + TARDINESS_REACH * kept[MAX_TARDINESS]))
    goal.target = np.full(arrays.n_ops, NEVER)
    if arrays.worth[MAX_TARDINESS]:
        goal.target = np.minimum(NEVER, goal.promised + max(0, kept[MAX_TARDINESS] - reach))
    elif arrays.worth[MAKESPAN]:
        goal.target = np.where(last_of_job(arrays), kept[MAKESPAN] - reach, NEVER)
