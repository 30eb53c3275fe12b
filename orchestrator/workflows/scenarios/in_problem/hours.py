"""Changes to when machines are open, workers are on shift and tools are at hand."""

from datetime import datetime

from msgspec.structs import replace

from orchestrator.clock import clock_of
from orchestrator.inputs.tables.calendar_length import SPARE
from orchestrator.inputs.tables.calendars import WEEK, Calendars
from orchestrator.inputs.tables.findings import Findings
from orchestrator.inputs.tables.model import CalendarRow, PlantTables, Settings
from orchestrator.workflows.scenarios.in_problem.draft import ProblemDraft
from orchestrator.workflows.scenarios.model import Period, ScenarioChanges
from solvers.model.intervals import gaps, merged, without
from solvers.model.limits import MAX_MINUTES
from solvers.model.problem import Interval, ToolDowntime
from solvers.preprocessing.people import without_hours

# A date further off than this, such as the end of a downtime "for good", does not lengthen the calendars.
FURTHEST_DATE = 104 * WEEK
FURTHEST_WEEKLY = 520 * WEEK


def weekly_horizon(draft: ProblemDraft, changes: ScenarioChanges) -> int:
    """How far to lay weekly hours out: beyond any plan of the scenario."""
    return draft.now + min(FURTHEST_WEEKLY, _latest_date(changes) + int(_all_work(draft) * _slowdown(changes)))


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


def _all_work(draft: ProblemDraft) -> int:
    """A minute far beyond the end of any plan, for a plant that has no calendars to say how far to look."""
    clean = max((machine.major_clean for machine in draft.machines.values()), default=0)
    steps = [step for job in draft.jobs.values() for step in job.operations]
    work = sum(max(step.times.values()) + step.min_wait + clean for step in steps)
    work += sum(max(0, lag.min) for step in steps for lag in step.lags)
    work += sum(task.minutes for machine in draft.machines.values() for task in machine.maintenance)
    return max([0, *(job.release for job in draft.jobs.values())]) + 5 * work + SPARE  # a week of 40 hours


def change_hours(draft: ProblemDraft, key: str, period: Period) -> None:
    """Adds the period's hours, or takes them away, as the key says."""
    departments = draft.departments()
    meant = draft.resources(key, period, [*departments, *draft.workers, *departments.values()], draft.tools)
    own = _intervals(draft, period)

    def changed(hours: list[Interval]) -> list[Interval]:
        return merged([*hours, *own]) if key == "add_shifts" else without(hours, own)

    for name, machine in draft.machines.items():
        if name in meant or machine.department in meant:
            hours = changed(gaps(machine.closed, MAX_MINUTES))
            draft.machines[name] = replace(machine, closed=tuple(gaps(hours, MAX_MINUTES)))
    for name, worker in draft.workers.items():
        if name in meant:
            draft.workers[name] = replace(worker, shifts=tuple(changed(merged(worker.shifts))))
    if key != "add_shifts":
        machines = (name for name, department in departments.items() if department in meant)
        draft.choices = without_hours(draft.choices, dict.fromkeys((*meant, *machines), own))
    for name, tool in draft.tools.items():
        if name in meant and key == "downtime" and not period.days:
            away = (ToolDowntime(start, end, period.copies) for start, end in own)
            draft.tools[name] = replace(tool, downtime=(*tool.downtime, *away))


def _intervals(draft: ProblemDraft, period: Period) -> list[Interval]:
    hours = [(period.start, period.end)]
    if period.days:
        clock = clock_of(draft.base)
        assert clock  # the reader refuses weekdays without one
        row = CalendarRow("hours", period.days, period.start, period.end)
        tables = PlantTables(Settings(datetime.min, "UTC"), calendars=(row,))
        hours = Calendars(tables, clock, Findings()).open_hours(row.calendar, (), draft.horizon)
    return without(hours, [(0, draft.now)])
