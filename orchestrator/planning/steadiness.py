"""What a plan is to stay close to, and what staying close has cost."""

from collections.abc import Mapping
from typing import NamedTuple

from msgspec.structs import replace

from solvers.model.problem import InitialState, Problem
from solvers.model.reference import Reference, has_moved
from solvers.model.schedule import Kpis, Placement, Schedule

# In minutes of lateness
DEFAULT_PRICE_A_STEP = 2
LEAST_DEFAULT_PRICE, MOST_DEFAULT_PRICE = 60, 960


def default_move_price(problem: Problem) -> int:
    """The price of a move if the user sets none. It grows with the plan, in which more moves save some lateness."""
    fixed = len(problem.history.operations) if problem.history else 0
    steps = sum(len(job.operations) for job in problem.jobs) - fixed
    return min(max(LEAST_DEFAULT_PRICE, DEFAULT_PRICE_A_STEP * steps), MOST_DEFAULT_PRICE)


class Steadiness(NamedTuple):
    """The plan that people work to, and the price of a move in minutes of lateness. At 0, only crews are kept."""

    runs: Mapping[str, Placement]
    price: int
    upkeep: Schedule | None = None  # whose closing cleans and maintenance keep their crews

    def imposed(self, remaining: Problem, now: int) -> Problem:
        """A problem of remaining work with this plan as its reference, if moves have a price."""
        if not self.price:
            return remaining
        opening = remaining.opening or InitialState()
        names = {op.id for _, op in remaining.operations()}.difference(opening.markers)
        runs = {name: (run.machine, run.start) for name, run in self.runs.items() if name in names}
        return replace(remaining, opening=replace(opening, reference=Reference(now, self.price, runs)))

    def moved_in(self, schedule: Schedule, problem: Problem) -> int:
        """How many of the problem's open steps have moved in this schedule."""
        fixed = {run.id for run in problem.history.operations} if problem.history else set()
        planned = (run for run in schedule.operations if run.id in self.runs and run.id not in fixed)
        return sum(has_moved(self.runs[run.id], run) for run in planned)


class MovePricing(NamedTuple):
    """What the price of moves has done to a plan.

    Attributes:
        price: The price of one move, in minutes of lateness.
        cost: What the plan's moves and shifts cost in all, in the same unit.
        moved: How many open steps change machine or shift by over two hours.
        free_kpis: The KPIs of the best plan that a shorter search found with no price. None if it found none.
        free_moved: How many steps that plan moves.
    """

    price: int
    cost: float
    moved: int
    free_kpis: Kpis | None = None
    free_moved: int = 0


def without_reference(remaining: Problem) -> Problem:
    """The reverse of `Steadiness.imposed`."""
    assert remaining.opening is not None
    return replace(remaining, opening=replace(remaining.opening, reference=None))
