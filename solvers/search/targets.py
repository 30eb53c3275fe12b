"""Set the cost's targets and weights from the best plan so far, and from who keeps missing them."""

import numpy as np
from numpy.typing import NDArray

from solvers.evaluation.evaluator import Evaluator
from solvers.kernel.forward import advance
from solvers.kernel.problem_arrays import NEVER, ProblemArrays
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
from solvers.search.cost import new_goal
from solvers.search.objective import LATE_SHARE, kpi_in_focus, mean_priority

LAST_REACH = 0.15  # of the first: the target closes in on the best plan as the search cools
PRESSURE_RISE = 0.15
PRESSURE_KEPT = 0.99
LIMIT_WEIGHT = 3.0
MARGIN = 0.3  # in mean operation times


def last_of_job(arrays: ProblemArrays) -> NDArray[np.bool_]:
    """For each operation, whether it may be the last of its job to end."""
    is_last = np.ones(arrays.n_ops, bool)
    later = np.repeat(np.arange(arrays.n_ops), np.diff(arrays.before_from))
    takes_lot = np.arange(len(later)) < arrays.inputs_end[later]
    is_last[arrays.before[takes_lot & (arrays.job[arrays.before] == arrays.job[later])]] = False
    from_end = (arrays.lag_min >= 0) & (arrays.counts_from_end > 0) & (arrays.lag_orders > 0)
    is_last[arrays.lag_source[from_end & (arrays.job[arrays.lag_source] == arrays.job[arrays.lag_target])]] = False
    return is_last


class Steering:
    """Keeps the smooth cost's `goal` aimed a little beyond the best plan."""

    def __init__(self, evaluator: Evaluator, task: SearchSlice) -> None:
        arrays = evaluator.arrays
        self.goal = new_goal(arrays)
        self.goal.margin = MARGIN * evaluator.typical_minutes
        self.goal.critical_slack = int(evaluator.typical_minutes)
        self._evaluator = evaluator
        self._task = task
        self._bound = evaluator.parts((*task.bound, *(0,) * evaluator.n_ranks)[: evaluator.n_ranks])
        is_last = last_of_job(arrays)
        self._never = np.where(is_last, 0, NEVER)
        self._promised = np.minimum(arrays.promised[arrays.job] + self._never, NEVER)
        self._deadline = np.minimum(arrays.deadline[arrays.job] + self._never, NEVER)
        self._margin_from = np.where(self._promised == NEVER, NEVER, self._promised - arrays.margin)
        self._mean_priority = mean_priority(arrays)
        self._last_ops = np.flatnonzero(is_last)
        self._pressure = np.ones(arrays.n_ops)
        if len(task.state.memory) == len(self._last_ops):
            self._pressure[self._last_ops] = task.state.memory

    @property
    def memory(self) -> tuple[float, ...]:
        """The weight of each job's last operation, for the next slice."""
        return tuple(self._pressure[self._last_ops].tolist())

    def aim(self, progress: float) -> None:
        """Set the targets and weights anew. `progress` is how far the search has cooled, from 0 to 1."""
        evaluator = self._evaluator
        goal = self.goal
        params = self._task.params
        best = evaluator.candidate.best.score.tolist()
        unit = evaluator.typical_minutes
        focus, earlier = kpi_in_focus(evaluator, self._task, evaluator.ranked(evaluator.candidate.best.score))
        advance(evaluator.arrays, evaluator.state, evaluator.arrays.n_ops)
        end = evaluator.state.end[: evaluator.arrays.n_ops]

        # Max tardiness and makespan are the same thing, counted from different dates.
        dates = {MAX_TARDINESS: self._promised, MAKESPAN: self._never}
        limit = np.minimum.reduce([self._deadline, *(dates[part] + best[part] for part in earlier if part in dates)])
        if MARGIN_SHORTFALL in earlier and not best[MARGIN_SHORTFALL]:
            limit = np.minimum(limit, self._margin_from)
        level = np.full_like(end, NEVER)
        reach = 0
        if focus in dates:
            level = dates[focus] + best[focus]
            reach = 1 + int(params.target_reach * unit * LAST_REACH**progress)
            reach = min(reach, best[focus] - self._bound[focus])
        goal.limit = limit
        goal.target = level - reach

        # A job that keeps the plan from being a new best weighs more and more, until the search gives way to it.
        self._pressure += ((end >= level) | (end > limit)) * PRESSURE_RISE
        self._pressure = 1 + (self._pressure - 1) * PRESSURE_KEPT
        goal.target_weight = self._pressure
        goal.limit_weight = self._pressure * LIMIT_WEIGHT

        def weight(part: int, when_later: float) -> float:
            if part in earlier:
                return 5.0
            return 1.0 if part == focus else when_later

        goal.hold_weight = 10.0 if best[OVERRUN] == 0 else 50.0
        goal.flow_weight = params.flow_weight
        goal.late_weight = unit * weight(LATE_JOBS, 0)
        goal.tardiness_weight = weight(TOTAL_TARDINESS, 0.02 * weight(LATE_JOBS, 0))
        goal.shortfall_weight = weight(MARGIN_SHORTFALL, 0)
        goal.spare = evaluator.arrays.margin if goal.shortfall_weight else 0
        goal.tardiness_weight = max(goal.tardiness_weight, LATE_SHARE * goal.shortfall_weight)
        goal.priority_weight = weight(WEIGHTED_TARDINESS, 0) / self._mean_priority
        goal.promised = self._promised if goal.tardiness_weight or goal.priority_weight else np.full_like(end, NEVER)
        goal.setup_weight = weight(SETUP_TIME, params.setup_weight)
