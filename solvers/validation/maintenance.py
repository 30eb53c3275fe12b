"""Maintenance: each service has an id of its own, times in range, and a time at which it can be done."""

from collections.abc import Iterator

from solvers.model import limits
from solvers.model.calendars import FOREVER, EmptyPlant
from solvers.model.problem import Machine, Maintenance, Problem
from solvers.model.when import When
from solvers.validation.crews import crew_shortage
from solvers.validation.field_checks import FieldChecks, place_of
from solvers.validation.infeasibility import Infeasibility


def check_machine(checks: FieldChecks, machine: Machine) -> None:
    """Check the times and the crew of each of a machine's services."""
    for task in machine.maintenance:
        place = place_of("maintenance", task.id)
        checks.in_range(place, "minutes", task.minutes)
        checks.in_range(place, "earliest", task.earliest, -limits.MAX_MINUTES)
        checks.in_range(place, "latest", task.latest, -limits.MAX_MINUTES)
        checks.in_range(place, "crew", task.crew, 0, limits.MAX_CREW)


def infeasibilities(problem: Problem, plant: EmptyPlant, when: When) -> Iterator[Infeasibility]:
    """The maintenance that fits no time at all, or none in its window."""
    for machine in problem.machines:
        for task in machine.maintenance:
            if cause := _obstacle(problem, plant, machine, task, when):
                need = f"{task.id!r} takes {task.minutes:,} minutes on {machine.id!r}"
                yield Infeasibility("maintenance", task.id, f"{need}, but {cause}")


def _obstacle(problem: Problem, plant: EmptyPlant, machine: Machine, task: Maintenance, when: When) -> str | None:
    """What is overdue, or has lost its window to what happened on the floor, is planned late and not refused."""
    free_from = problem.opening.free_from.get(machine.id, 0) if problem.opening else 0
    start = max(free_from, task.earliest)
    end = plant.working_time(machine, task.crew, cleaning=True).earliest_end(start, task.minutes)
    if end == FOREVER:
        return crew_shortage(plant, machine, task.crew, start, when, cleaning=True)
    if end <= task.latest or task.earliest < free_from or task.latest <= free_from == start:
        return None
    window = f"its window from {when(start)} to {when(task.latest)}"
    if start + task.minutes > task.latest:
        return f"{window} is too short for that"
    if problem.opening:
        return None
    lack = "is not open with its crew" if task.crew else "is not open"
    return f"the machine {lack} for so long in {window}; it could end at {when(end)} at best"
