"""The longest times for which each machine stands dirty, stands clean and stays in one campaign."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from orchestrator.reports.places import equipment
from orchestrator.reports.table import Cell, ReportColumn, Table
from solvers.analysis.open_work import now_of
from solvers.checker import Hold, Load, holds, machine_loads
from solvers.model.problem import CampaignLimit, Machine, Problem
from solvers.model.schedule import Schedule


class Longest(NamedTuple):
    """The longest of some times, in minutes or in lots, with its limit and the minute at which it begins."""

    length: int
    limit: int | None
    since: int

    @property
    def is_over(self) -> bool:
        """Whether it exceeds its limit."""
        return self.limit is not None and self.length > self.limit


class CleaningTimes(NamedTuple):
    """What one machine's open work asks of its cleaning validation. A time that it never has is None.

    Attributes:
        machine: The machine.
        dirty: The longest time from the end of a run to the next clean.
        clean: The longest time from the end of a clean to its run.
        campaign: The longest time from the start of a campaign's first run to the end of its last.
        lots: The most runs in a campaign.
        left_dirty: The end of its last run, if no clean follows that.
    """

    machine: Machine
    dirty: Longest | None
    clean: Longest | None
    campaign: Longest | None
    lots: Longest | None
    left_dirty: int | None


def cleaning_times(problem: Problem, schedule: Schedule) -> list[CleaningTimes]:
    """The times of each machine that has cleans or limits, the longest dirty time first."""
    machines = [machine for machine in equipment(problem) if _is_cleaned(machine)]
    if not machines:
        return []
    by_machine: defaultdict[str, list[Hold]] = defaultdict(list)
    for hold in holds(problem, schedule.operations, schedule.closing_cleans, unlimited=True):
        if hold.kind in ("dirty", "clean"):
            by_machine[hold.machine].append(hold)
    queues = machine_loads(problem, schedule.operations)
    found = (_times(machine, by_machine[machine.id], queues[machine.id], now_of(problem)) for machine in machines)
    shown = (times for times in found if any(time is not None for time in times[1:]))
    return sorted(shown, key=lambda times: -(times.dirty.length if times.dirty else 0))


def _is_cleaned(machine: Machine) -> bool:
    limits = machine.max_dirty_hold, machine.max_clean_hold, machine.max_campaign_minutes
    cleans = machine.minor_clean or machine.major_clean or machine.changeovers
    return bool(cleans or machine.campaign_limits) or any(limit is not None for limit in limits)


def _times(machine: Machine, own: list[Hold], queue: list[Load], now: int) -> CleaningTimes:
    dirty, clean = (
        _longest(
            [Longest(hold.minutes, hold.limit, hold.since) for hold in own if hold.kind == kind and not hold.is_past]
        )
        for kind in ("dirty", "clean")
    )
    minutes = []
    lots = []
    for load in queue:
        if load.end >= now:
            limit = machine.campaign_limits.get(load.family, CampaignLimit())
            began = load.campaign_began
            # A limit in minutes does not bind a campaign's first run, however long that is.
            most = _least(machine.max_campaign_minutes, limit.minutes)
            binds = load.goes_on or most is None or load.end - began <= most
            minutes.append(Longest(load.end - began, most if binds else None, began))
            count = load.lots_before + 1 if load.goes_on else 1
            lots.append(Longest(count, _least(machine.max_campaign, limit.lots), began))
    last_used = queue[-1].end if queue else None if machine.last_family is None else machine.last_used
    is_cleaned = any(hold.operation is None for hold in own)
    return CleaningTimes(machine, dirty, clean, _longest(minutes), _longest(lots), None if is_cleaned else last_used)


def _longest(times: list[Longest]) -> Longest | None:
    return max(times, key=lambda time: time.length, default=None)


def _least(*limits: int | None) -> int | None:
    return min((limit for limit in limits if limit is not None), default=None)


def cleaning_times_table(found: Sequence[CleaningTimes]) -> Table:
    """The sheet Cleaning times."""
    columns = [
        ReportColumn("Machine"),
        ReportColumn("Department"),
        ReportColumn("Longest dirty", "span"),
        ReportColumn("Dirty limit", "span", optional=True),
        ReportColumn("Longest clean", "span"),
        ReportColumn("Clean limit", "span", optional=True),
        ReportColumn("Longest campaign", "span"),
        ReportColumn("Campaign limit", "span", optional=True),
        ReportColumn("Most lots", "count"),
        ReportColumn("Lot limit", "count", optional=True),
        ReportColumn("Left dirty from", "moment", optional=True),
    ]
    rows: list[tuple[Cell, ...]] = []
    for machine, *times, left_dirty in found:
        cells = (cell for time in times for cell in (time[:2] if time else (None, None)))
        rows.append((machine.id, machine.department, *cells, left_dirty))
    return Table("Cleaning times", columns, rows)
