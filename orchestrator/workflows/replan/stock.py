"""Stock as it was counted at some minute, and from that the stock which a plan needs: that before its first run.

A material's *balance* is its count, with the receipts since that have become stock, less what archived runs took since.
The plan's stock is the balance plus what the plan's own runs took before the count, as the plan subtracts that again.
Lots with expiry dates are apart from all that: each is a receipt, and a counted one comes at the minute of the count.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from msgspec.structs import replace

from orchestrator.clock import Clock, clock_of, time_text
from orchestrator.inputs.tables.build import clock_for
from orchestrator.inputs.tables.findings import Findings, Spot
from orchestrator.inputs.tables.flow_model import StockRow
from orchestrator.inputs.tables.headers import mistyped
from orchestrator.inputs.tables.materials import same_unit
from orchestrator.inputs.tables.model import PlantTables, Settings
from orchestrator.inputs.tables.read import Reader
from orchestrator.inputs.tables.settings import UNKNOWN
from orchestrator.planning.archive import ArchivedOrder
from orchestrator.planning.plan_diff import DatedLot, StockCount
from orchestrator.runs.plan_records import StoredPlant
from orchestrator.workflows.replan.dated_stock import Taken, dated_lots, used_up, with_dated_lots, without_lots
from orchestrator.workflows.replan.supply import Delivery, Plant, PlantSupply, with_supply
from solvers.error_collector import listing
from solvers.errors import InputError
from solvers.model.problem import History, Operation, Problem

MOST_NAMED = 8

Amounts = Iterable[tuple[str, float]]


def with_stock_file(
    plant: PlantTables | Problem, path: Path, now: int, findings: Findings
) -> tuple[PlantTables | Problem, StockCount]:
    """The plant with the stock table in this file in place of its own, and the count that this is at `now`."""
    before = PlantSupply(plant)
    if not before.used:
        raise InputError(f"--stock: no step of this plant takes a material, so {path} would have no effect")
    clock = clock_of(plant) if isinstance(plant, Problem) else clock_for(plant.settings)
    dated = Settings(clock.local(0), clock.time_zone) if clock else UNKNOWN
    reader = Reader(findings, plant.settings if isinstance(plant, PlantTables) else dated)
    rows = reader.table(path, StockRow)
    findings.raise_if_any()
    spot = Spot(reader.places[StockRow.table])
    listed = before.totals((row.material, row.quantity) for row in rows)
    lacking = [name for name in before.used if name not in listed]
    if len(lacking) == len(before.used):
        raise InputError(f"{spot.sheet}: has none of the plant's materials, which are {listing(lacking)}")
    spare = [name for name in listed if name not in before.used]
    hints = (f"{name} (is {close!r} meant?)" if (close := mistyped(name, spare)) else name for name in lacking[:50])
    if lacking:
        findings.warn(spot, f"lists no {listing([*hints, *lacking[50:]], MOST_NAMED)}, so none is taken to be in stock")
    _require_one_unit(rows, () if isinstance(plant, Problem) else plant.stock, before, spot, findings)
    lots = []
    for row in rows:
        if row.expires and clock:
            lots.append(DatedLot(before.spelt(row.material), now, row.quantity, clock.minute(row.expires)))
        elif row.expires:
            findings.mistake(Spot(spot.sheet, row.row, "expires"), "is a date, and this plan has no dates")
    findings.raise_if_any()
    count = StockCount(now, lots=tuple(lots))
    if isinstance(plant, Problem):
        undated = before.totals((row.material, row.quantity) for row in rows if row.expires is None)
        return with_supply(plant, undated, [receipt.quantity for receipt in before.receipts]), count
    # The plant's spelling stays, as past steps name their materials by it.
    stock = (
        *(replace(row, material=before.spelt(row.material)) for row in rows),
        *(StockRow(name, 0) for name in lacking),
    )
    return replace(plant, stock=stock, places=plant.places | reader.places), count


def _require_one_unit(
    rows: Sequence[StockRow], old: Sequence[StockRow], supply: PlantSupply, table: Spot, findings: Findings
) -> None:
    units = {supply.spelt(row.material): row.unit for row in old if row.unit}
    for row in rows:
        name = supply.spelt(row.material)
        if row.unit and name in supply.used and not same_unit(units.setdefault(name, row.unit), row.unit):
            cause = f"{name!r} is counted in {units[name]!r} so far; units are not converted"
            findings.mistake(Spot(table.sheet, row.row, "unit"), cause)
    findings.raise_if_any()


def taken_by(orders: Iterable[ArchivedOrder], since: int) -> Iterator[Taken]:
    """What the runs of these orders took from this minute on."""
    for order in orders:
        yield from _taken(order.job.operations, {run.id: run.start for run in order.runs if run.start >= since})


def taken_in(problem: Problem) -> Iterator[Taken]:
    """What the runs of the problem's history take. So did one that was then broken off."""
    history = problem.history or History(0)
    starts = {run.id: run.start for run in history.operations}
    starts.update((begun.id, begun.ran[0].start) for begun in history.setups if begun.ran)
    return _taken((op for _, op in problem.operations()), starts)


