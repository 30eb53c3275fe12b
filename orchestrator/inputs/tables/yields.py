"""Warns where bulk lots yield less than the orders that need them take."""

from collections import defaultdict
from collections.abc import Iterable
from math import fsum

from orchestrator.inputs.tables.attributes import product_rows
from orchestrator.inputs.tables.cells import quoted
from orchestrator.inputs.tables.findings import Findings
from orchestrator.inputs.tables.model import PlantTables
from solvers.error_collector import listing
from solvers.model.groups import connected

Lots = frozenset[str]


def check_yields(tables: PlantTables, findings: Findings) -> None:
    """Compare each lot, and each set of lots that orders share, with what the orders take that have no other source."""
    products = product_rows(tables)
    if all(row.bulk_per_unit is None and row.good_share is None for row in products.values()):
        return
    orders = {row.order: row for row in tables.orders}
    takers = _takers(tables, findings)
    by_lot = defaultdict(list)
    for lots in takers:
        for name in lots:
            by_lot[name].append(lots)
    short: set[str] = set()
    groups = map(frozenset, connected(by_lot, takers))
    for lots in sorted(dict.fromkeys([*takers, *groups]), key=len):
        rows = [orders[name] for name in sorted(lots)]
        if unknown := [row for row in rows if row.quantity is None]:
            cause = "is empty, so the lot's yield is not compared with what its packs take"
            findings.warn(tables.spot(unknown[0], "quantity"), cause)
            continue
        within = {others for name in lots for others in by_lot[name] if others <= lots}
        taken = sorted(entry for others in within for entry in takers[others])
        wanted = fsum(amount for _, amount in taken)
        share = products[rows[0].product].good_share if rows[0].product in products else None
        good = fsum(row.quantity or 0 for row in rows) * (share or 1)
        if wanted > good * (1 + 1e-9) and short.isdisjoint(lots):
            short.update(lots)
            cause = f"the yield of {_named(sorted(lots))} is {good:,.10g}, but {wanted:,.10g} goes into"
            cause += f" {_named(name for name, _ in taken)}: {wanted - good:,.6g} short"
            findings.warn(tables.spot(rows[0], "quantity"), cause)


def _takers(tables: PlantTables, findings: Findings) -> dict[Lots, list[tuple[str, float]]]:
    """For each set of lots of one product, the orders that need just those, with what they take.

    The quantity of a finished lot is not known, so an order that needs one is left out.
    """
    products = product_rows(tables)
    product_of = {row.order: row.product for row in tables.orders}
    takers = defaultdict(list)
    for order in tables.orders:
        per_unit = products[order.product].bulk_per_unit if order.product in products else None
        if not all(name in product_of for name in order.needs):
            continue
        by_product = defaultdict(set)
        for name in order.needs:
            by_product[product_of[name]].add(name)
        for product, lots in by_product.items():
            if per_unit is None and (product not in products or products[product].good_share is None):
                continue
            if order.quantity is None:
                findings.warn(tables.spot(order, "quantity"), "is empty, so it is not known how much bulk it takes")
            else:
                takers[frozenset(lots)].append((order.order, order.quantity * (1 if per_unit is None else per_unit)))
    return takers


def _named(orders: Iterable[str]) -> str:
    return listing(map(quoted, orders))
