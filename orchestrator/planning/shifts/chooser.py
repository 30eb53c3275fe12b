"""A problem with choices: the options that its best plan takes, and what it is like under any others."""

from collections.abc import Callable, Iterable
from functools import cached_property, lru_cache

from msgspec.structs import replace

from orchestrator.planning.context import FIRST_KPI, PRICED_RANK
from orchestrator.planning.shifts.offers import Offers
from orchestrator.planning.shifts.points import CostCurve, ShiftPlan
from solvers.bounds import lower_bound
from solvers.evaluation.evaluator import Evaluator
from solvers.kernel.state import MAKESPAN
from solvers.model.choices import Chosen, open_options, with_chosen, with_every_option
from solvers.model.limits import MAX_MINUTES
from solvers.model.objectives import ranked_objectives
from solvers.model.problem import Choice, Problem
from solvers.model.tasks import Score, Scored

Key = tuple[tuple[str, str], ...]

KEPT_EVALUATORS = 4
MOST_BOUNDED = 10_000  # operations, over all combinations, for which each combination gets a bound of its own


def key_of(chosen: Chosen) -> Key:
    """A combination of options in a form that can be looked up."""
    return tuple(sorted(chosen.items()))


class ShiftChooser:
    """Compares plans that take different options, and keeps the best.

    The kernel knows no choices. A solution means the same under any hours, and only its times differ.

    Attributes:
        offers: The combinations that a plan may take.
        problem: The remaining work with the options still open, as the workers get it.
        leading: How many parts of a score count before the cost of shifts.
        curve: The best plans at each cost.
        chosen: The options of the best plan.
        evaluator: That of the best plan's hours.
    """

    def __init__(
        self,
        problem: Problem,
        searched: Callable[[Problem], Problem],
        most_cost: int | None,
        best: Callable[[], Scored],
        on_better: Callable[[Scored], None],
    ) -> None:
        """`searched` turns a problem into what the kernel searches. `best` and `on_better` get and set the plan."""
        self.offers = Offers(problem, most_cost)
        choices = tuple(
            Choice(name, tuple(replace(option, excludes={}) for option in options))
            for name, options in open_options(problem).items()
        )
        self.problem = replace(searched(replace(problem, choices=())), choices=choices)
        self._best = best
        self._on_better = on_better
        self._evaluators = lru_cache(KEPT_EVALUATORS)(lambda key: Evaluator(with_chosen(self.problem, dict(key))))
        self._bounds: dict[Key, Score] = {}
        self.chosen = self.offers.cheapest
        self.evaluator = self.evaluator_of(self.chosen)
        before_cost = ranked_objectives(problem).index("shift_cost")
        if self.evaluator.arrays.has_reference:
            self.leading = PRICED_RANK + 1
            self._worth_paying = slice(self.leading, self.leading + 1 + before_cost)
        else:
            self.leading = FIRST_KPI + before_cost
            self._worth_paying = slice(1, self.leading)
        self.curve = CostCurve(self.leading)

    def evaluator_of(self, chosen: Chosen) -> Evaluator:
        """The evaluator of the hours that these options give."""
        return self._evaluators(key_of(chosen))

    def plan(self, chosen: Chosen, plan: Scored) -> ShiftPlan:
        """A plan with its options and their cost."""
        return ShiftPlan(chosen, self.offers.cost(chosen), plan)

    @property
    def best(self) -> ShiftPlan:
        """The best plan so far."""
        return self.plan(self.chosen, self._best())

    def rank(self, found: ShiftPlan) -> tuple[Score, int, Score]:
        """What plans compare by; less is better."""
        return found.plan.score[: self.leading], found.cost, found.plan.score

    def beats(self, found: ShiftPlan, other: ShiftPlan) -> bool:
        """Whether a plan is better than another. Shifts are never paid for only to spare a steady plan some moves."""
        own, others = found.plan.score, other.plan.score
        buys_nothing = own[0] == others[0] and own[self._worth_paying] >= others[self._worth_paying]
        return self.rank(found) < self.rank(other) and not (found.cost > other.cost and buys_nothing)

    def consider(self, found: ShiftPlan, on_a_tie: bool = False) -> bool:
        """Note a plan, and take it on if it is the best so far. Return whether it is."""
        best = self.best
        self.curve.note(best)
        self.curve.note(found)
        if not (self.beats(found, best) or (on_a_tie and self.rank(found) == self.rank(best))):
            return False
        if found.chosen != self.chosen:
            self.chosen = found.chosen
            self.evaluator = self.evaluator_of(found.chosen)
        self._on_better(found.plan)
        return True

    def points(self, others: Iterable[ShiftPlan] = ()) -> tuple[ShiftPlan, ...]:
        """The best plan, and then the best at each cost, of this search and of these others."""
        curve = CostCurve(self.leading)
        for found in (*others, *self.curve):
            curve.note(found)
        return self.best, *(found for found in curve if found != self.best)

    def recall(self, plans: Iterable[ShiftPlan]) -> None:
        """Consider the `points` of an earlier process, timed anew."""
        _ = self.bound  # as that search saw it
        for found in plans:
            chosen = self.offers.nearest(found.chosen)
            solution = found.plan.solution
            self.consider(self.plan(chosen, Scored(solution, self.evaluator_of(chosen).load(solution))))

    @cached_property
    def bound(self) -> Score:
        """A lower bound on each part of the score, whatever the options."""
        return lower_bound(Evaluator(with_every_option(self.problem)), self._best())

    def bound_of(self, chosen: Chosen) -> Score:
        """A lower bound on each part of the score under these options."""
        if (key := key_of(chosen)) not in self._bounds:
            evaluator = self.evaluator_of(chosen)
            solution = self._best().solution
            self._bounds[key] = lower_bound(evaluator, Scored(solution, evaluator.load(solution)))
        return self._bounds[key]

    def may_gain(self, chosen: Chosen) -> bool:
        """Whether the bounds leave room for a better plan under these options."""
        is_small = self.offers.listed and len(self.offers.listed) * self.evaluator.arrays.n_ops <= MOST_BOUNDED
        best = self.best
        bound = self.bound_of(chosen) if is_small else self.bound
        return self.beats(self.plan(chosen, Scored(best.plan.solution, bound)), best)

    @property
    def is_punctual(self) -> bool:
        """Whether no further shifts could improve a part of the score that counts before their cost."""
        return self._best().score[: self.leading] <= self.bound[: self.leading]

    @property
    def plan_ends(self) -> int:
        """The minute from which further hours are of no use to the best plan."""
        score = self._best().score
        return MAX_MINUTES if score[0] else self.evaluator.parts(score)[MAKESPAN]
