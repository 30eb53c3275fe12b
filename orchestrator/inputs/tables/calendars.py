"""Lays weekly calendars and downtime out as the closed times of machines and the shifts of workers."""

from collections import defaultdict
from datetime import datetime, time, timedelta
from itertools import pairwise

from msgspec import structs

from orchestrator.clock import Clock
from orchestrator.inputs.tables.findings import Findings
from orchestrator.inputs.tables.model import CalendarRow, PlantTables
from solvers.model.intervals import gaps, merged
from solvers.model.limits import MAX_INTERVALS, MAX_MINUTES
from solvers.model.problem import Interval, Machine, Worker

DAY = 24 * 60
WEEK = 7 * DAY


class Calendars:
    """The weekly hours and the downtime of a plant, ready to be laid out to any horizon."""

    def __init__(self, tables: PlantTables, clock: Clock, findings: Findings) -> None:
        self.tables = tables
        self.clock = clock
        self._midnights: list[int] = []
        self.rows: defaultdict[str | None, list[CalendarRow]] = defaultdict(list)
        for hours in tables.calendars:
            self.rows[hours.calendar].append(hours)
        self.downtime: defaultdict[str | None, list[Interval]] = defaultdict(list)
        for row in tables.downtime:
            start = clock.minute(row.start)
            end = clock.minute(row.end)
            if end <= start:
                findings.mistake(tables.spot(row, "to"), "must be later than 'from'")
            for resource in row.resources:
                self.downtime[resource].append((max(start, 0), min(end, MAX_MINUTES)))

    @property
    def furthest(self) -> int:
        """The longest horizon that stays within the size limits."""
        users = [row.calendar for row in self.tables.machines] + [row.calendar for row in self.tables.workers]
        a_week = sum(len(row.days) for calendar in users for row in self.rows[calendar])
        return WEEK * min(MAX_MINUTES // WEEK - 1, max(1, MAX_INTERVALS * 3 // 4 // max(a_week, 1)))

    def lay_out(self, machines: list[Machine], horizon: int) -> tuple[tuple[Machine, ...], tuple[Worker, ...]]:
        """The machines with their closed times, and the workers with their shifts.

        From the horizon on, whatever has a calendar is closed or off shift: that time is not known.
        """
        off_hours: dict[str | None, list[Interval]] = {None: []}
        laid_out: dict[tuple[object, ...], tuple[Interval, ...]] = {}

        def times(calendar: str | None, *names: str, closed: bool) -> tuple[Interval, ...]:
            down = [interval for name in (calendar, *names) for interval in self.downtime[name]]
            if (key := (calendar, closed, *down)) not in laid_out:
                if calendar not in off_hours:
                    off_hours[calendar] = gaps(self._hours(self.rows[calendar], horizon), MAX_MINUTES)
                lost = merged(off_hours[calendar] + down)
                laid_out[key] = tuple(lost if closed else gaps(lost, MAX_MINUTES))
            return laid_out[key]

        return (
            tuple(
                structs.replace(machine, closed=times(row.calendar, row.machine, row.department, closed=True))
                for machine, row in zip(machines, self.tables.machines, strict=True)
            ),
            tuple(
                Worker(row.worker, row.machines, times(row.calendar, row.worker, closed=False))
                for row in self.tables.workers
            ),
        )

    def _hours(self, rows: list[CalendarRow], horizon: int) -> list[Interval]:
        """A calendar's open hours up to the horizon.

        They follow local time, so a night is an hour shorter or longer when the clocks change.
        """
        first = datetime.combine(self.clock.local(0).date(), time()) - timedelta(days=3)
        days = horizon // DAY + 5
        midnights = self._midnights
        midnights += [self.clock.minute(first + timedelta(days=day)) for day in range(len(midnights), days + 2)]
        spans: list[list[Interval]] = [[] for _ in range(7)]
        for row in rows:
            for weekday in row.days:
                spans[weekday].append((row.start, row.end if row.end > row.start else row.end + DAY))
        hours = []
        for day in range(1, days):  # It begins before the plan does, as last night's shift may still be on.
            no_clock_change = midnights[day + 2] - midnights[day - 1] == 3 * DAY
            for span in spans[(first.weekday() + day) % 7]:
                if no_clock_change:
                    hours.append((midnights[day] + span[0], midnights[day] + span[1]))
                else:
                    opens, closes = (self._minute(first + timedelta(days=day, minutes=at)) for at in span)
                    hours.append((opens, closes))
        hours = merged(hours)
        # One minute between two shifts is a way to write them, as in 06:00-14:00 and 14:01-22:00, and no break.
        hours += [(closes, opens) for (_, closes), (opens, _) in pairwise(hours) if opens - closes == 1]
        return [
            (max(opens, 0), min(closes, horizon)) for opens, closes in merged(hours) if closes > 0 and opens < horizon
        ]

    def _minute(self, wall: datetime) -> int:
        """A time that the clocks skip is the moment when they jump, so that shifts neither overlap nor part."""
        minute = self.clock.minute(wall)
        if self.clock.minute(wall.replace(fold=1)) < minute:
            while self.clock.local(minute - 1).replace(tzinfo=None) > wall:
                minute -= 1
        return minute
