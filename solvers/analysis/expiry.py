"""Material lots that expire during a plan, and the steps that wait because of them."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from solvers.checker import StockUse, stock_use
from solvers.model.intervals import merged
from solvers.model.materials import PER_UNIT
from solvers.model.problem import Interval, Problem, Receipt
from solvers.model.schedule import Placement, Schedule


class ExpiringLot(NamedTuple):
    """A receipt that expires before the plan ends.

    Attributes:
        material: The id of the material.
        received: The minute at which it arrives.
        expires: The minute at which it expires.
        quantity: How much it was.
        unused: How much of it no run takes.
    """

    material: str
    received: int
    expires: int
    quantity: float
    unused: float


def expiring_lots(problem: Problem, schedule: Schedule) -> list[ExpiringLot]:
    """The lots that expire by the end of the plan, by date. In a replan, those that expired before it are left out."""
    found = [
        ExpiringLot(material, lot.at, lot.expires, lot.quantity, left / PER_UNIT)
        for material, use in dated_stock_use(problem, schedule.by_id()).items()
        for lot, left in zip(use.lots, use.left, strict=True)
        if lot.expires is not None and lot.expires <= schedule.kpis.makespan and lot.quantity
    ]
    ahead = (lot for lot in found if problem.history is None or lot.expires >= problem.history.now)
    return sorted(ahead, key=lambda lot: lot.expires)


def dated_stock_use(problem: Problem, placed: dict[str, Placement]) -> dict[str, StockUse]:
    """The use of each material that has a lot with an expiry."""
    dated = {m.id for m in problem.materials if any(lot.expires is not None for lot in m.receipts)}
    return {name: use for name, use in stock_use(problem, placed).items() if name in dated} if dated else {}


def expired_times(problem: Problem, placed: dict[str, Placement]) -> dict[str, list[tuple[str, int, int]]]:
    """For an operation, each (material, from, to) before its start in which it lacks a material only through expiry."""
    found = defaultdict(list)
    for material, use in dated_stock_use(problem, placed).items():
        left = list(use.left)
        for taking in reversed(use.takings):
            for lot, amount in taking.parts.items():
                left[lot] += amount
            stock = [(lot, rest) for lot, rest in zip(use.lots, left, strict=True) if rest and lot.at <= taking.start]
            for start, end in merged(_short(stock, sum(taking.parts.values()), taking.start)):
                found[taking.operation].append((material, start, end))
    return dict(found)


def _short(stock: list[tuple[Receipt, int]], wanted: int, until: int) -> Iterator[Interval]:
    """The times before `until` at which enough has arrived, and too much of it has expired."""
    arrives: defaultdict[int, int] = defaultdict(int)
    expires: defaultdict[int, int] = defaultdict(int)
    for lot, amount in stock:
        arrives[lot.at] += amount
        if lot.expires is not None and lot.expires < until:
            expires[max(lot.at, lot.expires)] += amount
    arrived = expired = 0
    for start, end in pairwise(sorted({*arrives, *expires, until})) if expires else ():
        arrived += arrives[start]
        expired += expires[start]
        if arrived - expired < wanted <= arrived:
            yield start, end
