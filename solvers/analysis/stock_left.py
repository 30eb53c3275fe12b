"""What the history leaves of each material, and which open steps that can serve if each starts as early as it can."""

from collections import Counter
from collections.abc import Iterable
from functools import cached_property

from solvers.checker import StockUse, stock_use
from solvers.error_collector import listing
from solvers.model.calendars import FOREVER, EmptyPlant
from solvers.model.choices import with_every_option
from solvers.model.materials import may_expire, units, usable_from
from solvers.model.problem import Job, Operation, Problem
from solvers.preprocessing.earliest_times import BestCase


def expired(materials: Iterable[str]) -> str:
    """The reason for postponing an order that these materials do not last for."""
    return f"the {listing(materials)} will have expired"


class StockLeft:
    """The materials that are still to be handed out. A step that this refuses has no plan beside those served."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._expiring = {material.id: material for material in problem.materials if may_expire(material)}
        past = {run.id: run for run in problem.history.operations} if problem.history else {}
        self._left = {name: left_by_expiry(use) for name, use in stock_use(problem, past).items()}

    def serve(self, steps: Iterable[tuple[Job, Operation]]) -> str | None:
        """Hand out all that these steps take. If that cannot be done, hand out nothing and say why."""
        needs = [
            (name, amount, job, op)
            for job, op in steps
            for name, quantity in op.materials.items()
            if (amount := units(quantity))
        ]
        wanted: Counter[str] = Counter()
        for name, amount, _, _ in needs:
            wanted[name] += amount
        if lacking := [name for name, amount in wanted.items() if amount > self._left[name].total()]:
            return f"there is not enough {listing(lacking)}"
        left = {name: self._left[name].copy() for name in wanted}
        spoilt = [name for name, amount, job, op in needs if take(left[name], amount, self._start(name, job, op))]
        if spoilt:
            return expired(dict.fromkeys(spoilt))
        self._left |= left
        return None

    def _start(self, material: str, job: Job, op: Operation) -> int:
        """The first minute at which the step could start with enough of the material. FOREVER if there is none."""
        if material not in self._expiring:
            return 0
        start = self._best_case.start(op.id)
        if start >= FOREVER:  # not for want of the material; validation names the cause
            start = job.release_of(op)
        usable = usable_from(self._expiring[material], units(op.materials[material]), start)
        return FOREVER if usable is None else usable

    @cached_property
    def _best_case(self) -> BestCase:
        problem = with_every_option(self._problem)
        return BestCase(problem, EmptyPlant(problem))


def left_by_expiry(use: StockUse) -> Counter[int]:
    """The millionths that no run takes, by the minute at which they expire; FOREVER if they do not."""
    left: Counter[int] = Counter()
    for lot, rest in zip(use.lots, use.left, strict=True):
        left[FOREVER if lot.expires is None else lot.expires] += rest
    return left


def take(left: Counter[int], amount: int, minute: int) -> int:
    """Take from what outlasts this minute, the earliest expiry first. Returns what is missing."""
    for expiry in sorted(left):
        if minute < expiry:
            taken = min(amount, left[expiry])
            left[expiry] -= taken
            amount -= taken
    return amount