def _taken(steps: Iterable[Operation], starts: Mapping[str, int]) -> Iterator[Taken]:
    return (Taken(starts[op.id], *need) for op in steps if op.id in starts for need in op.materials.items())


def count_at(
    minute: int,
    plant: PlantTables | Problem,
    counted: Iterable[DatedLot],
    archived: Iterable[ArchivedOrder],
    until: int,
) -> StockCount:
    """The count for a plant whose stock, with these dated lots, is that of this minute. The archive ends at `until`."""
    supply = PlantSupply(plant)
    come = (lot for lot in dated_lots(plant)[1] if lot.at < until and not is_in_count(lot.at, StockCount(minute)))
    lots = [*(lot._replace(at=minute) for lot in counted), *come]
    lots, undated = used_up(
        lots, (one._replace(material=supply.spelt(one.material)) for one in taken_by(archived, minute))
    )
    return StockCount(minute, dict(supply.totals(undated)), lots=tuple(lots))


def count_kept(count: StockCount, old: PlantTables | Problem, new: PlantTables | Problem) -> StockCount:
    """The old plant's count for a new plant, whose own stock is older. Its receipts are all that have come since."""
    supply = PlantSupply(new)
    held = supply.totals(PlantSupply(old).stock.items())
    beyond = supply.totals([*count.added.items(), *count.received.items()])
    # A material that is new has no count, so its receipts are not in one.
    early = supply.totals((one.material, one.quantity) for one in supply.receipts if one.at < count.at)
    added = {
        name: own - (held[name] - beyond[name]) if name in held else -early[name] for name, own in supply.stock.items()
    }
    return StockCount(count.at, added, lots=count.lots)


def restocked(
    plant: Plant, count: StockCount, live: Amounts, archived: Amounts = (), until: int | None = None
) -> tuple[Plant, StockCount]:
    """The plant with the stock that its plan needs, and without the receipts that are in that stock.

    `live` is what the plan's runs took before the count. `archived` is what the runs that now leave the plan took
    since the count. The receipts before `until` become stock, as archived runs may have taken from them.
    """
    supply = PlantSupply(plant)
    added = supply.totals(count.added.items())
    received = supply.totals(count.received.items())
    used = supply.totals(archived)
    put_back = supply.totals(live)
    balance = {name: own - added[name] - used[name] for name, own in supply.stock.items()}
    left: list[float | None] = [None] * len(supply.receipts)
    for place, (name, at, quantity) in sorted(enumerate(supply.receipts), key=lambda entry: entry[1].at):
        if is_in_count(at, count):
            continue
        has_come = until is not None and at < until
        # If runs have taken more than there was, a receipt must have come early.
        part = quantity if has_come else min(quantity, max(0, round(-balance[name] - put_back[name], 6)))
        balance[name] += part
        received[name] += part
        left[place] = None if has_come else quantity - part
    stock = {name: max(0, own + put_back[name]) for name, own in balance.items()}
    beyond = {name: stock[name] - own for name, own in balance.items()}
    plant = with_dated_lots(with_supply(plant, stock, left), [*count.lots, *_still_to_count(plant, count, until)])
    return plant, StockCount(count.at, _not_nil(beyond), _not_nil(received), count.lots)


