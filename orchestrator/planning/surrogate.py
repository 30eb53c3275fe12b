"""Search a problem with other dates in place of the true one, and measure the result by the true dates."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace

import msgspec

from orchestrator.cluster.client import Cluster
from orchestrator.planning.budget import Budget
from orchestrator.planning.options import Options
from orchestrator.planning.plan import Plan
from orchestrator.planning.planner import Planner
from orchestrator.planning.progress import Progress
from orchestrator.planning.steadiness import Steadiness
from solvers.construction.job_insertion import overrun_of_lots
from solvers.construction.steady_start import follow_steadily
from solvers.construction.warm_start import Sequence
from solvers.kernel.state import INFEASIBLE, OVERRUN
from solvers.model.choices import Chosen
from solvers.model.problem import Problem
from solvers.model.tasks import Score, Scored
from solvers.preprocessing.date_limits import DateLimits, Times


class _Reached(Exception):
    """Ends a search at the very reply that brought the plan, so that the result does not depend on timing."""


class SurrogatePlanner(Planner):
    """A planner for a problem whose dates stand in for the true ones. Its search can stop at a goal."""

    def __init__(
        self,
        problem: Problem,
        options: Options,
        progress: Progress,
        steadiness: Steadiness | None = None,
        excused: int = 0,
    ) -> None:
        """A plan fits although its `other_overrun` is as much as `excused`."""
        self._excused = excused
        self._has_reached: Callable[[], bool] = lambda: False
        self._last_that_fit: tuple[Scored, Chosen] | None = None
        super().__init__(problem, options, progress, steadiness)

    @property
    def fits(self) -> bool:
        """Whether the best plan is feasible, and misses no deadline or hold time that is not excused."""
        overrun = self._evaluator.parts(self.best.score)[OVERRUN]
        if self.best.score[INFEASIBLE] or overrun > self._excused:
            return False
        return not overrun or overrun == self.other_overrun

    @property
    def other_overrun(self) -> int:
        """The best plan's minutes past lags, the hold times of machines and the latest ends of maintenance."""
        overrun = self._evaluator.parts(self._evaluator.load(self.best.solution))[OVERRUN]
        return overrun - overrun_of_lots(self._evaluator, self._evaluator.state.order)

    @property
    def cannot_fit(self) -> bool:
        """Whether the bound proves that no plan fits."""
        return bool(self.bound[OVERRUN])

    @property
    def times(self) -> Times:
        """The start and end of each remaining operation that is feasible in the best plan."""
        self._evaluator.load(self.best.solution)
        state = self._evaluator.state
        return {
            op.id: (state.start.item(number), state.end.item(number))
            for number, (_, op) in enumerate(self._evaluator.problem.operations())
            if not state.infeasible[number]
        }

    def excusing(self, limits: DateLimits, problem: Problem) -> DateLimits:
        """The limits, loosened just enough for the best plan. `problem` has the true hold times."""
        other_overrun = max(limits.other_overrun, self.other_overrun)
        return msgspec.structs.replace(limits.excusing(problem, self.times), other_overrun=other_overrun)

    def _keep(self, plan: Scored) -> None:
        super()._keep(plan)
        if self._excused and self.fits:
            self._last_that_fit = plan, self.chosen
        if self._has_reached():
            raise _Reached

    def keep_fitting(self) -> None:
        """Go back to the last plan that fit, if the search has since traded an excused overrun for one that is not."""
        if self._last_that_fit and not self.fits:
            self.best, chosen = self._last_that_fit
            if self.shifts:
                self.shifts.chosen = chosen
                self._evaluator = self.shifts.evaluator = self.shifts.evaluator_of(chosen)

    def prefer(self, sequences: Iterable[Sequence], parts: int) -> None:
        """Take on the first of these that is as good as any plan at hand, in so many parts of the score."""
        plans = [*(follow_steadily(self._evaluator, sequence) for sequence in dict.fromkeys(sequences)), self.best]
        self._keep(min(plans, key=lambda plan: plan.score[:parts]))

    async def search_until(self, cluster: Cluster, budget: Budget, goal: Score = ()) -> None:
        """Search the whole plant until the first parts of the score reach the goal: by default, until it fits."""
        self._has_reached = lambda: self.best.score[: len(goal)] <= goal if goal else self.fits
        self._warm = True
        try:
            with suppress(_Reached):
                await self.search(cluster, budget)
        finally:
            self._has_reached = lambda: False
            self.keep_fitting()

    def finish_as(self, problem: Problem, interrupted: bool = False, steadiness: Steadiness | None = None) -> Plan:
        """The checked plan for a problem that differs from this one in dates, hold times and objectives alone."""
        true = Planner(problem, replace(self.options, strategy="edd"), Progress(), steadiness or self._steadiness)
        true.options = self.options
        true.progress = self.progress
        true.best = Scored(self.best.solution, true._evaluator.load(self.best.solution))
        return true.finish(interrupted)
