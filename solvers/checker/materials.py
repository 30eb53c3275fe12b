"""Materials: a run starts only when what it takes has arrived and has not expired. The earliest expiry goes first."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from decimal import Decimal
from heapq import heappop, heappush
from math import inf
from typing import NamedTuple

from solvers.checker.history import fixed_ids
from solvers.model.problem import Material, Problem, Receipt
from solvers.model.schedule import Placement
from solvers.model.when import When


class Taking(NamedTuple):
    """What one run takes of one material, in millionths.

    Attributes:
        operation: The id of its operation.
        start: The minute at which it starts.
        parts: How much it takes from each lot, by the lot's place in `StockUse.lots`.
        missing: What is not there then, for it and for the runs before it. The next receipts make that good.
    """

    operation: str
    start: int
    parts: dict[int, int]
    missing: int


class StockUse(NamedTuple):
    """How a schedule uses one material.

    Attributes:
        lots: The stock, as a receipt at minute 0, and then the receipts as they are listed.
        takings: What each run takes, in the order of their starts.
        left: The millionths of each lot that no run takes.
    """

    lots: list[Receipt]
    takings: list[Taking]
    left: list[int]


def stock_use(problem: Problem, placed: Mapping[str, Placement]) -> dict[str, StockUse]:
    """How the runs in `placed` use each material. At one minute, those of the history take theirs first."""
    fixed = fixed_ids(problem)
    needs = defaultdict(list)
    for _, operation in problem.operations():
        for name, quantity in operation.materials.items():
            if operation.id in placed and (amount := _millionths(quantity)):
                needs[name].append((placed[operation.id].start, operation.id not in fixed, operation.id, amount))
    use = {}
    for material in problem.materials:
        store = _Store(material)
        takings = [store.take(name, start, amount) for start, _, name, amount in sorted(needs[material.id])]
        store.receive(inf)
        use[material.id] = StockUse(store.lots, takings, store.left)
    return use


def missing_materials(problem: Problem, placed: dict[str, Placement], when: When) -> Iterator[str]:
    """A message for each run that takes more of a material than is left and usable at its start."""
    fixed = fixed_ids(problem)
    for material, (lots, takings, left) in stock_use(problem, placed).items():
        spoilt = [(lot.expires, rest) for lot, rest in zip(lots, left, strict=True) if rest and lot.expires is not None]
        for name, start, _, missing in takings:
            if missing and name not in fixed:
                cause = f"{_shown(missing)} of material {material} is missing"
                if expired := sum(rest for expires, rest in spoilt if expires <= start):
                    cause += f"; {_shown(expired)} has expired"
                yield f"{name}: starts at {when(start)}, when {cause}"


class _Store:
    """The lots of one material, as time goes on."""

    def __init__(self, material: Material) -> None:
        self.lots = [Receipt(0, material.stock), *material.receipts]
        self.left = [_millionths(lot.quantity) for lot in self.lots]
        self._coming = sorted(
            ((lot.at, inf if lot.expires is None else lot.expires, n) for n, lot in enumerate(self.lots) if n),
            reverse=True,
        )
        self._shelf: list[tuple[float, int, int]] = [(inf, 0, 0)]  # a heap of (expiry, arrival, lot)
        self._owed = 0

    def receive(self, until: float) -> None:
        while self._coming and self._coming[-1][0] <= until:
            arrival, expiry, lot = self._coming.pop()
            if arrival < expiry:
                paid = min(self._owed, self.left[lot])
                self._owed -= paid
                self.left[lot] -= paid
                heappush(self._shelf, (expiry, arrival, lot))

    def take(self, operation: str, start: int, amount: int) -> Taking:
        self.receive(start)
        parts = {}
        while amount and self._shelf:
            expiry, _, lot = self._shelf[0]
            if start < expiry and self.left[lot]:
                parts[lot] = min(amount, self.left[lot])
                self.left[lot] -= parts[lot]
                amount -= parts[lot]
            else:
                heappop(self._shelf)
        self._owed += amount
        return Taking(operation, start, parts, self._owed)


def _millionths(quantity: float) -> int:
    return round(quantity * 10**6)


def _shown(millionths: int) -> str:
    return f"{Decimal(millionths).scaleb(-6).normalize():f}"
