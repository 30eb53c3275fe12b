"""Draws the example's order book."""

from random import Random
from typing import NamedTuple

from orchestrator.example.products import PACK_LINES, PRODUCTS, Product
from orchestrator.example.site import DAY, HOUR, WEEK

LOTS_A_WEEK = 25
LOTS_A_DEADLINE = 12


class Order(NamedTuple):
    """A bulk lot, or a pack of the bulk lot that it needs."""

    id: str
    product: Product
    release: int
    due: int | None = None
    deadline: int | None = None
    priority: int = 1
    line: str | None = None
    needs: str | None = None


def draw_orders(seed: int, lots: int) -> list[Order]:
    """Random orders for `lots` bulk lots, each followed by its one to three packs."""
    random = Random(seed)
    orders = []
    for number in range(1, lots + 1):
        (product,) = random.choices(PRODUCTS, [product.demand for product in PRODUCTS])
        # Materials arrive on Mondays, and the first delivery also holds a backlog.
        week = max(0, (number - 1) * 2 // LOTS_A_WEEK - 1) // 2
        bulk = Order(f"B{number:03}", product, release=week * WEEK)
        orders.append(bulk)
        day = 2 + number * 5 // LOTS_A_WEEK + random.randint(0, 1)
        for letter in "abc"[: random.choice((1, 2, 2, 3))]:
            due = _end_of_working_day(day + random.randint(0, 1))
            (line,) = random.choices(PACK_LINES, (2, 1))
            pack = Order(f"P{number:03}{letter}", product, bulk.release, due, line=line, needs=bulk.id)
            if number % LOTS_A_DEADLINE == 0 and letter == "a":
                pack = pack._replace(deadline=due + WEEK, priority=3)
            orders.append(pack)
    return orders


def _end_of_working_day(day: int) -> int:
    week, weekday = divmod(day, 5)
    return week * WEEK + weekday * DAY + 22 * HOUR
