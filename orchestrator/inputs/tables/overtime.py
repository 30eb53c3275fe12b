"""Turns each day of each row of overtime into a choice between nothing and its hours."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta

from orchestrator.inputs.tables.calendars import DAY, WEEK, Calendars
from orchestrator.inputs.tables.model import CalendarRow
from orchestrator.inputs.tables.offers import Offer
from orchestrator.inputs.tables.people_model import OvertimeRow
from orchestrator.inputs.tables.staff import StaffMember
from solvers.model.intervals import without
from solvers.model.problem import Interval
from solvers.preprocessing.working_hours import within

NONE = "none"
WORKED = "worked"

Shifts = dict[date, Interval]


def overtime_offers(calendars: Calendars, until: int, horizon: int) -> Iterator[Offer]:
    """Both options of each day: of a weekday up to the minute `until`, and of a date up to the `horizon`."""
    for row in calendars.tables.overtime:
        shifts = _shifts(row, calendars, until, horizon)
        reach = min(horizon, max((end for _, end in shifts.values()), default=0) + WEEK)
        offers = {day: Offer(f"{row.offer} {day}", WORKED, day, row) for day in shifts}
        staffed: dict[str, Shifts] = {}
        for member in _asked(row, calendars.staff):
            own = _meant(row, shifts, member.row.calendar, member.names, calendars)
            for day, hours in _added(own, member.row.calendar, member.names, calendars, reach):
                offers[day].shifts[member.worker.id] = hours
            if row.opens_machines:
                for name in (*member.worker.machines, *(member.worker.cleans or ())):
                    staffed.setdefault(name, {}).update(own)
        for machine in calendars.tables.machines:
            names = machine.machine, machine.department
            own = _meant(row, shifts, machine.calendar, names, calendars) | staffed.get(machine.machine, {})
            for day, hours in _added(own, machine.calendar, names, calendars, reach):
                offers[day].opens[machine.machine] = hours
        for offer in offers.values():
            yield from (Offer(offer.choice, NONE, offer.day), offer)


def _shifts(row: OvertimeRow, calendars: Calendars, until: int, horizon: int) -> Shifts:
    hours = CalendarRow(row.offer, row.days, row.start, row.end)
    first = calendars.clock.local(0).date()
    coming = (first + timedelta(days=number) for number in range(-1, until // DAY + 1))
    days = {day for day in coming if day.weekday() in row.days} | {day for day in row.days if isinstance(day, date)}
    shifts = {day: calendars.shift_on(day, hours) for day in sorted(days)}
    return {day: (start, end) for day, (start, end) in shifts.items() if end > 0 and start < horizon}


def _asked(row: OvertimeRow, staff: Sequence[StaffMember]) -> Iterator[StaffMember]:
    """The staff, without the places of a head count beyond those that the row asks for."""
    for member in staff:
        if row.head_count is None or member.worker.id in (*member.row.ids[: row.head_count], *row.resources):
            yield member


def _meant(
    row: OvertimeRow, shifts: Shifts, calendar: str | None, names: Sequence[str], calendars: Calendars
) -> Shifts:
    """The row's shifts that are for whatever has this calendar and these names, as extra shifts would be."""
    if any(name in row.resources for name in (calendar, *names)):
        return shifts
    return {day: shift for day, shift in shifts.items() if calendars.taken_on(calendar, day) in row.resources}


def _added(
    shifts: Shifts, calendar: str | None, names: Sequence[str], calendars: Calendars, reach: int
) -> Iterator[tuple[date, list[Interval]]]:
    """What each shift adds to the hours. Downtime applies to it."""
    if not shifts:
        return
    usual = calendars.open_hours(calendar, names, reach)
    added = without(calendars.open_hours(calendar, names, reach, list(shifts.values())), usual)
    for day, (start, end) in shifts.items():
        # A minute between the shift and the usual hours is no break.
        if within(added, start, end):
            yield day, within(added, start - 1, end + 1)
