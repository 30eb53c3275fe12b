"""Plans with their options, and the best one that has been found for each cost."""

from collections.abc import Iterator
from typing import NamedTuple

from solvers.model.problem import Record
from solvers.model.tasks import Score, Scored

MOST_SHOWN = 6


class ShiftPlan(Record, frozen=True):
    """A solution with the options under which it has its score, and their cost."""

    chosen: dict[str, str]
    cost: int
    plan: Scored


class CostPoint(NamedTuple):
    """The best plan that a search found at one cost of shifts.

    Attributes:
        shift_cost: The cost of its options.
        chosen: The id of the option taken, for each choice.
        overrun: Its minutes past deadlines and hold times.
        max_tardiness: The longest time by which a job is late.
        makespan: The minute at which the last job ends.
        late_jobs: The number of jobs that are late.
        total_tardiness: The time by which jobs are late, in total.
    """

    shift_cost: int
    chosen: dict[str, str]
    overrun: int
    max_tardiness: int
    makespan: int
    late_jobs: int
    total_tardiness: int


class CostCurve:
    """The plans that no plan of the same or a lower cost equals in the parts of the score that count before cost."""

    def __init__(self, leading: int) -> None:
        """`leading` is the number of those parts."""
        self._leading = leading
        self._plans: list[ShiftPlan] = []

    def __iter__(self) -> Iterator[ShiftPlan]:
        """The plans, the cheapest first."""
        return iter(self._plans)

    def note(self, found: ShiftPlan) -> None:
        """Add a plan, and drop those that it makes needless."""
        plans: list[ShiftPlan] = []
        for plan in sorted([found, *self._plans], key=lambda one: (one.cost, one.plan.score)):
            if not plans or self._lead(plan) < self._lead(plans[-1]):
                plans.append(plan)
        self._plans = plans

    def within(self, cost: int) -> ShiftPlan | None:
        """The best plan that costs at most so much."""
        return next((plan for plan in reversed(self._plans) if plan.cost <= cost), None)

    def few(self, last: ShiftPlan) -> list[ShiftPlan]:
        """Some feasible plans whose costs are spread evenly from the lowest to that of `last`, which ends the list."""
        cheaper = [plan for plan in self._plans if plan.cost < last.cost and not plan.plan.score[0]]
        if len(cheaper) >= MOST_SHOWN:
            span = last.cost - cheaper[0].cost
            marks = (cheaper[0].cost + span * step / (MOST_SHOWN - 1) for step in range(MOST_SHOWN - 1))
            costs = {min((abs(plan.cost - mark), plan.cost) for plan in cheaper)[1] for mark in marks}
            cheaper = [plan for plan in cheaper if plan.cost in costs]
        return [*cheaper, last]

    def _lead(self, plan: ShiftPlan) -> Score:
        return plan.plan.score[: self._leading]
