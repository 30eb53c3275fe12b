"""Each person's week: the shifts that the plan takes, the overtime among them, and the work."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from itertools import pairwise
from typing import NamedTuple

from orchestrator.clock import Clock
from orchestrator.reports.head_counts import counted, people_of
from orchestrator.reports.roster import Duty, duties_of
from orchestrator.reports.table import ReportColumn, Table
from solvers.analysis.open_work import now_of
from solvers.model.choices import options_taken, with_chosen
from solvers.model.intervals import merged, without
from solvers.model.problem import Interval, Problem, Worker
from solvers.model.schedule import Schedule
from solvers.preprocessing.working_hours import length, within

DAY = 24 * 60
MOST_WEEKS = 60
OVERTIME_MARK = " +"
_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


class PersonWeek(NamedTuple):
    """One week of a worker or of a head count. A shift counts for the day on which it begins.

    Attributes:
        name: The worker or the head count.
        start: The minute at which the week begins.
        people: For a head count, how many of its places are on shift in the week. None for a named worker.
        days: For each day, its shifts in words.
        on_shift: The minutes of those shifts, of all its people.
        overtime: The minutes of them that are overtime.
        work: The minutes of them in which the plan has work.
        machines: The machines of that work, the most minutes first.
    """

    name: str
    start: int
    people: int | None
    days: tuple[tuple[str, ...], ...]
    on_shift: int
    overtime: int
    work: int
    machines: tuple[str, ...]


def day_names(clock: Clock | None) -> tuple[str, ...]:
    """The headings of a week's days."""
    return _WEEKDAYS if clock else tuple(f"Day {number}" for number in range(1, 8))


def person_weeks(problem: Problem, schedule: Schedule, clock: Clock | None) -> list[PersonWeek]:
    """From this week to the last with a run or overtime. None if the plant has neither choices nor head counts."""
    if not problem.choices and not any(worker.stands_for for worker in problem.workers):
        return []
    weeks = _Weeks(problem, schedule, clock)
    people = people_of(with_chosen(problem, schedule.chosen))
    found = (week for name, places in people.items() for week in weeks.of(name, places))
    return sorted(found, key=lambda week: week.start)


def weeks_table(weeks: list[PersonWeek], clock: Clock | None) -> Table:
    """The sheet Weeks."""
    columns = [
        ReportColumn("Week from", "moment"),
        ReportColumn("Worker"),
        ReportColumn("People", "count", optional=True),
        *(ReportColumn(day, "names") for day in day_names(clock)),
        ReportColumn("On shift", "span"),
        ReportColumn("Overtime", "span", optional=True),
        ReportColumn("Work", "span"),
        ReportColumn("Machines", "names"),
    ]
    rows = [
        (
            *(week.start, week.name, week.people, *(", ".join(shifts) for shifts in week.days)),
            *(week.on_shift, week.overtime or None, week.work, ", ".join(week.machines)),
        )
        for week in weeks
    ]
    return Table("Weeks", columns, rows, grouped_by=1, page_each=True)


def overtime_of(problem: Problem, schedule: Schedule) -> dict[str, list[Interval]]:
    """For each worker, the hours that options add to the usual ones, where another option would add none."""
    taken = options_taken(problem, schedule.chosen)
    added: defaultdict[str, list[Interval]] = defaultdict(list)
    for choice in problem.choices:
        for name, hours in taken[choice.id].shifts.items():
            if not all(option.shifts.get(name) for option in choice.options):
                added[name] += hours
    return {worker.id: without(added[worker.id], worker.shifts) for worker in problem.workers}


class _Weeks:
    def __init__(self, problem: Problem, schedule: Schedule, clock: Clock | None) -> None:
        self._clock = clock
        self._duties = duties_of(problem, schedule)
        self._overtime = overtime_of(problem, schedule)
        until = max([schedule.kpis.makespan, *(end for hours in self._overtime.values() for _, end in hours)])
        self._midnights = _midnights(now_of(problem), until, clock)

    def of(self, name: str, places: list[Worker]) -> Iterator[PersonWeek]:
        by_day = defaultdict(list)
        for worker in places:
            for day, shift in self._shifts(worker):
                by_day[day].append((worker.id, shift))
        is_head_count = places[0].stands_for is not None
        for first in range(0, len(self._midnights) - 1, 7):
            days = [by_day[day] for day in range(first, first + 7)]
            if not (shifts := [shift for day in days for shift in day]):
                continue
            work: Counter[str] = Counter()
            for place, shift in shifts:
                for duty in self._duties[place]:
                    work[duty.machine] += _minutes_within(duty, shift)
            yield PersonWeek(
                name=name,
                start=self._midnights[first],
                people=len({place for place, _ in shifts}) if is_head_count else None,
                days=tuple(self._words(day, is_head_count) for day in days),
                on_shift=length(shift for _, shift in shifts),
                overtime=sum(length(within(self._overtime[place], *shift)) for place, shift in shifts),
                work=work.total(),
                machines=tuple(machine for machine, minutes in work.most_common() if minutes),
            )

    def _shifts(self, worker: Worker) -> Iterator[tuple[int, Interval]]:
        """Each shift with its day. One of over a day, as of a worker with no calendar, is cut at each midnight."""
        midnights = self._midnights
        for start, end in merged(worker.shifts):
            if end - start > DAY:
                days = enumerate(pairwise(midnights))
                yield from ((day, part) for day, span in days for part in within([(start, end)], *span))
            elif midnights[0] <= start < midnights[-1]:
                yield bisect_right(midnights, start) - 1, (start, end)

    def _words(self, shifts: list[tuple[str, Interval]], is_head_count: bool) -> tuple[str, ...]:
        texts: Counter[str] = Counter()
        for place, (start, end) in sorted(shifts, key=lambda entry: entry[1]):
            mark = OVERTIME_MARK if within(self._overtime[place], start, end) else ""
            ends = self._time_of_day(end).replace("00:00", "24:00")
            texts[f"{self._time_of_day(start)}\N{EN DASH}{ends}{mark}"] += 1
        return tuple(counted(count, text) if is_head_count else text for text, count in texts.items())

    def _time_of_day(self, minute: int) -> str:
        return f"{self._clock.local(minute):%H:%M}" if self._clock else f"{minute % DAY // 60:02}:{minute % 60:02}"


def _minutes_within(duty: Duty, shift: Interval) -> int:
    return max(0, min(duty.end, shift[1]) - max(duty.start, shift[0]))


def _midnights(since: int, until: int, clock: Clock | None) -> list[int]:
    """The start of each day of the whole weeks between two minutes, and the end of the last."""

    def midnight(day: int) -> int:
        if clock is None:
            return (since // (7 * DAY) * 7 + day) * DAY
        today = clock.local(since).date()
        return clock.minute(datetime.combine(today + timedelta(days=day - today.weekday()), time()))

    weeks = next((count for count in range(1, MOST_WEEKS) if midnight(7 * count) >= until), MOST_WEEKS)
    return [midnight(day) for day in range(7 * weeks + 1)]
