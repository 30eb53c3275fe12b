"""The plant that a scenario makes of the base."""

from msgspec.structs import replace

from orchestrator.clock import when_of
from orchestrator.inputs.tables.build import build_linked
from orchestrator.inputs.tables.findings import Findings
from orchestrator.inputs.tables.links import linked
from orchestrator.inputs.tables.model import PlantTables
from orchestrator.inputs.tables.pins_buffers import without_stale_pins
from orchestrator.runs.plan_records import StoredPlant
from orchestrator.workflows.scenarios.in_problem.apply import changed_problem
from orchestrator.workflows.scenarios.in_tables.apply import changed_tables
from orchestrator.workflows.scenarios.live import replanned
from orchestrator.workflows.scenarios.model import BASE, LivePlan, Scenario, Variant
from orchestrator.workflows.scenarios.values import Place
from solvers.analysis.shortages import supplied
from solvers.error_collector import ErrorCollector, listing
from solvers.errors import InputError
from solvers.model.choices import with_every_option
from solvers.model.intervals import without
from solvers.model.limits import MAX_MINUTES
from solvers.model.problem import Problem
from solvers.preprocessing.postponed import take_in
from solvers.validation.feasibility import require_schedulable
from solvers.validation.fields import validate

MOST_CONSEQUENCES = 3  # one change can shut out every operation


def variant_of(base: StoredPlant, scenario: Scenario, live: LivePlan | None = None) -> Variant:
    """The plant of a scenario that has passed `check_scenario`."""
    if scenario.name == BASE:
        return Variant(base, live.baseline if live else None)
    place = Place(ErrorCollector())
    source = _changed(base, scenario, live, place)
    place.mistakes.raise_if_any()
    return _built(base, source, scenario, live)


def problem_of(base: StoredPlant, scenario: Scenario, live: LivePlan | None = None) -> Problem:
    """The problem of a scenario that has passed `check_scenario`."""
    return variant_of(base, scenario, live).plant.problem


def check_scenario(base: StoredPlant, scenario: Scenario, live: LivePlan | None, place: Place) -> list[str]:
    """Applies the changes and validates the result. Reports mistakes to `place`, and returns the warnings."""
    changes = scenario.changes
    own = ErrorCollector()
    source = _changed(base, scenario, live, Place(own))
    try:
        own.raise_if_any()
        problem = _built(base, source, scenario, live).plant.problem
        workers = {worker.id: worker for worker in with_every_option(problem).workers}
        for new in changes.add_workers:
            if new.id in workers and not workers[new.id].shifts and not (new.like or new.calendar):
                own.add("add_workers", f"{new.id!r} has no hours; give 'like' or 'calendar', or use add_shifts")
        own.raise_if_any()
        require_schedulable(problem, when_of(problem))
    except InputError as error:
        if own.count:  # each of these begins with the key that it is about
            for mistake in error.mistakes:
                key, _, cause = mistake.partition(": ")
                place.at(key).mistake(cause or key)
        else:
            for mistake in error.mistakes[:MOST_CONSEQUENCES]:
                place.at(" and ".join(changes.given())).mistake(mistake)
        return []
    if replace(problem, name=base.problem.name) == base.problem:
        return ["it changes nothing"]
    idle = _opened_for_nobody(with_every_option(base.problem), with_every_option(problem)) if changes.add_shifts else []
    return [f"add_shifts: nobody is on shift in the new hours to run {listing(idle)}"] if idle else []


def _changed(base: StoredPlant, scenario: Scenario, live: LivePlan | None, place: Place) -> PlantTables | Problem:
    problem = base.problem
    if base.tables:
        return changed_tables(problem, base.tables, scenario, place)
    # A scenario may leave enough for the orders that lacked materials.
    lacking = {entry.job.id for entry in problem.postponed if entry.until is None}
    whole = take_in(problem, None if live else lacking)
    return changed_problem(whole, scenario.changes, place)


def _built(base: StoredPlant, source: PlantTables | Problem, scenario: Scenario, live: LivePlan | None) -> Variant:
    baseline = None
    if isinstance(source, Problem):
        validate(replace(source, history=None) if live else source)
    if live:
        plant, baseline = replanned(live, base.problem, source)
    elif isinstance(source, Problem):
        plant = StoredPlant(source)
    else:
        findings = Findings()
        tables = linked(without_stale_pins(source, findings), findings)
        plant = StoredPlant(build_linked(tables, findings), tables)
    problem = replace(
        supplied(plant.problem),
        name=f"{base.problem.name}, {scenario.name}" if base.problem.name else scenario.name,
        objectives=scenario.changes.objectives or base.problem.objectives,
        margin=base.problem.margin,
    )
    return Variant(replace(plant, problem=problem), baseline)


def _opened_for_nobody(base: Problem, problem: Problem) -> list[str]:
    """The machines that need a crew, and have nobody in any of the hours that they have gained."""
    closed_before = {machine.id: machine.closed for machine in base.machines}
    idle = []
    for machine in problem.machines:
        known = [(start, end) for start, end in closed_before.get(machine.id, ()) if end < MAX_MINUTES]
        if machine.run_crew and (gained := without(known, machine.closed)):
            shifts = [shift for worker in problem.workers if machine.id in worker.machines for shift in worker.shifts]
            if without(gained, shifts) == gained:
                idle.append(machine.id)
    return idle
