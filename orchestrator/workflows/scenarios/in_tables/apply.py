"""Plant tables with all of a scenario's changes."""

from itertools import count

from msgspec.structs import replace

from orchestrator.inputs.tables.adopted import Adopted, HoursChange
from orchestrator.inputs.tables.model import DowntimeRow, PlantTables
from orchestrator.workflows.scenarios.in_tables import capacity, demand
from orchestrator.workflows.scenarios.in_tables.draft import TablesDraft
from orchestrator.workflows.scenarios.model import Period, Scenario
from orchestrator.workflows.scenarios.values import Place
from solvers.model.problem import Problem


def changed_tables(base: Problem, tables: PlantTables, scenario: Scenario, place: Place) -> PlantTables:
    """The base's tables with the changes, but for the objectives. A change with a mistake is reported and left out."""
    changes = scenario.changes
    draft = TablesDraft(base, tables, place)
    demand.change_order_book(draft, changes)
    if changes.drop_orders:
        demand.drop_orders(draft, changes.drop_orders)
    for redating in changes.redate_orders:
        demand.redate(draft, redating)
    if changes.scale_demand:
        demand.scale_demand(draft, changes.scale_demand)
    for machine in changes.add_machines:
        capacity.add_machine(draft, machine)
    for worker in changes.add_workers:
        capacity.add_worker(draft, worker)
    for key, period in changes.periods():
        _change_hours(draft, key, period)
    capacity.scale_times(draft, changes.scale_times)
    capacity.scale_cleaning(draft, changes.scale_cleaning)
    capacity.limit_campaigns(draft, changes.max_campaign)
    if changes.remove_machines:
        capacity.remove_machines(draft, changes.remove_machines)
    if changes.remove_workers:
        capacity.remove_workers(draft, changes.remove_workers)
    adopted = draft.tables.adopted or Adopted()
    return replace(draft.tables, adopted=replace(adopted, scenarios=(*adopted.scenarios, scenario.name)))


def _change_hours(draft: TablesDraft, key: str, period: Period) -> None:
    """A single downtime is like a reported one, so that `--downtime` can correct it."""
    tools = [row.tool for row in draft.tables.tools]
    meant = draft.resources(key, period, draft.with_hours(), tools, draft.tables.calendar_names())
    if key == "downtime" and not period.days:
        for name in meant:
            _add_downtime(draft, name, period)
    else:
        draft.hours += (
            HoursChange(tuple(meant), key == "add_shifts", period.start, period.end, period.days, draft.now),
        )


def _add_downtime(draft: TablesDraft, name: str, period: Period) -> None:
    """A reported downtime is known by its start, so one that lengthens another must not begin with it."""
    clock = draft.clock
    taken = {clock.minute(row.start) for row in draft.tables.downtime if not row.row and row.resources == (name,)}
    start = next(minute for minute in count(max(draft.now, period.start)) if minute not in taken)
    if start < period.end:
        draft.add(
            "downtime", DowntimeRow((name,), clock.local(start), clock.local(period.end), "scenario", period.copies)
        )
