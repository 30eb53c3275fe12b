"""The problem that a scenario makes of the base."""

from msgspec.structs import replace

from orchestrator.runs.plan_records import StoredPlant
from orchestrator.workflows.scenarios import capacity, demand, hours
from orchestrator.workflows.scenarios.draft import Draft
from orchestrator.workflows.scenarios.model import BASE, Scenario, ScenarioChanges
from orchestrator.workflows.scenarios.values import Place
from solvers.analysis.shortages import supplied
from solvers.error_collector import ErrorCollector
from solvers.errors import InputError
from solvers.model.problem import Problem
from solvers.preprocessing.postponed import take_in
from solvers.validation.feasibility import require_schedulable
from solvers.validation.fields import validate

MOST_CONSEQUENCES = 3  # one change can shut out every operation


def problem_of(base: StoredPlant, scenario: Scenario) -> Problem:
    """The problem of a scenario that has passed `check_scenario`."""
    if scenario.name == BASE:
        return base.problem
    place = Place(ErrorCollector())
    problem = _changed(base, scenario.changes, place).problem()
    place.mistakes.raise_if_any()
    return replace(supplied(problem), name=f"{problem.name}, {scenario.name}" if problem.name else scenario.name)


def check_scenario(base: StoredPlant, changes: ScenarioChanges, place: Place) -> list[str]:
    """Applies the changes and validates the result. Reports mistakes to `place`, and returns the warnings."""
    own = ErrorCollector()
    draft = _changed(base, changes, Place(own))
    try:
        own.raise_if_any()
        problem = draft.problem()
        validate(problem)
        require_schedulable(supplied(problem))
    except InputError as error:
        if own.count:  # each of these begins with the key that it is about
            for mistake in error.mistakes:
                key, _, cause = mistake.partition(": ")
                place.at(key).mistake(cause or key)
        else:
            for mistake in error.mistakes[:MOST_CONSEQUENCES]:
                place.at(" and ".join(changes.given())).mistake(mistake)
        return []
    if problem == draft.origin == _unchanged(base, draft):
        return [*draft.warnings, "it changes nothing"]
    return draft.warnings


def _unchanged(base: StoredPlant, draft: Draft) -> Problem:
    """The base, with its calendars as long as the draft's."""
    return replace(draft.origin, jobs=_whole(base.problem).jobs, objectives=base.problem.objectives)


def _whole(problem: Problem) -> Problem:
    """The problem with the orders that lacked materials, as a scenario may leave enough for them."""
    return take_in(problem, {entry.job.id for entry in problem.postponed if entry.until is None})


def _changed(base: StoredPlant, changes: ScenarioChanges, place: Place) -> Draft:
    draft = Draft(_whole(base.problem), base.tables, place)
    demand.change_order_book(draft, changes)
    hours.extend_calendars(draft, changes)
    if changes.drop_orders:
        demand.drop_orders(draft, changes.drop_orders)
    for redating in changes.redate_orders:
        demand.redate(draft, redating)
    if changes.scale_demand:
        demand.scale_demand(draft, changes.scale_demand)
    for machine in changes.add_machines:
        capacity.add_machine(draft, machine)
    for worker in changes.add_workers:
        capacity.add_worker(draft, worker)
    for period in changes.remove_shifts:
        hours.take_hours(draft, "remove_shifts", period)
    hours.add_hours(draft, changes.add_shifts)
    for period in changes.downtime:
        hours.take_hours(draft, "downtime", period)
    capacity.scale_times(draft, changes.scale_times)
    capacity.scale_cleaning(draft, changes.scale_cleaning)
    capacity.limit_campaigns(draft, changes.max_campaign)
    if changes.remove_machines:
        capacity.remove_machines(draft, changes.remove_machines)
    capacity.remove_workers(draft, changes.remove_workers)
    for new in changes.add_workers:
        if new.id in draft.workers and not draft.workers[new.id].shifts and not (new.like or new.calendar):
            draft.mistake("add_workers", f"{new.id!r} has no hours; give 'like' or 'calendar', or use add_shifts")
    if changes.objectives:
        draft.origin = replace(draft.origin, objectives=changes.objectives)
    return draft
