"""Trials of other options on the workers: each adapts a plan to their hours by a short search."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice

from orchestrator.planning.budget import Budget
from orchestrator.planning.context import SearchContext
from orchestrator.planning.portfolio import COLD, WARM
from orchestrator.planning.restarts import LONGEST_SLICE_SECONDS, SHORTEST_SLICE_SECONDS, usual_restarts
from orchestrator.planning.shifts.chooser import Key, ShiftChooser, key_of
from orchestrator.planning.shifts.points import ShiftPlan
from solvers.algorithms.registry import GENERAL, STEADY
from solvers.model.choices import Chosen
from solvers.model.tasks import SearchState, ShiftTrial

# A search of so many timings for each pair of operations wins back most of what other hours upset in a plan.
WORK_A_PAIR = 12
LEAST_WORK, MOST_WORK = 50_000, 8_000_000
LEAST_ROUNDS = 8  # of trials in a phase, however short
DRAWS = 200  # random combinations without a new one, after which all are taken to have been tried
FEW_DRAWS = 10  # the same for savings, where a longer search gains more than a further combination
LONGER = 3  # times the work, once all combinations have been tried in vain
LEVELS = (3 / 4, 1 / 2, 1 / 4, 0)  # the shares of what the best plan pays at which cheaper plans are sought


class Trials:
    """Rounds of trials, as many at once as there are slots. The context's problem has the options still open."""

    def __init__(self, chooser: ShiftChooser, context: SearchContext) -> None:
        self._chooser = chooser
        self._offers = chooser.offers
        self._context = context
        self._usual_work = min(max(LEAST_WORK, WORK_A_PAIR * context.n_ops**2), MOST_WORK)

    async def buy(self, budget: Budget) -> None:
        """Try options that cost no less than the best plan's; while that is infeasible, any."""
        await self._improve(budget, self._dearer)

    async def save(self, budget: Budget) -> None:
        """Try options that cost less than the best plan's."""
        await self._improve(budget, self._cheaper)

    async def _improve(self, budget: Budget, candidates: Callable[[], Iterator[Chosen]]) -> None:
        """Try candidates on the best plan, until none gains even with a longer search, or the budget ends."""
        chooser = self._chooser
        whole = budget.seconds_left, budget.work_left
        work = self._usual_work
        tried: set[Key] = set()
        first: list[Chosen] = []
        while not budget.spent:
            best = chooser.best
            batch = list(islice(self._new(chain(first, candidates()), tried), usual_restarts(self._context, budget)))
            if not batch:
                if work >= min(MOST_WORK, LONGER**2 * self._usual_work):
                    return
                work = min(MOST_WORK, LONGER * work)
                tried.clear()
                continue
            found = await self._round([(chosen, best) for chosen in batch], work, budget, whole, until_as_good=True)
            gains = [plan.chosen for plan in found if chooser.beats(plan, best)]
            first = [both] if len(gains) > 1 and (both := self._offers.combined(best.chosen, gains)) else []
            if chooser.best.plan.score[: chooser.leading] < best.plan.score[: chooser.leading]:
                tried.clear()

    async def trace_curve(self, budget: Budget) -> None:
        """Seek plans that cost less than the best, each from the one before, to show what the money buys."""
        chooser = self._chooser
        least = self._offers.cost(self._offers.cheapest)
        above = chooser.best
        paid = above.cost - least
        whole = budget.seconds_left, budget.work_left
        for level in dict.fromkeys(least + int(share * paid) for share in LEVELS if paid):
            lanes = range(usual_restarts(self._context, budget))
            random = self._context.random
            cuts = [self._offers.cut_to(above.chosen, level, random if lane else None) for lane in lanes]
            await self._round([(chosen, above) for chosen in cuts], LONGER * self._usual_work, budget, whole)
            above = chooser.curve.within(level) or above
            await self._round([(above.chosen, above) for _ in lanes], LONGER * self._usual_work, budget, whole)

    def _dearer(self) -> Iterator[Chosen]:
        best = self._chooser.best
        until = self._chooser.plan_ends
        others = chain(
            [self._offers.fullest(best.chosen, until)], self._drawn(), self._offers.singles(best.chosen, until)
        )
        return (other for other in others if best.plan.score[0] or self._offers.cost(other) >= best.cost)

    def _cheaper(self) -> Iterator[Chosen]:
        best = self._chooser.best
        others = chain(self._offers.savings(best.chosen), islice(self._drawn(), FEW_DRAWS))
        return (other for other in others if self._offers.cost(other) < best.cost)

    def _drawn(self) -> Iterator[Chosen]:
        chosen = self._chooser.chosen
        until = self._chooser.plan_ends
        return filter(None, (self._offers.drawn(chosen, until, self._context.random) for _ in range(DRAWS)))

    def _new(self, candidates: Iterator[Chosen], tried: set[Key]) -> Iterator[Chosen]:
        for chosen in candidates:
            if (key := key_of(chosen)) not in tried and chosen != self._chooser.chosen:
                tried.add(key)
                if self._chooser.may_gain(chosen):
                    yield chosen

    async def _round(
        self,
        trials: Sequence[tuple[Chosen, ShiftPlan]],
        work: int,
        budget: Budget,
        whole: tuple[float, int],
        until_as_good: bool = False,
    ) -> list[ShiftPlan]:
        """Adapt each plan to the options beside it, and let the chooser consider what comes back in time."""
        chooser = self._chooser
        context = self._context
        whole_seconds, whole_work = whole
        work = min(work, whole_work // (LEAST_ROUNDS * len(trials)), budget.work_left // len(trials))
        if budget.spent or not work:
            budget.charge(budget.work_left if budget.counts_work else 0)
            return []
        seconds = None
        if not budget.reproducible:
            even = max(SHORTEST_SLICE_SECONDS, whole_seconds / LEAST_ROUNDS)
            seconds = min(LONGEST_SLICE_SECONDS, even, budget.seconds_left)
        # A search that is too short to cool again must not heat the plan up.
        cooled = COLD - (COLD - WARM) * min(1, work / (WORK_A_PAIR * context.n_ops**2))
        requests = [
            ShiftTrial(
                method=(STEADY if context.evaluator.arrays.has_reference else GENERAL).name,
                state=SearchState(start.plan.solution, start.plan.solution),
                seed=context.random.getrandbits(48),
                progress=(cooled, 1),
                bound=chooser.bound,
                params=context.options.params,
                work=work,
                seconds=seconds,
                chosen=chosen,
                enough=start.plan.score[: chooser.leading] if until_as_good and self._saves(chosen, start) else (),
            )
            for chosen, start in trials
        ]
        found = []
        for reply in await context.ask(requests, budget):
            context.progress.count(reply)
            budget.charge(reply.work)
            found.append(chooser.plan(reply.chosen, reply.best))
        for plan in sorted(found, key=chooser.rank):
            chooser.consider(plan)
        return found

    def _saves(self, chosen: Chosen, start: ShiftPlan) -> bool:
        return self._offers.cost(chosen) < start.cost