def _still_to_count(plant: PlantTables | Problem, count: StockCount, until: int | None) -> list[DatedLot]:
    """The plant's dated receipts that the count's lots do not stand for."""
    spelt = PlantSupply(plant).spelt
    own = without_lots(dated_lots(plant)[1], (lot._replace(material=spelt(lot.material)) for lot in count.lots))
    return [lot for lot in own if not is_in_count(lot.at, count) and (until is None or lot.at >= until)]


def with_needed_stock(
    plant: StoredPlant, count: StockCount, archived: Amounts = (), until: int | None = None
) -> tuple[StoredPlant, StockCount]:
    """`restocked` for a problem that has its history, and for its tables."""
    archived = list(archived)
    live = [(one.material, one.quantity) for one in taken_in(plant.problem) if one.at < count.at]
    problem, new_count = restocked(plant.problem, count, live, archived, until)
    if plant.tables is None:
        return StoredPlant(problem), new_count
    tables, new_count = restocked(plant.tables, count, live, archived, until)
    return StoredPlant(problem, tables), new_count


def without_archived_use(
    plant: StoredPlant, count: StockCount | None, orders: Iterable[ArchivedOrder], until: int
) -> tuple[StoredPlant, StockCount]:
    """`with_needed_stock` for a plan that these orders have just left, and whose archive now ends at `until`."""
    source = plant.tables or plant.problem
    spelt = PlantSupply(source).spelt
    count = count or StockCount(0, lots=tuple(dated_lots(source)[0]))
    coming = _still_to_count(source, count, None)
    lots = [
        lot._replace(material=spelt(lot.material))
        for lot in (*count.lots, *coming)
        if lot.at < until or lot not in coming
    ]
    staying = [one._replace(material=spelt(one.material)) for one in taken_in(plant.problem)]
    leaving = (one._replace(material=spelt(one.material)) for one in taken_by(orders, count.at))
    lots, undated = used_up(lots, leaving, staying)
    first_taken = min([until, *(one.at for one in staying)])
    lots = [lot for lot in lots if lot.expires > first_taken]

    def without_count(one: Plant) -> Plant:
        return with_dated_lots(one, _still_to_count(one, count, until))

    plant = StoredPlant(without_count(plant.problem), plant.tables and without_count(plant.tables))
    return with_needed_stock(plant, replace(count, lots=tuple(lots)), undated, until)


def is_in_count(at: int, count: StockCount) -> bool:
    """Whether the count has a receipt of this minute in it. Stock at minute 0 has none, as in a first plan."""
    return at < count.at and count.at > 0


def _not_nil(amounts: Mapping[str, float]) -> dict[str, float]:
    return {name: rounded for name, amount in amounts.items() if (rounded := round(amount, 9))}


def count_notices(plant: PlantTables | Problem, count: StockCount, clock: Clock | None) -> Iterator[str]:
    """A sentence on the receipts that the count is taken to include, if there are any."""
    supply = PlantSupply(plant)
    receipts: list[Delivery | DatedLot] = [*supply.receipts, *without_lots(dated_lots(plant)[1], count.lots)]
    early = sorted((one for one in receipts if is_in_count(one.at, count)), key=lambda one: -one.at)
    if named := [f"{one.material} of {time_text(clock, one.at)}" for one in early if one.material in supply.used]:
        yield (
            f"The stock of {time_text(clock, count.at)} is taken to include the receipts before it: "
            f"{listing(named, MOST_NAMED)}. If one is still to come, give it a later date."
        )
