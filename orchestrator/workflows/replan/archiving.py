"""The last step in preparing a replan: what has long been over leaves the plan for its archive."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping

from msgspec.structs import replace

from orchestrator.clock import clock_of
from orchestrator.inputs.tables.model import PlantTables
from orchestrator.planning.archive import ArchivedOrder, Batch, extended
from orchestrator.reports.archive import ARCHIVE_CSV, archive_lines
from orchestrator.runs.plan_records import StoredPlant
from orchestrator.workflows.replan.carry_over import with_each_step
from orchestrator.workflows.replan.earlier_cleans import ending_dirty_holds
from orchestrator.workflows.replan.leaving import Leaving, settled_orders, under_lags
from orchestrator.workflows.replan.loads import without_runs
from orchestrator.workflows.replan.openings import with_openings
from orchestrator.workflows.replan.past_hours import problem_since, tables_since, with_hours
from orchestrator.workflows.replan.records import LIVE_PAST, Baseline
from orchestrator.workflows.replan.stock import MOST_NAMED, without_archived_use
from solvers.error_collector import listing
from solvers.model.choices import with_chosen
from solvers.model.precedence import linked_to, relinked
from solvers.model.problem import Clean, Job, Operation, Problem, Receipt
from solvers.preprocessing.postponed import take_in
from solvers.preprocessing.step_records import without_unused_records


def archived(
    plant: StoredPlant, baseline: Baseline, old_now: int, earlier: Mapping[str, ArchivedOrder]
) -> tuple[StoredPlant, Baseline]:
    """The plant and the baseline without what is archived now, and with that in the baseline's archive.

    Only what was past in the old plan, made at `old_now`, can leave. `earlier` are the orders archived before.
    """
    told = baseline.told
    whole = take_in(plant.problem)
    dropped_at = {job.id: told.dropped_at.get(job.id, told.now) for job in whole.jobs if job.is_dropped}
    baseline = replace(baseline, told=replace(told, dropped_at=dropped_at))
    until = min(old_now, told.now - LIVE_PAST)
    settled = settled_orders(whole, baseline.schedule.by_id(), dropped_at, until)
    settled -= under_lags(whole, plant.tables, told.now)
    leaving = Leaving(whole, settled, until)
    if leaving.orders and until > 0:
        plant, baseline = _without_orders(plant, baseline, leaving, until, earlier)
    if (archive := baseline.told.archive) is None or not archive.since:
        return plant, baseline
    # The tables lay their calendars out from minute 0, and an export may name old breakdowns again.
    told = replace(baseline.told, outages=tuple(one for one in told.outages if one.end > archive.since))
    tables = plant.tables and tables_since(plant.tables, archive.since)
    problem = problem_since(plant.problem, archive.since)
    chosen = {choice.id: baseline.schedule.chosen[choice.id] for choice in problem.choices}
    told = replace(told, uncut=tuple(choice for choice in told.uncut if choice.id in chosen))
    return StoredPlant(problem, tables), replace(
        baseline, told=told, schedule=replace(baseline.schedule, chosen=chosen)
    )


def _without_orders(
    plant: StoredPlant, baseline: Baseline, leaving: Leaving, until: int, earlier: Mapping[str, ArchivedOrder]
) -> tuple[StoredPlant, Baseline]:
    told = baseline.told
    orders = _records(plant, leaving.orders, set(told.reported))
    steps = {op.id for order in orders for op in order.job.operations}
    campaigns = leaving.openings()
    problem = with_openings(_problem_without(plant.problem, leaving.orders, steps), campaigns)
    problem = _with_cleans_of(problem, leaving.cleans())
    tables = plant.tables and with_openings(_tables_without(plant.tables, leaving.orders, earlier), campaigns)
    before = told.archive.since if told.archive else 0
    since = max(before, _first_minute(problem, until))
    # A dropped order comes back for a while if a new one needs it.
    new = tuple(order for order in orders if order.job.id not in earlier)
    batch = Batch(
        start=problem.start,
        now=told.now,
        until=until,
        since=since,
        orders=new,
        csv=archive_lines(new, clock_of(problem)),
        campaigns=campaigns,
        receipts=_receipts(problem, told.archive.until if told.archive else None, until),
        outages=tuple(outage for outage in told.outages if before < outage.end <= since),
    )
    stocked, count = without_archived_use(StoredPlant(problem, tables), told.stock, orders, until)
    told = replace(
        told,
        reported=tuple(name for name in told.reported if name not in steps),
        stand_ins={name: times for name, times in told.stand_ins.items() if name not in steps},
        broken_off={name: run for name, run in told.broken_off.items() if name not in steps},
        stock=count,
        archive=extended(
            told.archive, with_hours(batch, with_chosen(problem, baseline.schedule.chosen), tables, before)
        ),
        dropped_at={name: at for name, at in told.dropped_at.items() if name not in leaving.orders},
    )
    schedule = baseline.schedule
    named = listing((order.job.id for order in new), MOST_NAMED)
    return stocked, replace(
        baseline,
        schedule=replace(schedule, operations=without_runs(schedule.operations, steps)),
        orders={name: order for name, order in baseline.orders.items() if name not in steps},
        sequence=tuple(step for step in baseline.sequence if step[0] not in steps),
        told=told,
        notices=(*baseline.notices, *([f"Over for a week, so moved to {ARCHIVE_CSV}: {named}."] if new else [])),
    )


def _records(plant: StoredPlant, names: Collection[str], reported: Collection[str]) -> list[ArchivedOrder]:
    """These orders as the archive keeps them, the first to end first."""
    assert plant.problem.history is not None
    runs = {run.id: run for run in plant.problem.history.operations}
    rows = {row.order: row for row in plant.tables.orders} if plant.tables else {}

    def record(job: Job) -> ArchivedOrder:
        own = tuple(runs[op.id] for op in job.operations if op.id in runs)
        return ArchivedOrder(job, own, tuple(run.id for run in own if run.id in reported), rows.get(job.id))

    return sorted((record(job) for job in take_in(plant.problem).jobs if job.id in names), key=lambda order: order.end)


def _problem_without(problem: Problem, names: Collection[str], steps: set[str]) -> Problem:
    assert problem.history is not None

    def unlinked(_: Job, op: Operation) -> Operation:
        return op if steps.isdisjoint(linked_to(op)) else relinked(op, lambda name: None if name in steps else name)

    def kept(jobs: tuple[Job, ...]) -> tuple[Job, ...]:
        staying = tuple(job for job in jobs if job.id not in names)
        return with_each_step(replace(problem, jobs=staying), unlinked).jobs

    history = replace(problem.history, operations=without_runs(problem.history.operations, steps))
    left = replace(problem, jobs=kept(problem.jobs), dropped=kept(problem.dropped), history=history)
    return without_unused_records(left)


def _with_cleans_of(problem: Problem, cleans: Iterable[Clean]) -> Problem:
    """The problem that has on record those cleans of archived runs which ended the dirty holds of runs that stay."""
    history = problem.history
    assert history is not None
    earlier = ending_dirty_holds(problem, history, (*history.earlier_cleans, *cleans))
    return replace(problem, history=replace(history, earlier_cleans=earlier))


def _tables_without(tables: PlantTables, names: Collection[str], earlier: Collection[str]) -> PlantTables:
    """The tables without these orders, and without the rows for `earlier` archived lots that are needed no more."""
    staying = (row for row in tables.orders if row.order not in names)
    orders = tuple(replace(row, needs=tuple(lot for lot in row.needs if lot not in names)) for row in staying)
    needed = {lot for row in orders for lot in row.needs}
    in_progress = (row for row in tables.work_in_progress if row.order not in names)
    return replace(
        tables,
        orders=orders,
        pins=tuple(row for row in tables.pins if row.order not in names),
        work_in_progress=tuple(row for row in in_progress if row.order in needed or row.order not in earlier),
    )


def _first_minute(problem: Problem, until: int) -> int:
    """The first minute of the work that stays in the problem's history; `until` at the latest."""
    assert problem.history is not None
    history = problem.history
    work = [run.setup.segments or run.segments for run in history.operations]
    work += [begun.setup.segments for begun in history.setups]
    # An idle machine keeps its last clean for good.
    work += [clean.setup.segments for clean in history.cleans if any(one.end > until for one in clean.setup.segments)]
    return min([until, *(segments[0].start for segments in work if segments)])


def _receipts(problem: Problem, since: int | None, until: int) -> dict[str, list[Receipt]]:
    found = defaultdict(list)
    for material in problem.materials:
        for receipt in material.receipts:
            if receipt.at < until and (since is None or receipt.at >= since):
                found[material.id].append(receipt)
    return dict(found)
