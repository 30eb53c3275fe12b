"""Quantities of materials. They count in millionths, so that 0.1 and 0.2 use up exactly 0.3."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from itertools import accumulate
from typing import NamedTuple

from msgspec.structs import replace

from solvers.model.problem import Material, Problem
from solvers.model.schedule import Placement

PER_UNIT = 1_000_000


def units(quantity: float) -> int:
    """A quantity in millionths."""
    return round(quantity * PER_UNIT)


def arrivals(material: Material) -> list[tuple[int, int]]:
    """The stock and then the receipts by time, each as (minute, millionths)."""
    receipts = sorted((max(0, receipt.at), units(receipt.quantity)) for receipt in material.receipts)
    return [(0, units(material.stock)), *receipts]


class Supply:
    """How much of one material has come by when, in millionths."""

    def __init__(self, material: Material) -> None:
        self._times, amounts = zip(*arrivals(material), strict=True)
        self._totals = list(accumulate(amounts))
        self.total: int = self._totals[-1]

    def by(self, minute: int) -> int:
        """The millionths that have come by this minute."""
        return int(self._totals[count - 1]) if (count := bisect_right(self._times, minute)) else 0

    def covers_at(self, amount: int) -> int:
        """The minute by which so much has come; the last receipt's if it never does."""
        return int(self._times[min(bisect_left(self._totals, amount), len(self._times) - 1)])


def may_expire(material: Material) -> bool:
    """Whether any of the material has an expiry date."""
    return any(receipt.expires is not None for receipt in material.receipts)


def never_expiring(problem: Problem) -> Problem:
    """The problem in which no receipt has an expiry date."""
    materials = (
        replace(material, receipts=tuple(replace(receipt, expires=None) for receipt in material.receipts))
        for material in problem.materials
    )
    return replace(problem, materials=tuple(materials))


def usable_from(material: Material, amount: int, minute: int) -> int | None:
    """The first minute from this one on at which so many millionths have come and not expired; None if never."""
    changes = Counter({minute: units(material.stock)})
    for receipt in material.receipts:
        since = max(minute, receipt.at)
        if receipt.expires is None or since < receipt.expires:
            changes[since] += units(receipt.quantity)
            if receipt.expires is not None:
                changes[receipt.expires] -= units(receipt.quantity)
    times = sorted(changes)
    there = accumulate(changes[time] for time in times)
    return next((time for time, total in zip(times, there, strict=True) if total >= amount), None)


class Share(NamedTuple):
    """What one operation takes of one material."""

    material: str
    arrives: int  # the minute by which enough has come for it, and for all that start before it
    missing: int  # the millionths of it that are not there until then


def shares(problem: Problem, placed: dict[str, Placement]) -> dict[str, list[Share]]:
    """What each operation takes, in the order of their starts. Those that take no material are left out."""
    supplies = {material.id: Supply(material) for material in problem.materials}
    if not supplies:
        return {}
    takers = (op for _, op in problem.operations() if op.materials)
    taken: Counter[str] = Counter()
    found = defaultdict(list)
    for op in sorted(takers, key=lambda op: placed[op.id].start):
        for name, quantity in op.materials.items():
            if amount := units(quantity):
                taken[name] += amount
                arrives = supplies[name].covers_at(taken[name])
                found[op.id].append(Share(name, arrives, min(amount, taken[name] - supplies[name].by(arrives - 1))))
    return dict(found)
