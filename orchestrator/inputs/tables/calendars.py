"""Lays calendars, rotas, extra shifts and downtime out as the closed times of machines and the shifts of workers."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from itertools import pairwise

from msgspec import structs

from orchestrator.clock import Clock
from orchestrator.inputs.tables.adopted import HoursChange
from orchestrator.inputs.tables.findings import Findings
from orchestrator.inputs.tables.model import CalendarRow, DowntimeRow, ExtraShiftRow, PlantTables, RotaRow
from orchestrator.inputs.tables.no_machine import record_calendars
from orchestrator.inputs.tables.staff import absent_places, staff_of
from orchestrator.inputs.tables.working_days import MONDAY_TO_FRIDAY, working_days
from solvers.model.intervals import gaps, merged, without
from solvers.model.limits import MAX_INTERVALS, MAX_MINUTES
from solvers.model.problem import Interval, Machine, Worker

DAY = 24 * 60
WEEK = 7 * DAY

ByName = defaultdict[str | None, list[Interval]]


class Calendars:
    """The working hours and the downtime of a plant, ready to be laid out to any horizon."""

    def __init__(self, tables: PlantTables, clock: Clock, findings: Findings) -> None:
        self.tables = tables
        self.clock = clock
        self._midnights: list[int] = []
        self._usual: dict[tuple[str, int], list[Interval]] = {}
        self.rows: defaultdict[str | None, list[CalendarRow]] = defaultdict(list)
        for hours in tables.calendars:
            self.rows[hours.calendar].append(hours)
        self.rotas: dict[str | None, RotaRow] = {row.rota: row for row in tables.rotas}
        self.staff = staff_of(tables, clock, findings)
        self.extra = self._by_resource(tables.extra_shifts, findings)
        self.downtime = self._by_resource(tables.downtime, findings)
        self._reported = self._by_resource((row for row in tables.downtime if not row.row), Findings())
        self._changes = tables.adopted.hours if tables.adopted else ()
        self.of_records = record_calendars(tables)

    def _by_resource(self, rows: Iterable[ExtraShiftRow | DowntimeRow], findings: Findings) -> ByName:
        found: ByName = defaultdict(list)
        head_counts = {row.worker: row for row in self.tables.workers if row.head_count is not None}
        absences = defaultdict(list)
        for row in rows:
            start = self.clock.minute(row.start)
            end = self.clock.minute(row.end)
            if end <= start:
                findings.mistake(self.tables.spot(row, "to"), "must be later than 'from'")
            for resource in row.resources:
                interval = max(start, 0), min(end, MAX_MINUTES)
                if isinstance(row, DowntimeRow) and row.copies and resource in head_counts and interval[0] < end:
                    absences[resource].append((*interval, row.copies))
                else:
                    found[resource].append(interval)
        for resource, own in absences.items():
            for name, interval in absent_places(head_counts[resource], own):
                found[name].append(interval)
        return found

    def taken_by(self, calendar: str | None) -> Sequence[str | None]:
        """The calendars that a rota takes in turn, or else the calendar itself."""
        return self.rotas[calendar].calendars if calendar in self.rotas else (calendar,)

    def taken_on(self, calendar: str | None, day: date) -> str | None:
        """The calendar that a rota has on this day, or else the calendar itself."""
        return _calendar_on(self.rotas[calendar], day) if calendar in self.rotas else calendar

    @property
    def furthest(self) -> int:
        """The longest horizon that stays within the size limits."""
        users = [row.calendar for row in self.tables.machines] + [member.row.calendar for member in self.staff]
        shifts = {
            calendar: sum(isinstance(day, int) for row in rows for day in row.days)
            for calendar, rows in self.rows.items()
        }
        a_week = sum(max((shifts.get(one, 0) for one in self.taken_by(calendar)), default=0) for calendar in users)
        return WEEK * min(MAX_MINUTES // WEEK - 1, max(1, MAX_INTERVALS * 3 // 4 // max(a_week, 1)))

    def lay_out(self, machines: list[Machine], horizon: int) -> tuple[tuple[Machine, ...], tuple[Worker, ...]]:
        """The machines with their closed times, and the workers with their shifts.

        From the horizon on, whatever has a calendar is closed or off shift: that time is not known.
        """
        laid_out: dict[tuple[object, ...], tuple[Interval, ...]] = {}

        def times(calendar: str | None, *names: str, closed: bool) -> tuple[Interval, ...]:
            own = (tuple(one for name in names for one in table[name]) for table in (self.extra, self.downtime))
            changes = (not set(names).isdisjoint(change.resources) for change in self._changes)
            if (key := (calendar, closed, *own, *changes)) not in laid_out:
                hours = self.open_hours(calendar, names, horizon)
                laid_out[key] = tuple(gaps(hours, MAX_MINUTES) if closed else hours)
            return laid_out[key]

        rows = {row.machine: row for row in self.tables.machines}
        days_off = {calendar: self._days_off(calendar, horizon) for calendar in set(self.of_records.values())}

        def closed_times(machine: Machine) -> tuple[Interval, ...]:
            if row := rows.get(machine.id):
                return times(row.calendar, row.machine, row.department, closed=True)
            return days_off[self.of_records[machine.id]] if machine.resumable else ()

        return (
            tuple(structs.replace(machine, closed=closed_times(machine)) for machine in machines),
            tuple(
                structs.replace(member.worker, shifts=times(member.row.calendar, *member.names, closed=False))
                for member in self.staff
            ),
        )

    def _days_off(self, calendar: str | None, horizon: int) -> tuple[Interval, ...]:
        """All but the working days of a calendar, or of Monday to Friday."""
        rows = (
            [row for taken in self.taken_by(calendar) for row in self.rows[taken]] if calendar else [MONDAY_TO_FRIDAY]
        )
        hours = self.open_hours(calendar, (), horizon)
        return tuple(gaps(working_days(rows, hours, self.shift_on, self.clock, horizon), MAX_MINUTES))

    def open_hours(
        self, calendar: str | None, names: Sequence[str], horizon: int, extra: Sequence[Interval] = ()
    ) -> list[Interval]:
        """The hours of whatever has this calendar or rota and these names, with the changes of scenarios.

        `extra` are further extra shifts.
        """
        hours = self._hours_in_tables(calendar, names, horizon, extra)
        for change in self._changes:
            for name, own in self._changed_hours(change, calendar, names, horizon):
                if change.adds:
                    # A single shift is meant as it is written, even on a holiday. It repairs no breakdown.
                    downtime = self.downtime if change.days else self._reported
                    lost = (interval for one in {name, calendar, *names} for interval in downtime[one])
                    hours = joined([*hours, *without(own, lost)])
                else:
                    hours = without(hours, own)
        return hours

    def _changed_hours(
        self, change: HoursChange, calendar: str | None, names: Sequence[str], horizon: int
    ) -> Iterator[tuple[str, list[Interval]]]:
        """Each name by which a change is for this calendar or these names, with the hours that it changes there."""
        for name in change.resources:
            is_in_turn = name != calendar and name in self.taken_by(calendar)
            if not (is_in_turn or name == calendar or name in names):
                continue
            counts = _turn(self.rotas[calendar], name) if is_in_turn and change.adds else lambda day: True
            if change.days:
                own = self._hours([CalendarRow(name, change.days, change.start, change.end)], horizon, counts)
            else:
                own = [(change.start, change.end)] if counts(self.clock.local(change.start).date()) else []
            if calendar and is_in_turn and not change.adds:
                own = without(own, gaps(self.shifts_of(calendar, name, horizon), MAX_MINUTES))
            yield name, without(own, [(0, change.since)])

    def _hours_in_tables(
        self, calendar: str | None, names: Sequence[str], horizon: int, extra: Sequence[Interval]
    ) -> list[Interval]:
        """The hours of a calendar or a rota, with the extra shifts and less the downtime of itself and of `names`."""
        lost = [interval for name in (calendar, *names) for interval in self.downtime[name]]
        if calendar is None:
            return gaps(lost, MAX_MINUTES)
        hours = [*extra, *(interval for name in (calendar, *names) for interval in self.extra[name])]
        if calendar in self.rotas:
            for taken in dict.fromkeys(self.rotas[calendar].calendars):
                hours += self.shifts_of(calendar, taken, horizon)
                lost += self._downtime_in_turn(calendar, taken, horizon)
        else:
            if (calendar, horizon) not in self._usual:
                self._usual[calendar, horizon] = self._hours(self.rows[calendar], horizon)
            hours += self._usual[calendar, horizon]
        return without(joined(hours), lost, horizon)

    def shifts_of(self, rota: str, calendar: str, horizon: int) -> list[Interval]:
        """The hours that a rota takes from a calendar: the shifts, extra ones too, that begin in its weeks."""
        is_its_day = _turn(self.rotas[rota], calendar)
        extra = [shift for shift in self.extra[calendar] if is_its_day(self.clock.local(shift[0]).date())]
        return without([*self._hours(self.rows[calendar], horizon, is_its_day), *extra], (), horizon)

    def _downtime_in_turn(self, rota: str, calendar: str, horizon: int) -> list[Interval]:
        """A calendar's downtime while the rota takes it. A night that runs into the next week is still its own."""
        if not self.downtime[calendar]:
            return []
        all_day = CalendarRow(calendar, tuple(range(7)), 0, 0)
        weeks = self._hours([all_day], horizon, _turn(self.rotas[rota], calendar))
        others = set(self.rotas[rota].calendars) - {calendar}
        own = without(weeks, (shift for other in others for shift in self.shifts_of(rota, other, horizon)))
        return without(self.downtime[calendar], gaps([*own, *self.shifts_of(rota, calendar, horizon)], MAX_MINUTES))

    def shift_on(self, day: date, row: CalendarRow) -> Interval:
        """The row's hours that begin on this day."""
        midnight = datetime.combine(day, time())
        opens, closes = (self._minute(midnight + timedelta(minutes=at)) for at in _span(row))
        return opens, closes

    def _hours(
        self, rows: list[CalendarRow], horizon: int, counts: Callable[[date], bool] = lambda day: True
    ) -> list[Interval]:
        """The rows' open hours up to the horizon, on the days that count.

        They follow local time, so a night is an hour shorter or longer when the clocks change.
        """
        first = datetime.combine(self.clock.local(0).date(), time()) - timedelta(days=3)
        days = horizon // DAY + 5
        midnights = self._midnights
        midnights += [self.clock.minute(first + timedelta(days=day)) for day in range(len(midnights), days + 2)]
        rows_of: dict[int | date, list[CalendarRow]] = {}
        for row in rows:
            for key in row.days:
                rows_of.setdefault(key, []).append(row)
        hours = []
        for number in range(1, days):  # It begins before the plan does, as last night's shift may still be on.
            if not counts(day := first.date() + timedelta(days=number)):
                continue
            no_clock_change = midnights[number + 2] - midnights[number - 1] == 3 * DAY
            for row in (*rows_of.get(day.weekday(), ()), *rows_of.get(day, ())):
                if no_clock_change:
                    opens, closes = _span(row)
                    hours.append((midnights[number] + opens, midnights[number] + closes))
                else:
                    hours.append(self.shift_on(day, row))
        return without(joined(hours), (), horizon)

    def _minute(self, wall: datetime) -> int:
        """A time that the clocks skip is the moment when they jump, so that shifts neither overlap nor part."""
        minute = self.clock.minute(wall)
        if self.clock.minute(wall.replace(fold=1)) < minute:
            while self.clock.local(minute - 1).replace(tzinfo=None) > wall:
                minute -= 1
        return minute


def _span(row: CalendarRow) -> Interval:
    """The row's hours, in minutes from the midnight before them."""
    return row.start, row.end if row.end > row.start else row.end + DAY


def joined(shifts: Iterable[Interval]) -> list[Interval]:
    """One minute between two shifts is a way to write them, as in 06:00-14:00 and 14:01-22:00, and no break."""
    hours = merged(shifts)
    return merged([*hours, *((closes, opens) for (_, closes), (opens, _) in pairwise(hours) if opens - closes == 1)])


def _turn(rota: RotaRow, calendar: str) -> Callable[[date], bool]:
    """The test of whether the rota has this calendar on a day."""
    return lambda day: _calendar_on(rota, day) == calendar


def _calendar_on(rota: RotaRow, day: date) -> str:
    """A rota cycles before its start too."""
    return rota.calendars[(day - rota.start.date()).days // 7 % len(rota.calendars)]
