"""The search of a problem with choices. It takes turns at the schedule, under given hours, and at the options.

It first seeks the most punctual plan that money can buy, and only then gives back what that plan can do without.
To save sooner would leave just the hours that the plan so far needs, and none for a better one.
"""

from collections.abc import Callable
from contextlib import suppress

from orchestrator.planning.budget import Budget
from orchestrator.planning.context import SearchContext
from orchestrator.planning.portfolio import Margin
from orchestrator.planning.shifts.chooser import ShiftChooser
from orchestrator.planning.shifts.points import ShiftPlan
from orchestrator.planning.shifts.trials import Trials
from orchestrator.planning.subproblems import Search
from solvers.evaluation.evaluator import Evaluator
from solvers.model.choices import Chosen
from solvers.model.tasks import Scored

# Shares of what is left of the budget
MENDING = 0.2  # while no plan is feasible
EACH_RIVAL = 0.035
LONG_RUN = 0.6
BUYING = 0.25
SAVING = 0.5
CURVE = 0.4
# A short search is often this far off. The dearer hours get the benefit of the doubt, since saving comes later.
CLOSE = Margin(of_kpi=0.5, of_gain=0)


class _Punctual(Exception):
    """Ends a search under dear hours at the very reply that shows them to be enough."""


class ShiftSearch:
    """One search of a planner whose problem has choices."""

    def __init__(
        self, chooser: ShiftChooser, whole: SearchContext, strategy: Search, first_plan: Callable[[Evaluator], Scored]
    ) -> None:
        """`strategy` searches the schedule under given hours, and `first_plan` builds a list schedule."""
        self._chooser = chooser
        self._whole = whole
        self._strategy = strategy
        self._first_plan = first_plan
        self._is_warm = whole.warm
        self._least_cost = chooser.offers.cost(chooser.offers.cheapest)

    async def run(self, budget: Budget) -> None:
        """Search until the budget is spent, or nothing can be gained."""
        chooser = self._chooser
        whole = self._whole
        # The trials' evaluator is only asked for its problem and its sizes.
        context = whole.part(Evaluator(chooser.problem), whole.best, whole.bound)
        context.slot_limit = whole.slot_limit
        trials = Trials(chooser, context)
        with context.shared():
            with budget.lent(MENDING if chooser.best.plan.score[0] else 0) as own:
                whole.announce("shifts that fit")
                await trials.buy(own)
            start = chooser.best if whole.warm else await self._race(budget)
            with budget.lent(LONG_RUN) as own:
                await self._schedule(start, own, "punctual plan", stop_if_punctual=start.cost > self._least_cost)
            with budget.lent(0 if self._pays() and chooser.is_punctual else BUYING) as own:
                whole.announce("other shifts")
                await trials.buy(own)
            with budget.lent(SAVING if self._pays() else 0) as own:
                whole.announce("cheaper shifts")
                await trials.save(own)
            with budget.lent(CURVE if self._pays() else 0) as own:
                whole.announce("what the shifts buy")
                await trials.trace_curve(own)
        self._is_warm = True
        await self._schedule(chooser.best, budget, "chosen shifts")

    def _pays(self) -> bool:
        return self._chooser.best.cost > self._least_cost

    async def _race(self, budget: Budget) -> ShiftPlan:
        """Search briefly under the cheapest hours and under the most generous. Return the plan to go on from."""
        chooser = self._chooser
        if not (rivals := chooser.offers.generous(chooser.plan_ends)):
            return chooser.best
        found = []
        for chosen in (chooser.offers.cheapest, *rivals):
            with budget.lent(EACH_RIVAL) as own:
                if not own.spent:
                    start = self._start_of(chosen)
                    found.append(await self._schedule(start, own, "first shifts", stop_if_punctual=chosen in rivals))
        best = chooser.best
        if chooser.is_punctual:
            return best
        lead = best.plan.score[: chooser.leading]
        close = (plan for plan in found if CLOSE.admits(plan.plan.score, lead, lead))
        return max([best, *close], key=lambda plan: plan.cost)

    def _start_of(self, chosen: Chosen) -> ShiftPlan:
        chooser = self._chooser
        if chosen == chooser.chosen:
            return chooser.best
        return chooser.plan(chosen, self._first_plan(chooser.evaluator_of(chosen)))

    async def _schedule(
        self, start: ShiftPlan, budget: Budget, phase: str, stop_if_punctual: bool = False
    ) -> ShiftPlan:
        """Run the strategy from a plan, under its options. Return the best that it finds."""
        chooser = self._chooser
        chosen = start.chosen
        if budget.spent or (stop_if_punctual and chooser.is_punctual) or not chooser.may_gain(chosen):
            return start

        def on_better(plan: Scored) -> None:
            chooser.consider(chooser.plan(chosen, plan))
            if stop_if_punctual and chooser.is_punctual:
                raise _Punctual

        self._whole.announce(phase)
        evaluator = chooser.evaluator if chosen == chooser.chosen else chooser.evaluator_of(chosen)
        context = self._whole.part(evaluator, start.plan, chooser.bound_of(chosen))
        context.slot_limit = self._whole.slot_limit
        context.warm = self._is_warm
        context.on_better = on_better
        with suppress(_Punctual), context.shared():
            on_better(context.best)  # a checkpoint may have offered it a plan
            await self._strategy(context, budget)
        return chooser.plan(chosen, context.best)
