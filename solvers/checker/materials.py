"""Materials: a run starts only when what it takes has arrived."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from itertools import accumulate

from solvers.checker.history import fixed_ids
from solvers.model.problem import Problem
from solvers.model.schedule import Placement
from solvers.model.when import When


def missing_materials(problem: Problem, placed: dict[str, Placement], when: When) -> Iterator[str]:
    """A message for each run that takes more of a material than is left at its start."""

    def exact(quantity: float) -> Decimal:
        return Decimal(round(quantity * 10**6)).scaleb(-6)

    fixed = fixed_ids(problem)
    uses = defaultdict(list)
    for _, operation in problem.operations():
        for name, quantity in operation.materials.items():
            uses[name].append((placed[operation.id].start, operation.id not in fixed, operation.id, exact(quantity)))
    for material in problem.materials:
        receipts = sorted((receipt.at, exact(receipt.quantity)) for receipt in material.receipts)
        there = list(accumulate((quantity for _, quantity in receipts), initial=exact(material.stock)))
        taken = Decimal(0)
        for start, is_new, name, amount in sorted(uses[material.id]):
            taken += amount
            short = taken - there[bisect_right(receipts, start, key=lambda receipt: receipt[0])]
            if short > 0 and amount and is_new:
                cause = f"{short.normalize():f} of material {material.id} is missing"
                yield f"{name}: starts at {when(start)}, when {cause}"
