"""Turns the calendars that workers may take into a choice for each worker and week."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from functools import cache

from orchestrator.inputs.tables.calendars import DAY, WEEK, Calendars, joined
from orchestrator.inputs.tables.model import FREE_WEEK
from orchestrator.inputs.tables.offers import Offer
from orchestrator.inputs.tables.people_model import ShiftChoiceRow
from orchestrator.inputs.tables.staff import StaffMember
from solvers.model.intervals import without
from solvers.model.problem import Interval
from solvers.preprocessing.working_hours import within

MONDAY = 0
SUNDAY = 6


class ShiftChoices:
    """The options of each worker in each week that begins before the minute `until`.

    Attributes:
        offers: The options. The first of each choice is the worker's own calendar.
        replaced: For each worker, the hours of the own calendar that now depend on a choice.
    """

    def __init__(self, calendars: Calendars, until: int, horizon: int) -> None:
        self._calendars = calendars
        self._until = until
        self._reach = min(horizon, until + 2 * WEEK)
        self._week_of = cache(self._shifts_in_week)
        self.offers: list[Offer] = []
        self.replaced: defaultdict[str, list[Interval]] = defaultdict(list)
        rows = defaultdict(list)
        for row in calendars.tables.shift_choices:
            for name in row.workers:
                rows[name].append(row)
        for member in calendars.staff:
            if member.row.worker in rows:
                self._add(member, rows[member.row.worker])

    def _add(self, member: StaffMember, rows: list[ShiftChoiceRow]) -> None:
        calendars = self._calendars
        name = member.worker.id
        own = member.row.calendar
        extra = [shift for one in member.names for shift in calendars.extra[one]]
        # The downtime of a rota is that of its team, whichever calendar a member takes.
        names = (*member.names, own) if own and own in calendars.rotas else member.names
        hours_with = cache(lambda calendar: calendars.open_hours(calendar, names, self._reach))
        for first in self._weeks(own, rows):
            usual = calendars.taken_on(own, first)
            if usual is None or usual == FREE_WEEK:
                continue
            others = {one: row for row in rows[::-1] if _is_for(row, first) for one in row.calendars if one != usual}
            weeks = {one: self._week_of(one, first) for one in (usual, *sorted(others))}
            # A week that has begun when the plan starts is settled.
            if not others or any(start < 0 for shifts in weeks.values() for start, _ in shifts):
                continue
            self.replaced[name] += without(weeks[usual], extra)
            for calendar, shifts in weeks.items():
                hours = hours_with(own if calendar == usual else calendar)
                worked = [part for start, end in shifts for part in within(hours, start, end)]
                offer = Offer(f"{name} week of {first}", calendar, first, others.get(calendar), {name: worked})
                self.offers.append(offer)

    def _weeks(self, own: str | None, rows: list[ShiftChoiceRow]) -> Iterator[date]:
        """The first day of each week. That is a Monday, unless a rota or a night shift begins its week otherwise."""
        calendars = self._calendars
        hours = [
            one for name in {own, *(name for row in rows for name in row.calendars)} for one in calendars.rows[name]
        ]
        if own in calendars.rotas:
            weekday = calendars.rotas[own].start.weekday()
        else:
            weekday = SUNDAY if any(SUNDAY in one.days and 0 < one.end <= one.start for one in hours) else MONDAY
        today = calendars.clock.local(0).date()
        first = today - timedelta(days=(today.weekday() - weekday) % 7)
        for days in range(0, (today - first).days + self._until // DAY, 7):
            yield first + timedelta(days=days)

    def _shifts_in_week(self, calendar: str, first: date) -> list[Interval]:
        """The calendar's shifts that begin in the week, its extra ones too."""
        calendars = self._calendars
        days = [first + timedelta(days=number) for number in range(7)]
        rows = calendars.rows[calendar]
        shifts = [calendars.shift_on(day, row) for day in days for row in rows if {day, day.weekday()} & {*row.days}]
        shifts += (shift for shift in calendars.extra[calendar] if calendars.clock.local(shift[0]).date() in days)
        return joined(shifts)


def _is_for(row: ShiftChoiceRow, first: date) -> bool:
    """Whether the row's dates hold the first day of a week."""
    midnight = datetime.combine(first, time())
    has_begun = row.start is None or row.start.date() <= first
    return has_begun and (row.end is None or midnight < row.end.replace(tzinfo=None))
