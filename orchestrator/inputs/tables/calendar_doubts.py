"""Warns of shifts on a date that no machine can use, and of rotas whose weeks begin on an odd day."""

from collections.abc import Collection, Iterator
from datetime import date, datetime, time

from orchestrator.clock import time_text
from orchestrator.inputs.tables.calendars import DAY, Calendars
from orchestrator.inputs.tables.cells import quoted
from orchestrator.inputs.tables.findings import Findings
from orchestrator.inputs.tables.kinds import far_ahead
from orchestrator.inputs.tables.schema import Row
from orchestrator.inputs.tables.weekdays import WEEKDAYS
from solvers.error_collector import listing
from solvers.model.problem import Interval, Problem
from solvers.preprocessing.working_hours import WorkingHours, within

LONG_AGO = 300 * DAY  # A shift so long before the start is likelier a slip of the year than an old row.
_MIDWEEK = range(1, 5)


def warn_of_odd_hours(calendars: Calendars, problem: Problem, since: int, horizon: int, findings: Findings) -> None:
    """Warn of the rows that will hardly do what was meant. The problem is laid out to `horizon`."""
    tables = calendars.tables
    clock = calendars.clock
    for rota in tables.rotas:
        if rota.start.weekday() in _MIDWEEK:
            day = WEEKDAYS[rota.start.weekday()].title()
            findings.warn(tables.spot(rota, "start"), f"is a {day}, so the rota changes its calendar on {day}s")
    hours = WorkingHours(problem)
    for row, header, names, (start, end) in _dated_shifts(calendars):
        spot = tables.spot(row, header)
        if doubt := far_ahead(datetime.combine(clock.local(start), time()), tables.settings.start):
            findings.warn(spot, doubt, "year")
        elif end < -LONG_AGO:
            findings.warn(spot, f"{time_text(clock, start)} is long before the plan starts; check the year", "year")
        elif since <= start < horizon:
            machines = _machines_concerned(calendars, names)
            if not machines and not any(step.calendar in names for step in tables.recipes):
                findings.warn(spot, f"no machine or worker has {listing(map(quoted, names))}, so the row has no effect")
            elif machines and not any(within(hours.running(name), start, end) for name in machines):
                cause = "its machines are closed or down then, or have no crew on shift"
                findings.warn(spot, f"nothing can run in the shift of {time_text(clock, start)}: {cause}", "unused")


def _dated_shifts(calendars: Calendars) -> Iterator[tuple[Row, str, Collection[str], Interval]]:
    """Each shift on a date, with its row, the column of its date, and whom it is for."""
    for hours in calendars.tables.calendars:
        for day in hours.days:
            if isinstance(day, date):
                yield hours, "days", (hours.calendar,), calendars.shift_on(day, hours)
    for row in calendars.tables.extra_shifts:
        yield row, "from", row.resources, (calendars.clock.minute(row.start), calendars.clock.minute(row.end))


def _machines_concerned(calendars: Calendars, names: Collection[str]) -> set[str]:
    """The machines that the names mean, and those of the workers that they mean."""

    def is_meant(calendar: str | None, *own: str) -> bool:
        return any(name in names for name in (calendar, *calendars.taken_by(calendar), *own))

    tables = calendars.tables
    machines = {row.machine for row in tables.machines if is_meant(row.calendar, row.machine, row.department)}
    workers = (member.worker for member in calendars.staff if is_meant(member.row.calendar, *member.names))
    chosen = (
        name for row in tables.shift_choices if any(one in names for one in row.calendars) for name in row.workers
    )
    others = (row.machines for name in chosen for row in tables.workers if row.worker == name)
    return machines.union(*((*one.machines, *(one.cleans or ())) for one in workers), *others)
