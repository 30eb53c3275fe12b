"""Set the cost's targets and weights from the best plan so far, and from who keeps missing them."""

import numpy as np

from solvers.bench import Bench
from solvers.kernel.forward import advance
from solvers.kernel.plant import NEVER
from solvers.kernel.timing import LATE_JOBS, MAKESPAN, MAX_TARDINESS, OVERRUN, SCORE_SIZE, SETUP_TIME
from solvers.requests import SearchSlice
from solvers.search.cost import new_goal


class Steering:
    def __init__(self, bench: Bench, task: SearchSlice) -> None:
        plant = bench.plant
        self.goal = new_goal(plant)
        self._bench, self._task = bench, task
        self._bound = (*task.bound, *(0,) * SCORE_SIZE)
        is_last = np.ones(plant.n_ops, bool)
        is_last[plant.before[plant.job[plant.before] == np.repeat(plant.job, np.diff(plant.before_from))]] = False
        self._never = np.where(is_last, 0, NEVER)
        self._promised = np.minimum(plant.promised[plant.job] + self._never, NEVER)
        self._deadline = np.minimum(plant.deadline[plant.job] + self._never, NEVER)
        self._last_ops = np.flatnonzero(is_last)
        self._pressure = np.ones(plant.n_ops)
        self.stats = np.zeros(44, np.int64)
        if len(task.state.memory) == len(self._last_ops):
            self._pressure[self._last_ops] = task.state.memory

    @property
    def memory(self) -> tuple[float, ...]:
        return tuple(self._pressure[self._last_ops].tolist())

    def _focus(self, best: list[int]) -> int:
        """The part of the score that was asked for, or the next one that can still improve."""
        parts = range(max(self._task.focus, MAX_TARDINESS), SETUP_TIME)
        return next((part for part in parts if best[part] > self._bound[part]), SETUP_TIME)

    def aim(self, progress: float) -> None:
        bench, goal, params = self._bench, self.goal, self._task.params
        x = params.x
        best, unit = bench.trial.best.score.tolist(), bench.typical_minutes
        focus = self._focus(best)
        advance(bench.plant, bench.timing, bench.plant.n_ops)
        end = bench.timing.end[: bench.plant.n_ops]

        limit, level = self._deadline, np.full_like(end, NEVER)
        if focus > MAX_TARDINESS:
            limit = np.minimum(limit, self._promised + best[MAX_TARDINESS])
        if focus > MAKESPAN:
            limit = np.minimum(limit, self._never + best[MAKESPAN])
        reach = 0
        if focus <= MAKESPAN:
            level = (self._promised if focus == MAX_TARDINESS else self._never) + best[focus]
            reach = min(
                1 + int(params.target_reach * unit * x.get("reach_end", 0.3) ** progress),
                best[focus] - self._bound[focus],
            )
        goal.limit, goal.target = limit, level - reach

        # A job that keeps the plan from being a new best weighs more and more, until the search gives way to it.
        missing = (end >= level) | (end > limit)
        self._pressure += missing * x.get("rise", 0.05)
        self._pressure = 1 + (self._pressure - 1) * (1 - x.get("decay", 0.01))
        goal.target_weight = self._pressure / (
            self._pressure[end > goal.target].mean() if x.get("norm", 0) and (end > goal.target).any() else 1
        )
        goal.limit_weight = self._pressure * np.where(limit == self._deadline, x.get("hard", 10.0), x.get("cap", 3.0))

        goal.closed_share = x.get("closed", 0.1)
        goal.curvature = x.get("curv", 0.0) / unit
        goal.hold_weight = 10.0 if best[OVERRUN] == 0 else 50.0
        goal.flow_weight = params.flow_weight if focus <= MAKESPAN else params.flow_weight / 10
        goal.promised = self._promised if focus >= LATE_JOBS else np.full_like(end, NEVER)
        goal.late_weight = unit if focus >= LATE_JOBS else 0.0
        goal.tardiness_weight = x.get("tard", 0.02)
        goal.setup_weight = (1.0 if focus == SETUP_TIME else params.setup_weight) * (
            1 + x.get("crew", 0.0) * bench.plant.setup_crew
        )
