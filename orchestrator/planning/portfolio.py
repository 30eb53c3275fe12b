"""Find out during a search which methods suit the problem, and give them the time.

The methods race (Maron and Moore 1994): each makes a short, complete run from the same plan, and those that fall
behind drop out. The winners make one long run. A second race from the best plan decides who polishes it.
"""

from orchestrator.planning.budget import Budget
from orchestrator.planning.context import FIRST_KPI, SearchContext
from orchestrator.planning.restarts import Restarts
from solvers.algorithms.registry import Method, raced_methods
from solvers.kernel.state import MAXIMA, SCORE_SIZE
from solvers.model.tasks import Score, Scored

# How far a method has cooled when it starts
HOT, WARM, MILD, COLD = 0.0, 0.4, 0.55, 1.0
# After the long run come short ones from the best plan: (share of what is left, start).
REHEATS = ((0.45, 0.25), (1.0, 0.5))
# A method stays in a race if it is within this share of the leader's KPI.
FIRST_MARGIN = 0.15
FINAL_MARGIN = 0.015
POOLED_SHARE = 0.9  # of the long run of a method with an elite pool, which a new run would have to fill again


class Portfolio:
    """The methods that may improve one part of the score, by its rank. Rank 0 stands for the first that can."""

    def __init__(self, context: SearchContext, rank: int = 0) -> None:
        self._context = context
        self._focus = rank
        ranks = range(max(rank, FIRST_KPI), SCORE_SIZE)
        self._rank = next((own for own in ranks if not context.settled(own)), SCORE_SIZE - 1)
        is_maximum = context.evaluator.arrays.ranking[self._rank] in MAXIMA
        self._methods = raced_methods(context.evaluator, is_maximum, context.options.params.methods)

    async def search(self, budget: Budget, start: float) -> None:
        """Race, make the long run, and polish. No method starts hotter than `start`."""
        context = self._context
        params = context.options.params
        first = context.best
        contenders = await self._race(self._methods, budget, params.race_share / 3, start, FIRST_MARGIN)
        winners = await self._race(contenders, budget, params.race_share * 2 / 3, start, FINAL_MARGIN, first)
        is_pooled = winners[0].stall_work(context.evaluator) is not None
        with budget.lent(POOLED_SHARE if is_pooled else params.long_share) as own:
            await Restarts(context, own, winners[:2], self._focus, (start, 1)).run()
        winners = await self._race(contenders, budget, params.race_share, max(start, MILD), 0)
        for share, cooled in REHEATS:
            with budget.lent(share) as own:
                await Restarts(context, own, winners[:1], self._focus, (max(start, cooled), 1)).run()

    async def polish(self, budget: Budget, start: float) -> None:
        """One short race and one run, for a plan that is good already."""
        winners = await self._race(self._methods, budget, 2 * self._context.options.params.race_share, start, 0)
        await Restarts(self._context, budget, winners[:1], self._focus, (start, 1)).run()

    async def _race(
        self,
        methods: list[Method],
        budget: Budget,
        share: float,
        start: float,
        margin: float,
        plan: Scored | None = None,
    ) -> list[Method]:
        """The methods that stay in, the best first."""
        if len(methods) == 1:
            return methods
        with budget.lent(share) as own:
            race = Restarts(self._context, own, methods, self._focus, (start, 1), plan)
            await race.run()
        reached = {name: score[: self._rank + 1] for name, score in race.reached().items()}
        if len(reached) < len(methods):
            return methods  # the race was too short to tell
        best = min(reached.values())
        staying = [method for method in methods if _is_within(reached[method.name], best, margin)]
        return sorted(staying, key=lambda method: reached[method.name])


def _is_within(score: Score, best: Score, margin: float) -> bool:
    """Whether the first part in which a score is worse is so by no more than that share."""
    return next((part <= least * (1 + margin) for part, least in zip(score, best, strict=True) if part != least), True)
