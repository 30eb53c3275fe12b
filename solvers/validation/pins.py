"""Pins: they name a machine of the operation, and a minute at which it can start."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from solvers.error_collector import listing
from solvers.model.calendars import FOREVER, EmptyPlant
from solvers.model.problem import Job, Operation, Problem
from solvers.model.tools import MissingTools
from solvers.model.when import When
from solvers.preprocessing.earliest_times import BestCase
from solvers.validation.field_checks import FieldChecks, place_of
from solvers.validation.infeasibility import Infeasibility


def check_operation(checks: FieldChecks, operation: Operation) -> None:
    """Check an operation's pinned start and pinned machine."""
    if operation.pinned_start is not None:
        checks.minutes(place_of("operation", operation.id), "pinned_start", operation.pinned_start)
    if operation.pinned_machine is not None:
        place = place_of("operation", operation.id)
        checks.can_run(f"{place}, pinned_machine", operation, operation.pinned_machine)


def infeasibilities(problem: Problem, plant: EmptyPlant, past: set[str], when: When) -> Iterator[Infeasibility]:
    """The pinned starts that come too early, lack the machine or a tool, or overlap. `past` is left out."""
    pins = [(op.pinned_start, job, op) for job, op in problem.operations() if op.pinned_start is not None]
    if not pins:
        return
    alone = BestCase(problem, plant)
    missing = MissingTools(problem)
    booked = defaultdict(list)
    for start, job, op in pins:
        if op.id in past:
            continue
        cause = _too_early(problem, alone, job, op, start, when) or _no_room(plant, op, start)
        if cause := cause or _no_tool(plant, missing, op, start, when):
            yield Infeasibility("pinned_start", op.id, f"{op.id!r} is pinned to {when(start)}, but {cause}")
        elif len(op.times) == 1:
            booked[next(iter(op.times))].append((start, plant.earliest_end(op.times, start, op.crew), op.id))
    family = {op.id: job.family_of(op) for _, job, op in pins}
    for machine, runs in booked.items():
        takes_loads = plant.machines[machine].capacity is not None
        for (since, end, first), (start, _, name) in pairwise(sorted(runs)):
            if start < end and not (takes_loads and since == start and family[first] == family[name]):
                cause = f"the pin of {first!r} takes {machine!r} until {when(end)}"
                yield Infeasibility("pinned_start", name, f"{name!r} is pinned to {when(start)}, but {cause}")


def _too_early(problem: Problem, alone: BestCase, job: Job, op: Operation, start: int, when: When) -> str | None:
    if (release := job.release_of(op)) > start:
        return f"it {'cannot start' if problem.opening else 'is not released'} before {when(release)}"
    if (stocked := alone.stocked(op)) > start:
        return f"its materials are not there before {when(stocked)}"
    for name in op.after:
        alone.end(name)
    if start < (ready := alone.ready(job, op)) < FOREVER:
        return f"even in an empty plant its earlier steps allow no start before {when(ready)}"
    return None


def _no_tool(plant: EmptyPlant, missing: MissingTools, op: Operation, start: int, when: When) -> str | None:
    if found := missing.first_during(op.tools, start, plant.earliest_end(op.times, start, op.crew)):
        (since, _), tool = found
        return f"its tool {tool!r} is away at {when(max(start, since))}"
    return None


def _no_room(plant: EmptyPlant, op: Operation, start: int) -> str | None:
    causes = []
    for name, minutes in op.times.items():
        machine = plant.machines[name]
        time = plant.working_time(machine, op.crew_on(machine))
        end = time.earliest_end(start, minutes)
        if minutes and time.earliest_end(start, 1) > start + 1:
            obstacle = "is closed or has no crew" if op.crew_on(machine) else "is closed"
            causes.append(f"{name!r} {obstacle} then")
        elif end == FOREVER or (end > start + minutes and not machine.resumable):
            causes.append(f"{name!r} stops before its {minutes:,} minutes are over")
        else:
            return None
    return listing(causes, 3)
