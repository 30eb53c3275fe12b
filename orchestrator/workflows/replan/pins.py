"""The planner's pins. They last from replan to replan, until a row changes them or their time has passed."""

from collections.abc import Iterable, Mapping, Sequence

from msgspec.structs import replace

from orchestrator.clock import clock_of, time_text
from orchestrator.inputs.actuals import Pin
from orchestrator.inputs.tables.build import clock_for
from orchestrator.inputs.tables.cells import folded
from orchestrator.inputs.tables.model import PlantTables
from orchestrator.workflows.replan.carry_over import with_each_step
from solvers.error_collector import ErrorCollector
from solvers.model.problem import History, Job, Operation, Problem
from solvers.model.schedule import Placement
from solvers.preprocessing.postponed import Needs


def pins_in(problem: Problem) -> tuple[Pin, ...]:
    """The pins that the problem's operations have."""
    return tuple(_pin_of(op) for _, op in problem.operations() if _has_pin(op))


def without_outdated_rows(plant: PlantTables | Problem, now: int, overruled: Iterable[Pin]) -> PlantTables | Problem:
    """The plant without the rows of its pins table that have passed or been overruled.

    A breakdown could have made them impossible, and the tables would then be refused.
    """
    if not isinstance(plant, PlantTables) or not plant.pins:
        return plant
    clock = clock_for(plant.settings)
    names = {folded(pin.operation) for pin in overruled}
    rows = (row for row in plant.pins if row.start is None or clock.minute(row.start) >= now)
    return replace(plant, pins=tuple(row for row in rows if folded(f"{row.order}.{row.step}") not in names))


def passed_pins(old: Problem, new: Problem, now: int) -> list[Pin]:
    """The old pins whose start is over. They are carried along so that their lapse gets a notice."""
    renewed = {pin.operation for pin in pins_in(new)}
    return [pin for pin in pins_in(old) if pin.start is not None and pin.start < now and pin.operation not in renewed]


def with_pins(problem: Problem, pins: Iterable[Pin]) -> Problem:
    """The problem with these pins. An operation's last pin counts, and one with no machine and no start frees it."""
    wanted = {pin.operation: pin for pin in pins}
    if not wanted:
        return problem

    def pinned(_: Job, op: Operation) -> Operation:
        pin = wanted.get(op.id)
        return replace(op, pinned_machine=pin.machine, pinned_start=pin.start) if pin else op

    return with_each_step(problem, pinned)


def pins_for_next_replan(problem: Problem, pins: Iterable[Pin], now: int) -> tuple[Pin, ...]:
    """These pins as the problem has them now, without those of operations that have started."""
    history = problem.history or History(0)
    started = {run.id for run in history.operations if run.start < now}
    names = {pin.operation for pin in pins} - started
    return tuple(_pin_of(op) for _, op in problem.operations() if op.id in names)


def without_lapsed(problem: Problem, given: Sequence[Pin], place: str) -> tuple[Problem, list[str]]:
    """The problem without the pins that its history or its recipes have made impossible, and notices about them.

    `given` are the pins of this replan, from the file `place`. It is an error if the start of one has passed.
    """
    assert problem.history is not None
    now = problem.history.now
    clock = clock_of(problem)
    runs = {run.id: run for run in problem.history.operations}
    newly_pinned = {pin.operation for pin in given}
    loosened = []
    notices = []
    errors = ErrorCollector()
    held = Needs(problem).with_takers(job.id for job in problem.jobs if job.status == "on hold" and job.held_until)
    for job, op in problem.operations():
        pin = _pin_of(op)
        if run := runs.get(op.id):
            if not _is_kept_by(pin, run):
                loosened.append(Pin(op.id))
        elif pin.machine is not None and pin.machine not in op.times:
            loosened.append(Pin(op.id))
            notices.append(f"{op.id} loses its pin, as it cannot run on {pin.machine} any more.")
        elif pin.start is not None and pin.start < now:
            loosened.append(pin._replace(start=None))
            passed = f"{op.id} is pinned to {time_text(clock, pin.start)}, which has passed"
            if op.id in newly_pinned:
                errors.add(place, f"{passed}; if it started then, say so in --actuals")
            notices.append(f"{passed}. It has not started, so its start is free again.")
        elif pin.start is not None and job.id in held and op.id not in newly_pinned:
            loosened.append(pin._replace(start=None))
            notices.append(f"{op.id} loses its pinned start, as it waits for the end of a hold.")
    for pin in given:
        run = runs.get(pin.operation)
        if run and not _is_kept_by(pin, run):
            notices.append(f"The pin of {run.id} has no effect: it started at {time_text(clock, run.start)}.")
    errors.raise_if_any()
    return with_pins(problem, loosened), notices


def earliest_new_pins(problem: Problem, planned: Mapping[str, Placement]) -> dict[str, int]:
    """For each machine, the earliest start that is pinned there, of the steps that were not `planned` just so."""
    earliest: dict[str, int] = {}
    for _, op in problem.operations():
        start = op.pinned_start
        machines = [op.pinned_machine] if op.pinned_machine else list(op.times)
        if start is None or len(machines) != 1:
            continue
        machine = machines[0]
        run = planned.get(op.id)
        if run is None or (run.machine, run.start) != (machine, start):
            earliest[machine] = min(start, earliest.get(machine, start))
    return earliest


def _has_pin(op: Operation) -> bool:
    return op.pinned_machine is not None or op.pinned_start is not None


def _pin_of(op: Operation) -> Pin:
    return Pin(op.id, op.pinned_machine, op.pinned_start)


def _is_kept_by(pin: Pin, run: Placement) -> bool:
    return pin.machine in (None, run.machine) and pin.start in (None, run.start)
