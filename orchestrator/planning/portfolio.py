"""Find out during a search which methods suit the problem, and give them the time.

The methods race (Maron and Moore 1994): each makes a short, complete run from the same plan, and those that fall
behind drop out. The winners make one long run. A last race from the best plan decides who polishes it.
"""

from typing import NamedTuple

from orchestrator.planning.budget import Budget
from orchestrator.planning.context import SearchContext
from orchestrator.planning.restarts import SHORTEST_SLICE_SECONDS, Restarts
from orchestrator.planning.time_windows import TimeWindows, window_count
from solvers.algorithms.registry import GENERAL, Method, raced_methods
from solvers.kernel.state import MAXIMA
from solvers.model.tasks import Score, Scored
from solvers.search.relaxation import has_unrelaxed_rules

# How far a method has cooled when it starts
HOT, WARM, MILD, COLD = 0.0, 0.4, 0.55, 1.0
# After the long run come short ones from the best plan: (share of what is left, start).
REHEATS = ((0.45, 0.25), (1.0, 0.5))
POOLED_SHARE = 0.93  # of the long run of a method with an elite pool, which a new run would have to fill again


class Margin(NamedTuple):
    """How far a method may be behind the leader of a race, and stay in. The larger of the two counts.

    A short run favours the methods that descend fast and then stall, the more so the worse the first plan is.
    """

    of_kpi: float  # a share of the leader's KPI
    of_gain: float  # a share of what the leader has gained

    def admits(self, score: Score, leader: Score, first: Score) -> bool:
        """Whether the first part in which a score is worse than the leader's is so by no more than the margin."""
        for part, least, before in zip(score, leader, first, strict=False):
            if part != least:
                return part - least <= max(self.of_kpi * least, self.of_gain * (before - least))
        return True


FIRST_MARGIN = Margin(0.1, 0.25)
FINAL_MARGIN = Margin(0.015, 0.05)
NO_MARGIN = Margin(0, 0)


class Portfolio:
    """The methods that may improve one part of the score, by its rank. Rank 0 stands for the first that can."""

    def __init__(self, context: SearchContext, rank: int = 0) -> None:
        self._context = context
        self._params = context.options.params
        self._focus = rank
        self._rank = context.open_rank(rank)
        is_maximum = context.evaluator.arrays.ranking[self._rank] in MAXIMA
        methods = raced_methods(context.evaluator, is_maximum, self._params.methods)
        # The general method starts slowly. Where no other knows all the rules, a short race must not put it out.
        self._needs_general = GENERAL in methods and has_unrelaxed_rules(context.evaluator)
        self._methods = sorted(methods, key=lambda method: (method is GENERAL) != self._needs_general)

    async def search(self, budget: Budget, start: float) -> None:
        """Race, make the long run, and polish. No method starts hotter than `start`."""
        contenders, winners = await self._two_races(budget, start)
        is_pooled = winners[0].stall_work(self._context.evaluator) is not None
        pooled_share = POOLED_SHARE if len(contenders) > 1 else 1
        with budget.lent(pooled_share if is_pooled else self._params.long_share) as own:
            runners = await self._run(winners, own, start)
        others = [method for method in contenders if method not in runners]
        winners = await self._race([*runners, *others], budget, self._params.race_share, max(start, MILD), NO_MARGIN)
        polisher = (winners or runners)[0]
        for share, cooled in REHEATS:
            with budget.lent(share) as own:
                await self._run([polisher], own, max(start, cooled))

    async def run_once(self, budget: Budget, start: float) -> None:
        """Race, and give the winners all the rest in one run."""
        _, winners = await self._two_races(budget, start)
        await self._run(winners, budget, start)

    async def _two_races(self, budget: Budget, start: float) -> tuple[list[Method], list[Method]]:
        """The methods that are not far behind, and the one or two that make the long run."""
        first = self._context.best
        share = self._params.race_share
        contenders = await self._race(self._methods, budget, share / 3, start, FIRST_MARGIN) or self._methods
        if self._needs_general and GENERAL not in contenders:
            contenders.append(GENERAL)
        winners = await self._race(contenders, budget, share * 2 / 3, start, FINAL_MARGIN, first)
        winners = winners[:2] or contenders[:1]
        if self._needs_general and winners[0] is not GENERAL:
            winners = [winners[0], GENERAL]
        return contenders, winners

    async def _run(self, methods: list[Method], budget: Budget, start: float) -> list[Method]:
        """Run the methods side by side, and return them, the best first."""
        if len(methods) == 1 and window_count(methods[0], self._context, budget) > 1:
            await TimeWindows(self._context, budget, methods[0], self._focus).run()
            return methods
        restarts = Restarts(self._context, budget, methods, self._focus, (start, 1))
        await restarts.run()
        reached = restarts.reached()
        return sorted(methods, key=lambda method: reached[method.name]) if len(reached) == len(methods) else methods

    async def _race(
        self,
        methods: list[Method],
        budget: Budget,
        share: float,
        start: float,
        margin: Margin,
        plan: Scored | None = None,
    ) -> list[Method]:
        """The methods that stay in, the best first. Empty if there is too little time to tell."""
        if len(methods) == 1:
            return list(methods)
        if not share or share * budget.seconds_left < SHORTEST_SLICE_SECONDS * max(
            2, len(methods) / self._context.slots
        ):
            return []
        plan = plan or self._context.best
        with budget.lent(share) as own:
            race = Restarts(self._context, own, methods, self._focus, (start, 1), plan)
            await race.run()
        reached = {name: score[: self._rank + 1] for name, score in race.reached().items()}
        if len(reached) < len(methods):
            return []
        best = min(reached.values())
        staying = [method for method in methods if margin.admits(reached[method.name], best, plan.score)]
        return sorted(staying, key=lambda method: reached[method.name])
