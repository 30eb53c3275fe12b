"""Gives a problem the choices that the tables offer: overtime, and the calendars that workers may take."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date

from msgspec.structs import replace

from orchestrator.clock import time_text
from orchestrator.inputs.tables.calendars import WEEK, Calendars
from orchestrator.inputs.tables.cells import quoted
from orchestrator.inputs.tables.findings import Findings, Spot
from orchestrator.inputs.tables.model import PlantTables
from orchestrator.inputs.tables.numbers import rounded_up
from orchestrator.inputs.tables.offers import Offer
from orchestrator.inputs.tables.overtime import overtime_offers
from orchestrator.inputs.tables.people_model import OvertimeRow
from orchestrator.inputs.tables.rest_times import keep_rests
from orchestrator.inputs.tables.shift_choices import ShiftChoices
from solvers.error_collector import listing
from solvers.model.calendars import EmptyPlant
from solvers.model.choices import with_every_option
from solvers.model.intervals import without
from solvers.model.limits import MAX_COST
from solvers.model.problem import Choice, Option, Problem
from solvers.preprocessing.working_hours import length, within

LEAST_AHEAD = 4 * WEEK
MOST_AHEAD = 104 * WEEK


def check_offers(tables: PlantTables, findings: Findings) -> None:
    """Report the rows that offer nothing."""
    calendar_of = {row.worker: row.calendar for row in tables.workers}
    for row in tables.shift_choices:
        if always := [name for name in row.workers if name in calendar_of and calendar_of[name] is None]:
            cause = f"{quoted(always[0])} has no calendar, and so is always on shift; give the usual one in workers"
            findings.mistake(tables.spot(row, "worker"), cause)
        elif all({calendar_of.get(name)} >= {*row.calendars} for name in row.workers):
            findings.warn(tables.spot(row, "calendars"), "is the worker's own calendar, so there is nothing to choose")
        if row.start and row.end and row.end.replace(tzinfo=None) <= row.start.replace(tzinfo=None):
            findings.mistake(tables.spot(row, "to"), "must be later than 'from'")
    if tables.shift_choices and tables.settings.min_rest is None:
        cause = "the setting 'min_rest' is missing, so an early shift may follow a night with no rest"
        findings.warn(Spot(tables.spot(tables.shift_choices[0]).sheet), cause)


def with_choices(
    problem: Problem, calendars: Calendars, since: int, until: int, horizon: int, findings: Findings
) -> Problem:
    """The problem with its choices. Its calendars are laid out to the `horizon`, and its work may last to `until`.

    The choices begin at minute 0 and are named by their dates, so a replan has those of the plan before it.
    """
    tables = calendars.tables
    if not (tables.overtime or tables.shift_choices):
        return problem
    until = min(max(until, since + LEAST_AHEAD), since + MOST_AHEAD, horizon)
    weeks = ShiftChoices(calendars, until, horizon)
    offers = [*weeks.offers, *overtime_offers(calendars, until, horizon)]
    workers = tuple(
        replace(one, shifts=tuple(without(one.shifts, weeks.replaced[one.id]))) if one.id in weeks.replaced else one
        for one in problem.workers
    )
    if tables.settings.min_rest:
        barred = keep_rests(offers, {one.id: list(one.shifts) for one in workers}, tables.settings.min_rest)
        offers = _without_barred(offers, barred, tables, findings)
    problem = replace(problem, workers=workers, choices=_choices(offers))
    _warn_of_idle_overtime(problem, offers, calendars, since, findings)
    return problem


def _without_barred(
    offers: list[Offer], barred: list[tuple[str, Offer]], tables: PlantTables, findings: Findings
) -> list[Offer]:
    """Overtime goes ahead without a worker who cannot rest. Another calendar is not offered in that week."""
    workers = defaultdict(list)
    for name, offer in barred:
        workers[offer].append(name)
    for offer, names in sorted(workers.items(), key=lambda entry: entry[0].day):
        assert offer.row is not None
        who = listing(map(quoted, names))
        if isinstance(offer.row, OvertimeRow):
            cause = f"{who} would have less than min_rest, and cannot take this overtime on {offer.day}"
        else:
            cause = f"{who} would have less than min_rest, and cannot take {quoted(offer.id)} from {offer.day}"
        findings.warn(tables.spot(offer.row), f"{cause}, or on any day like it", f"rest {offer.row.row}")
        for name in names:
            del offer.shifts[name]
    return [offer for offer in offers if offer not in workers or isinstance(offer.row, OvertimeRow)]


def _choices(offers: Sequence[Offer]) -> tuple[Choice, ...]:
    kept = set(offers)
    options = defaultdict(list)
    for offer in offers:
        excludes: dict[str, tuple[str, ...]] = {}
        for other in filter(kept.__contains__, offer.excludes):
            excludes[other.choice] = (*excludes.get(other.choice, ()), other.id)
        shifts, opens = (
            {name: tuple(own) for name, own in hours.items() if own} for hours in (offer.shifts, offer.opens)
        )
        options[offer.choice].append(Option(offer.id, _cost(offer), shifts, opens, excludes))
    return tuple(Choice(name, tuple(own)) for name, own in options.items())


def _cost(offer: Offer) -> int:
    if offer.row is None:
        return 0
    rate = offer.row.cost_per_hour if isinstance(offer.row, OvertimeRow) else 0
    return min(MAX_COST, rounded_up(offer.row.cost + rate * sum(map(length, offer.shifts.values())) / 60))


def _warn_of_idle_overtime(
    problem: Problem, offers: Iterable[Offer], calendars: Calendars, since: int, findings: Findings
) -> None:
    """Warn of each row of overtime that is of no use on any of its days."""
    tables = calendars.tables
    plant = EmptyPlant(with_every_option(problem))
    workers = {worker.id: worker for worker in problem.workers}

    def is_useful(offer: Offer) -> bool:
        work = [(name, False, times) for name, times in offer.opens.items()]
        for worker, times in offer.shifts.items():
            work += ((name, cleaning, times) for cleaning in (False, True) for name in workers[worker].skills(cleaning))
        for name, cleaning, times in work:
            machine = plant.machines[name]
            hours = plant.working_time(machine, min(1, machine.setup_crew if cleaning else machine.run_crew), cleaning)
            if any(within(hours.stretches, start, end) for start, end in times):
                return True
        return False

    today = calendars.clock.local(since).date()
    by_row = defaultdict(list)
    for offer in offers:
        if isinstance(offer.row, OvertimeRow) and offer.day >= today:
            by_row[offer.row.offer].append(offer)
    for row in tables.overtime:
        if not by_row[row.offer] and not since and all(isinstance(day, date) for day in row.days):
            cause = f"lies before {time_text(calendars.clock, 0)} or long after the plan, so the row has no effect"
            findings.warn(tables.spot(row, "days"), cause)
        elif by_row[row.offer] and not any(map(is_useful, by_row[row.offer])):
            cause = "nothing more can run in these hours: its machines are closed, or it brings no crew for them"
            findings.warn(tables.spot(row), f"{cause}; name both, or write yes under 'opens_machines'")
