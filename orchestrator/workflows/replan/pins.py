"""The planner's pins. They last from replan to replan, until a row changes them or their time has passed."""

from collections.abc import Collection, Iterable, Sequence

from msgspec.structs import replace

from orchestrator.clock import clock_of, time_text
from orchestrator.inputs.actuals import Pin
from orchestrator.inputs.tables.build import clock_for
from orchestrator.inputs.tables.cells import folded
from orchestrator.inputs.tables.model import PlantTables
from solvers.error_collector import ErrorCollector
from solvers.model.problem import Operation, Problem


def pins_in(problem: Problem) -> tuple[Pin, ...]:
    return tuple(Pin(op.id, op.pinned_machine, op.pinned_start) for _, op in problem.operations() if _has_pin(op))


def without_rows(plant: PlantTables | Problem, now: int, overruled: Iterable[Pin]) -> PlantTables | Problem:
    """A pins table loses the rows that have passed or been overruled, which a breakdown could now make impossible."""
    if not isinstance(plant, PlantTables) or not plant.pins:
        return plant
    clock, names = clock_for(plant.settings), {folded(pin.operation) for pin in overruled}
    rows = (row for row in plant.pins if row.start is None or clock.minute(row.start) >= now)
    return replace(plant, pins=tuple(row for row in rows if folded(f"{row.order}.{row.step}") not in names))


def passed(old: Problem, new: Problem, now: int) -> list[Pin]:
    """The old pins whose start is over, so that they do not lapse unseen."""
    renewed = {pin.operation for pin in pins_in(new)}
    return [pin for pin in pins_in(old) if pin.start is not None and pin.start < now and pin.operation not in renewed]


def pinned(problem: Problem, pins: Iterable[Pin]) -> Problem:
    """Of two pins for one operation the later counts. One with no machine and no start lets it go."""
    wanted = {pin.operation: pin for pin in pins}

    def step(op: Operation) -> Operation:
        return replace(op, pinned_machine=pin.machine, pinned_start=pin.start) if (pin := wanted.get(op.id)) else op

    jobs = (replace(job, operations=tuple(map(step, job.operations))) for job in problem.jobs)
    return replace(problem, jobs=tuple(jobs)) if wanted else problem


def still_to_keep(problem: Problem, pins: Iterable[Pin], now: int) -> tuple[Pin, ...]:
    """The operations of these pins as the problem has them, but for those that have started."""
    started = {run.id for run in (problem.history.operations if problem.history else ()) if run.start < now}
    names = {pin.operation for pin in pins} - started
    return tuple(Pin(op.id, op.pinned_machine, op.pinned_start) for _, op in problem.operations() if op.id in names)


def without_lapsed(problem: Problem, pins: Sequence[Pin], place: str) -> tuple[Problem, list[str]]:
    """The problem has its history. Returns it without the pins that cannot count any more, and a notice for each."""
    assert problem.history is not None
    now, clock = problem.history.now, clock_of(problem)
    runs, fresh = {run.id: run for run in problem.history.operations}, {pin.operation for pin in pins}
    left, notices, mistakes = {}, [], ErrorCollector()
    for op in (op for _, op in problem.operations() if _has_pin(op)):
        pin = Pin(op.id, op.pinned_machine, op.pinned_start)
        if run := runs.get(op.id):
            if pin.machine not in (None, run.machine) or pin.start not in (None, run.start):
                left[op.id] = Pin(op.id)
        elif pin.machine is not None and pin.machine not in op.times:
            left[op.id] = Pin(op.id)
            notices.append(f"{op.id} loses its pin, as it cannot run on {pin.machine} any more.")
        elif pin.start is not None and pin.start < now:
            left[op.id] = pin._replace(start=None)
            passed = f"{op.id} is pinned to {time_text(clock, pin.start)}, which has passed"
            if op.id in fresh:
                mistakes.add(place, f"{passed}; if it started then, say so in --actuals")
            notices.append(f"{passed}. It has not started, so its start is free again.")
    for pin in pins:
        if (run := runs.get(pin.operation)) and (
            pin.machine not in (None, run.machine) or pin.start not in (None, run.start)
        ):
            notices.append(f"The pin of {run.id} has no effect: it started at {time_text(clock, run.start)}.")
    mistakes.raise_if_any()
    return pinned(problem, left.values()), notices


def displaced(problem: Problem, unmoved: Collection[tuple[str, str, int]]) -> dict[str, int]:
    """For each machine, the earliest start that is pinned there, but for the (operation, machine, start) given."""
    earliest: dict[str, int] = {}
    for _, op in problem.operations():
        choice = [op.pinned_machine] if op.pinned_machine else list(op.times)
        if op.pinned_start is not None and len(choice) == 1 and (op.id, choice[0], op.pinned_start) not in unmoved:
            earliest[choice[0]] = min(op.pinned_start, earliest.get(choice[0], op.pinned_start))
    return earliest


def _has_pin(op: Operation) -> bool:
    return op.pinned_machine is not None or op.pinned_start is not None
