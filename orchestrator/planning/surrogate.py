"""Search a problem with other dates in place of the true one, and measure the result by the true dates."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from orchestrator.cluster.client import Cluster
from orchestrator.planning.budget import Budget
from orchestrator.planning.plan import Plan
from orchestrator.planning.planner import Planner
from orchestrator.planning.progress import Progress
from solvers.construction.steady_start import follow_steadily
from solvers.construction.warm_start import Sequence
from solvers.kernel.state import INFEASIBLE, OVERRUN
from solvers.model.problem import Problem
from solvers.model.tasks import Score, Scored
from solvers.preprocessing.date_limits import Times


class _Reached(Exception):
    """Ends a search at the very reply that brought the plan, so that the result does not depend on timing."""


class SurrogatePlanner(Planner):
    """A planner for a problem whose dates stand in for the true ones. Its search can stop at a goal."""

    _goal: Score | None = None

    @property
    def fits(self) -> bool:
        """Whether the best plan is feasible, and misses no deadline or hold time."""
        return not (self.best.score[INFEASIBLE] or self.best.score[OVERRUN])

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

    def _keep(self, plan: Scored) -> None:
        super()._keep(plan)
        if self._goal and plan.score[: len(self._goal)] <= self._goal:
            raise _Reached

    def prefer(self, sequences: Iterable[Sequence], parts: int) -> None:
        """Take on the first of these that is as good as any plan at hand, in so many parts of the score."""
        plans = [*(follow_steadily(self._evaluator, sequence) for sequence in dict.fromkeys(sequences)), self.best]
        self._keep(min(plans, key=lambda plan: plan.score[:parts]))

    async def search_until(self, cluster: Cluster, budget: Budget, goal: Score = (0, 0)) -> None:
        """Search the whole plant until the first parts of the score reach the goal: by default, until it fits."""
        self._goal = goal
        self._warm = True
        try:
            with suppress(_Reached):
                await self.search(cluster, budget)
        finally:
            self._goal = None

    def finish_as(self, problem: Problem, interrupted: bool = False) -> Plan:
        """The checked plan for a problem that differs from this one in dates, hold times and objectives alone."""
        true = Planner(problem, replace(self.options, strategy="edd"), Progress(), self._steadiness)
        true.options = self.options
        true.progress = self.progress
        true.best = Scored(self.best.solution, true._evaluator.load(self.best.solution))
        return true.finish(interrupted)
