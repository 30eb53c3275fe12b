"""Refuses a problem in which some operation could not run even with the plant to itself.

These tests are necessary, not sufficient: operations that each fit may still outlast the shifts together.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

from solvers.error_collector import ErrorCollector, listing, shortened
from solvers.errors import InputError
from solvers.model.calendars import FOREVER, EmptyPlant
from solvers.model.choices import with_every_option
from solvers.model.limits import MAX_MINUTES
from solvers.model.problem import InitialState, Job, Operation, Problem
from solvers.model.schedule import Schedule
from solvers.model.tools import MissingTools
from solvers.model.when import IN_MINUTES, When
from solvers.preprocessing.earliest_times import BestCase
from solvers.preprocessing.remaining_work import remaining_work
from solvers.validation import (
    bans,
    blocking,
    buffers,
    cleaning_limits,
    lags,
    loads,
    maintenance,
    pins,
    rooms,
    same_machine,
    setups,
)
from solvers.validation.crews import crew_shortage
from solvers.validation.infeasibility import Infeasibility


def require_schedulable(problem: Problem, when: When = IN_MINUTES) -> None:
    """Raise InputError naming each operation that fits none of its machines, or each constraint that no plan keeps.

    The problem must be valid. Where it has choices, it is refused only for what none of their options could mend.
    """
    problem = remaining_work(with_every_option(problem))
    obstacles = _Obstacles(problem, when)
    mistakes = ErrorCollector()
    for job, operation in problem.operations():
        causes = []
        for machine in operation.times:
            if (cause := obstacles.find(job, operation, machine)) is None:
                break
            causes.append(cause)
        else:
            more = f"; its {len(causes) - 3} other machines cannot take it either" if len(causes) > 3 else ""
            mistakes.add(f"operation {shortened(operation.id)!r} can never run", "; ".join(causes[:3]) + more)
    mistakes.raise_if_any()
    for found in infeasibilities(problem, when):
        mistakes.add(found.rule, found.cause)
    mistakes.raise_if_any()


def infeasibilities(problem: Problem, when: When = IN_MINUTES) -> Iterator[Infeasibility]:
    """The constraints that no plan of a `remaining_work` could keep."""
    plant = EmptyPlant(problem)
    opening = problem.opening or InitialState()
    past = set(opening.markers)
    yield from pins.infeasibilities(problem, plant, past, when)
    yield from buffers.infeasibilities(problem, past)
    yield from blocking.infeasibilities(problem)
    yield from setups.infeasibilities(problem, plant, set(opening.first_on.values()))
    yield from cleaning_limits.infeasibilities(problem, plant, opening, when)
    yield from bans.infeasibilities(problem, opening)
    yield from maintenance.infeasibilities(problem, plant, when)
    yield from loads.infeasibilities(problem, plant, past)
    yield from rooms.infeasibilities(problem, plant, when)
    yield from same_machine.infeasibilities(problem, plant)
    yield from lags.infeasibilities(problem, plant, past)


def require_known_time(problem: Problem, schedule: Schedule) -> None:
    """Raise InputError if the schedule has work after the last minute that a problem file can count.

    A file cannot say "closed for good", only "closed until that minute".
    """
    closed = {machine.id for machine in problem.machines if machine.closed and machine.closed[-1][1] == MAX_MINUTES}
    beyond = [one for one in schedule.operations if one.machine in closed and one.segments[-1].end > MAX_MINUTES]
    if beyond:
        first = min(beyond, key=lambda one: one.segments[0].start)
        raise InputError(
            f"machine {first.machine!r} is never open for long enough to be cleaned for {first.id!r} and run it; "
            f"lengthen its hours, or make it resumable. Left without a time: {listing(one.id for one in beyond)}"
        )
    for machine in problem.machines:
        work = {f"maintenance {task.id!r}": schedule.maintenance.get(task.id) for task in machine.maintenance}
        for name, segments in (work | {"its closing clean": schedule.closing_cleans.get(machine.id)}).items():
            if machine.id in closed and segments and segments[-1].end > MAX_MINUTES:
                cause = f"machine {machine.id!r} is never open for long enough for {name}"
                raise InputError(f"{cause}; lengthen its hours, or make it resumable")


class _Obstacles:
    def __init__(self, problem: Problem, when: When) -> None:
        self.problem = problem
        self.when = when
        self.plant = EmptyPlant(problem)
        self._missing = MissingTools(problem)
        self._past = set(problem.opening.markers if problem.opening else ())
        self._shut_out: dict[str, set[str]] = {}

    def find(self, job: Job, operation: Operation, machine_id: str) -> str | None:
        """Why the machine cannot take the operation, if it cannot."""
        machine = self.plant.machines[machine_id]
        minutes = operation.times[machine_id]
        release = job.release_of(operation)
        if (cause := loads.too_large(operation, machine)) and operation.id not in self._past:
            return cause
        # Closed times come to an end, so only a crew or a tool can be missing for good.
        if (crew := operation.crew_on(machine)) and minutes > self.plant.working_time(machine, crew).room(release):
            cause = crew_shortage(self.plant, machine, crew, release, self.when)
            return f"it takes {minutes} minutes on machine {machine_id!r}, but {cause}"
        gone = self._missing.for_good(operation.tools)
        if gone and self._alone.end_on(operation, machine_id, release) == FOREVER:
            since, tool = gone
            return f"tool {tool!r} is away for good from {self.when(since)}, before it could end on {machine_id!r}"
        if machine.last_family is None or machine.setup_crew == 0:
            return None
        if machine_id not in self._shut_out:
            families = self.families_by_machine[machine_id]
            self._shut_out[machine_id] = setups.families_shut_out(self.plant, machine, families)
        if (family := job.family_of(operation)) in self._shut_out[machine_id]:
            cause = crew_shortage(self.plant, machine, machine.setup_crew, 0, self.when, cleaning=True)
            change = f"from family {machine.last_family!r} to {family!r}"
            return f"machine {machine_id!r} must first be set up {change}, but {cause}"
        return None

    @cached_property
    def _alone(self) -> BestCase:
        return BestCase(self.problem, self.plant)

    @cached_property
    def families_by_machine(self) -> dict[str, set[str]]:
        families = defaultdict(set)
        for job, operation in self.problem.operations():
            for machine in operation.times:
                families[machine].add(job.family_of(operation))
        return families
