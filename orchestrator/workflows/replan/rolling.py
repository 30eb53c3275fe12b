"""What a plan's archive and its count of the stock mean for the inputs of a replan."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace as with_fields
from pathlib import Path

from msgspec.structs import replace

from orchestrator.clock import clock_of, time_text
from orchestrator.inputs.actuals import Actual
from orchestrator.inputs.tables.findings import Findings, Spot
from orchestrator.inputs.tables.model import PlantTables
from orchestrator.inputs.text import readable_name
from orchestrator.planning.plan_diff import StockCount
from orchestrator.runs.plan_records import StoredPlant
from orchestrator.workflows.replan.archived_orders import ArchivedOrders
from orchestrator.workflows.replan.archiving import archived
from orchestrator.workflows.replan.dated_stock import dated_lots, used_up, with_dated_lots, without_lots
from orchestrator.workflows.replan.openings import doubt_last_families, known_openings, with_openings
from orchestrator.workflows.replan.records import Baseline, OldPlan
from orchestrator.workflows.replan.stock import (
    MOST_NAMED,
    count_at,
    count_kept,
    count_notices,
    restocked,
    taken_in,
    with_needed_stock,
    with_stock_file,
)
from orchestrator.workflows.replan.supply import PlantSupply
from solvers.error_collector import listing
from solvers.model.precedence import linked_within
from solvers.model.problem import Job, Problem
from solvers.preprocessing.postponed import take_in

Source = PlantTables | Problem


def with_stated_plant(old: OldPlan, source: Source, path: Path, now: int, findings: Findings) -> tuple[OldPlan, Source]:
    """The old plan with the count that goes with a new plant, and that plant with the openings that it cannot know."""
    clock = clock_of(old.problem)
    spot = Spot(readable_name(path))
    stated_at = 0
    if isinstance(source, PlantTables) and source.as_of and clock:
        start = clock.minute(source.as_of)
        stated_at = max(0, min(now, start))
        if stated_at != start:
            cause = f"its start is {'after --now' if start > now else 'before that of the plan'}"
            findings.warn(spot, f"{cause}, so last_family and stock are taken to be of {time_text(clock, stated_at)}")
    campaigns = {name: campaign for batch in old.batches for name, campaign in batch.campaigns.items()}
    known = known_openings(old, campaigns, stated_at)
    if isinstance(source, PlantTables) and stated_at:
        doubt_last_families(source, old, known, stated_at, findings)
    count = _count_for(old, source, stated_at, spot, findings)
    return with_fields(old, told=replace(old.told, stock=count)), with_openings(source, known)


def _count_for(old: OldPlan, source: Source, stated_at: int, spot: Spot, findings: Findings) -> StockCount | None:
    count = old.told.stock
    if count is None and not stated_at:
        return None
    if count and isinstance(source, Problem) and source.history and source.history.now:
        return _count_for_copy(old, source, count)
    if count is None or stated_at >= count.at:
        return count_at(stated_at, source, dated_lots(source)[0], old.archived.values(), _archive_end(old))
    if PlantSupply(source).used:
        when = time_text(clock_of(old.problem), count.at)
        findings.warn(spot, f"its stock is not used, as the plan has that of {when}; give a newer one with --stock")
    return count_kept(count, old.tables or old.problem, source)


def _count_for_copy(old: OldPlan, copy: Problem, count: StockCount) -> StockCount:
    """For an edited problem.json of a replan, whose stock is that before its own history."""
    assert copy.history is not None
    then = copy.history.now
    lots = [lot for own in dated_lots(copy) for lot in own]
    if then == old.told.now:
        return replace(count, lots=tuple(lot for lot in lots if lot.at == count.at or lot.at < _archive_end(old)))
    if then < count.at:
        return count_kept(count, old.tables or old.problem, copy)
    supply = PlantSupply(copy)
    come = ((one.material, -one.quantity) for one in supply.receipts if one.at < then)
    lots, before = used_up([lot for lot in lots if lot.at < then], (one for one in taken_in(copy) if one.at < then))
    since = count_at(then, copy, lots, old.archived.values(), _archive_end(old))
    return replace(since, added=dict(supply.totals([*before, *come, *since.added.items()])))


def _archive_end(old: OldPlan) -> int:
    return old.told.archive.until if old.told.archive else 0


def with_todays_stock(old: OldPlan, source: Source, path: Path, now: int, findings: Findings) -> tuple[OldPlan, Source]:
    """The old plan with a count at `now`, and the plant with the stock in this file."""
    _, receipts = dated_lots(source)
    source = with_dated_lots(source, without_lots(receipts, old.told.stock.lots if old.told.stock else ()))
    source, count = with_stock_file(source, path, now, findings)
    return with_fields(old, told=replace(old.told, stock=count)), source


class Rolling:
    """Carries the archive and the count of the stock through one replan, whose steps call its methods in order.

    Attributes:
        old: The old plan, with the dropped orders that have come back from the archive.
        source: The plant without archived orders.
        orders: The archived orders.
    """

    def __init__(self, old: OldPlan, source: Source, findings: Findings) -> None:
        self.orders = orders = ArchivedOrders(old.archived, {job.id for job in take_in(old.problem).jobs})
        self._earlier = old.archived
        self._count = old.told.stock
        self._until = old.told.archive.until if old.told.archive else None
        self._notices: list[str] = []
        if old.told.archive:
            source = (
                orders.out_of_problem(source) if isinstance(source, Problem) else orders.out_of_tables(source, findings)
            )
        if orders.listed:
            self._notices.append(f"Archived, so not planned again: {listing(orders.listed, MOST_NAMED)}.")
        if orders.unfollowed:
            named = listing(orders.unfollowed, MOST_NAMED)
            self._notices.append(f"These lags count from archived steps, and their limits are not followed: {named}.")
        recalled = tuple(map(_unlinked, (order.job for order in orders.recalled.values())))
        self.old = with_fields(old, problem=replace(old.problem, dropped=(*old.problem.dropped, *recalled)))
        self.source = source

    def stocked(self, source: Source, either: Problem, actuals: Sequence[Actual], now: int) -> Source:
        """The plant with a stock that covers whatever may have run before the count, which shows that it could.

        `either` has all old and new steps. `finished` corrects the stock, once it is known which runs stay.
        """
        if (count := self._count) is None:
            return source
        self._notices += count_notices(source, count, clock_of(either))
        started = {name for name, start in self._starts(actuals, now).items() if start < count.at}
        source, self._count = restocked(source, count, self._most_taken(either, started), until=self._until)
        return source

    def _starts(self, actuals: Sequence[Actual], now: int) -> dict[str, int]:
        """When each step began or is to begin; minute 0 for one that has begun at a time that is not known."""
        starts = {run.id: run.start for run in self.old.schedule.operations}
        for actual in actuals:
            planned = starts.pop(actual.operation, now)
            if actual.status != "not started":
                starts[actual.operation] = (planned if planned < now else 0) if actual.start is None else actual.start
        return starts

    def _most_taken(self, either: Problem, started: Collection[str]) -> Iterator[tuple[str, float]]:
        """What these steps take, by the old recipe or the new one."""
        old_steps = {op.id: op.materials for _, op in self.old.problem.operations()}
        for _, op in either.operations():
            if op.id in started:
                before = old_steps.get(op.id, {})
                yield from (
                    (name, max(before.get(name, 0), op.materials.get(name, 0))) for name in before | op.materials
                )

    def finished(self, plant: StoredPlant, baseline: Baseline, archives: bool) -> tuple[StoredPlant, Baseline]:
        """The plant with its exact stock, and the baseline with the archive. With `archives`, more may be archived."""
        count = self._count
        if count is not None:
            plant, count = with_needed_stock(plant, count)
        before = self.old.told
        told = replace(baseline.told, stock=count, archive=before.archive, dropped_at=before.dropped_at)
        baseline = replace(baseline, told=told, notices=(*baseline.notices, *self._notices))
        return archived(plant, baseline, before.now if archives else 0, self._earlier)


def _unlinked(job: Job) -> Job:
    """The job without its links to other jobs, which may be archived."""
    own = {op.id for op in job.operations}
    return replace(job, operations=tuple(linked_within(op, own) for op in job.operations))
