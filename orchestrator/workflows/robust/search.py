"""The search for a robust plan, in rounds.

The first round is the ordinary search. Each further one searches a cautious copy of the problem, which is made from the
replay of the best plan so far. A resumed run makes the same rounds again, and those that had ended return at once.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

from orchestrator.cluster.client import Cluster
from orchestrator.planning.budget import Budget
from orchestrator.planning.plan import Plan
from orchestrator.planning.planner import Planner
from orchestrator.planning.progress import Progress
from orchestrator.runs.folder import RunFolder
from orchestrator.runs.resumable_search import search_durably
from orchestrator.workflows.robust.cautious import cautious
from orchestrator.workflows.robust.replays import Replayed, Replays
from orchestrator.workflows.scenarios.model import Risk
from solvers.construction.steady_start import follow_steadily
from solvers.construction.warm_start import Sequence, sequence_of
from solvers.errors import InputError
from solvers.kernel.state import INFEASIBLE, OVERRUN
from solvers.model.choices import with_chosen
from solvers.model.tasks import Scored

ORDINARY_SHARE = 0.2
# A plant with time to spare gains by much caution, and a full one by little. None is the best so far.
CAUTIONS = (1.0, 0.4, 2.0, None, None)


class RobustSearch:
    """Searches on behalf of a planner, which it leaves with the most robust plan whenever it stops.

    Where there are shifts to choose, the first round does that.
    """

    def __init__(self, planner: Planner, risk: Risk, run: RunFolder | None) -> None:
        self._planner = planner
        self._risk = risk
        self._run = run
        self._seconds = planner.progress.seconds  # as the rounds have counted them, in earlier processes too
        self._ordinary: Scored | None = None

    async def search(self, cluster: Cluster, share: float = 1) -> None:
        """Search on this share of the options' budget."""
        planner = self._planner
        start = planner.sequence
        await self._round(planner, "robust 0", cluster, self._budget(share * ORDINARY_SHARE))
        self._ordinary = planner.best
        self._seconds = planner.progress.seconds
        planner.progress.start()
        try:
            await self._cautious_rounds(start, cluster, share * (1 - ORDINARY_SHARE) / len(CAUTIONS))
        finally:
            planner.progress.stop()

    async def _cautious_rounds(self, start: Sequence, cluster: Cluster, share: float) -> None:
        progress = self._planner.progress
        budget = self._budget(share)
        first = await self._replays.of(self._planner.best, cluster)
        best = await self._better(first, [follow_steadily(self._planner.evaluator, start)], cluster)
        best_caution = CAUTIONS[0] or 0
        for number, planned in enumerate(CAUTIONS, 1):
            progress.phase = f"robust plan, round {number} of {len(CAUTIONS)}"
            is_feasible = not best.plan.score[INFEASIBLE]
            caution = 0 if not is_feasible else best_caution if planned is None or not best.lateness else planned
            own = self._cautious_planner(best, caution, number)
            try:
                await self._round(own, f"robust {number}", cluster, budget)
            finally:
                self._count(own.progress)
            budget = self._budget(share)  # it begins before the replay, so that the rounds keep the time limit
            found = await self._better(best, self._candidates(own), cluster)
            if found is not best:
                best, best_caution = found, caution

    def ordinary_plan(self, finish: Callable[[], Plan]) -> Plan | None:
        """What `finish` makes of the first round's plan. None if that round has not ended, or found no plan."""
        if self._ordinary is None or self._ordinary.score[INFEASIBLE]:
            return None
        robust = self._planner.best
        self._planner.best = self._ordinary
        try:
            return finish()
        finally:
            self._planner.best = robust

    @cached_property
    def _replays(self) -> Replays:
        return Replays(self._planner, self._risk)

    def _budget(self, share: float) -> Budget:
        return Budget.of(self._planner.options).take(share)

    async def _round(self, planner: Planner, name: str, cluster: Cluster, budget: Budget) -> None:
        if self._run:
            await search_durably(self._run, name, planner, cluster, budget)
        else:
            await planner.search(cluster, budget)

    def _count(self, own: Progress) -> None:
        progress = self._planner.progress
        progress.evaluations += own.evaluations
        progress.work += own.work
        self._seconds = max(progress.seconds, self._seconds + own.seconds)
        progress.count_on_from(self._seconds)
        progress.start()

    def _cautious_planner(self, best: Replayed, caution: float, number: int) -> Planner:
        planner = self._planner
        options = replace(planner.options, seed=(planner.options.seed + number) % 2**63, objectives=())

        def planner_of(pads: bool) -> Planner:
            problem = cautious(with_chosen(planner.problem, planner.chosen), self._risk, best, caution, pads)
            return Planner(problem, options, Progress(), planner.steadiness)

        try:
            own = planner_of(pads=True)
        except InputError:  # the longer times clash with a pin, or outlast the shifts
            own = planner_of(pads=False)
        own.offer(sequence_of(planner.evaluator, best.plan.solution))
        return own

    def _candidates(self, own: Planner) -> list[Scored]:
        """The round's plan at the true times: timed afresh, and with its delays, as for the shorter hold times."""
        evaluator = self._planner.evaluator
        plans = [follow_steadily(evaluator, own.sequence)]
        if own.best.solution.not_before and len(own.problem.postponed) == len(self._planner.problem.postponed):
            plans.append(Scored(own.best.solution, evaluator.load(own.best.solution)))
        return plans

    async def _better(self, best: Replayed, plans: list[Scored], cluster: Cluster) -> Replayed:
        """The most robust of these plans and the best one so far. The planner takes it on."""
        for plan in plans:
            if plan.solution != best.plan.solution and self._breaches(plan) <= self._breaches(best.plan):
                replayed = await self._replays.of(plan, cluster)
                if self._rank(replayed) < self._rank(best):
                    best = replayed
                    self._planner.choose(plan)
        return best

    def _breaches(self, plan: Scored) -> tuple[int, int]:
        parts = self._planner.evaluator.parts(plan.score)
        return parts[INFEASIBLE], parts[OVERRUN]

    def _rank(self, replayed: Replayed) -> tuple[float, ...]:
        """No lateness that is only expected outweighs a deadline or a hold time that the plan itself misses."""
        plan = replayed.plan
        return *self._breaches(plan), replayed.lateness + self._planner.cost_of_moves(plan), *plan.score
