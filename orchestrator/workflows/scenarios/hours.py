"""Changes to when machines are open and workers are on shift."""

from collections.abc import Iterable, Iterator
from datetime import datetime

from msgspec.structs import replace

from orchestrator.clock import clock_of
from orchestrator.inputs.tables.calendar_length import MARGIN, SPARE
from orchestrator.inputs.tables.calendars import WEEK, Calendars
from orchestrator.inputs.tables.findings import Findings
from orchestrator.inputs.tables.model import CalendarRow, PlantTables, Settings, WorkerRow
from orchestrator.workflows.scenarios.draft import Draft
from orchestrator.workflows.scenarios.model import Period, ScenarioChanges
from solvers.error_collector import listing
from solvers.model.intervals import gaps, merged, without
from solvers.model.limits import MAX_MINUTES
from solvers.model.problem import Interval, Machine, Worker

# A date further off than this, such as the end of a downtime "for good", does not lengthen the calendars.
FURTHEST_DATE = 104 * WEEK
FURTHEST_WEEKLY = 520 * WEEK


def _calendars(draft: Draft, tables: PlantTables) -> Calendars:
    clock = clock_of(draft.origin)
    assert clock  # the reader refuses weekdays without one
    return Calendars(tables, clock, Findings())


def _laid_out(draft: Draft, rows: Iterable[CalendarRow]) -> list[Interval]:
    """The intervals of weekly rows, laid out as a made-up worker's shifts so that clock changes are handled."""
    own = tuple(replace(row, calendar="hours") for row in rows)
    tables = PlantTables(Settings(datetime.min, "UTC"), calendars=own, workers=(WorkerRow("", (), "hours"),))
    return list(_calendars(draft, tables).lay_out([], draft.horizon)[1][0].shifts)


def _planned_downtime(draft: Draft, *names: str | None) -> list[Interval]:
    downtime = _calendars(draft, draft.tables).downtime if draft.tables else {}
    return [interval for name in names for interval in downtime.get(name, ())]


def calendar_hours(draft: Draft, calendar: str | None, *names: str) -> list[Interval]:
    """A calendar's open hours, less the downtime that the tables give for it and for `names`."""
    rows = [row for row in draft.tables.calendars if row.calendar == calendar] if draft.tables else []
    hours = _laid_out(draft, rows) if rows else [(0, MAX_MINUTES)]
    return without(hours, _planned_downtime(draft, calendar, *names))


def extend_calendars(draft: Draft, changes: ScenarioChanges) -> None:
    """Lays the calendars out far enough for the scenario, which may take longer than the base."""
    if not draft.tables or not any(draft.calendar_of.values()):
        draft.horizon = min(FURTHEST_WEEKLY, _latest_date(changes) + int(_all_work(draft) * _slowdown(changes)))
        return
    known = [start for machine in draft.machines.values() for start, end in machine.closed[-1:] if end == MAX_MINUTES]
    known += [end for worker in draft.workers.values() for _, end in worker.shifts[-1:] if end < MAX_MINUTES]
    reach = _whole_weeks(max(known, default=0))
    needed = MARGIN * _latest_date(changes) + max(reach - SPARE, WEEK) * _slowdown(changes) + SPARE
    calendars = _calendars(draft, draft.tables)
    draft.horizon = min(calendars.furthest, _whole_weeks(int(needed)))
    if draft.horizon > reach:
        machines, workers = calendars.lay_out(list(draft.machines.values()), draft.horizon)
        draft.start_from(replace(draft.problem(), machines=machines, workers=workers))


def _whole_weeks(minutes: int) -> int:
    """The minutes, rounded up to whole weeks."""
    return -(-minutes // WEEK) * WEEK


def _latest_date(changes: ScenarioChanges) -> int:
    dates = [period.end for period in (*changes.downtime, *changes.remove_shifts) if not period.days]
    dates += [getattr(one, "terms", {}).get("release", 0) for one in (*changes.add_orders, *changes.redate_orders)]
    return max((date for date in dates if 0 <= date <= FURTHEST_DATE), default=0)


def _slowdown(changes: ScenarioChanges) -> float:
    """A generous guess at how many times as long as the base the scenario takes."""
    slowdown = max(1, changes.scale_demand or 1) * (2 if changes.max_campaign else 1)
    for settings in (changes.scale_times, changes.scale_cleaning):
        slowdown *= max([1, *(setting.value for setting in settings)])
    lasting = [one for one in (*changes.remove_shifts, *changes.downtime) if one.days or one.end > FURTHEST_DATE]
    return slowdown * (1 + len(changes.remove_machines) + len(changes.remove_workers) + 2 * len(lasting))


def _named(draft: Draft, key: str, period: Period) -> Iterator[tuple[Machine | Worker, tuple[str | None, ...]]]:
    """Each resource that is meant, with all the names that it goes by."""
    known = [*draft.machines, *draft.workers, *(m.department for m in draft.machines.values()), *draft.calendars]
    what = "machine, worker, department or calendar" if draft.tables else "machine, worker or department"
    meant = set(draft.find(key, what, period.resources, known))
    for machine in list(draft.machines.values()):
        machine_names = (machine.id, machine.department, draft.calendar_of.get(("machine", machine.id)))
        if meant.intersection(machine_names):
            yield machine, machine_names
    for worker in list(draft.workers.values()):
        worker_names = (worker.id, draft.calendar_of.get(("worker", worker.id)))
        if meant.intersection(worker_names):
            yield worker, worker_names


def _hours(resource: Machine | Worker) -> list[Interval]:
    return gaps(resource.closed, MAX_MINUTES) if isinstance(resource, Machine) else merged(resource.shifts)


def _set_hours(draft: Draft, resource: Machine | Worker, hours: list[Interval]) -> None:
    if isinstance(resource, Machine):
        draft.machines[resource.id] = replace(resource, closed=tuple(gaps(hours, MAX_MINUTES)))
    else:
        draft.workers[resource.id] = replace(resource, shifts=tuple(merged(hours)))


def _intervals(draft: Draft, period: Period) -> list[Interval]:
    if not period.days:
        return [(max(0, period.start), period.end)]
    return _laid_out(draft, [CalendarRow("", period.days, period.start, period.end)])


def _all_work(draft: Draft) -> int:
    """A minute far beyond the end of any plan, for a plant that has no calendars to say how far to look."""
    clean = max((machine.major_clean for machine in draft.machines.values()), default=0)
    steps = [step for job in draft.jobs.values() for step in job.operations]
    work = sum(max(step.times.values()) + step.min_wait + clean for step in steps)
    return max([0, *(job.release for job in draft.jobs.values())]) + 5 * work + SPARE  # a week of 40 hours


def take_hours(draft: Draft, key: str, period: Period) -> None:
    """Closes machines, or takes workers off shift, for a period."""
    lost = _intervals(draft, period)
    for resource, _ in _named(draft, key, period):
        _set_hours(draft, resource, without(_hours(resource), lost))


def add_hours(draft: Draft, periods: Iterable[Period]) -> None:
    """Opens machines, or puts workers on shift, for the periods.

    A weekly shift keeps the tables' holidays and maintenance. A single one is meant as it is written.
    """
    opened: dict[str, list[Interval]] = {}
    for period in periods:
        added = _intervals(draft, period)
        for resource, names in _named(draft, "add_shifts", period):
            own = without(added, _planned_downtime(draft, *names)) if period.days else added
            _set_hours(draft, resource, [*_hours(resource), *own])
            if isinstance(resource, Machine) and resource.run_crew and (new := without(own, _hours(resource))):
                opened.setdefault(resource.id, []).extend(new)
    if idle := [name for name, hours in opened.items() if not _is_staffed(draft, name, merged(hours))]:
        draft.warnings.append(f"add_shifts: nobody is on shift in the new hours to run {listing(idle)}")


def _is_staffed(draft: Draft, machine: str, hours: list[Interval]) -> bool:
    shifts = [shift for worker in draft.workers.values() if machine in worker.machines for shift in worker.shifts]
    return without(hours, shifts) != hours
