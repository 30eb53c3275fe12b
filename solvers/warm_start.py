"""Start from a schedule of this problem or of one like it: last week's, or another scenario's."""

from bisect import bisect_right
from itertools import accumulate

import numpy as np

from solvers.bench import Bench
from solvers.kernel.dispatch import append_on_best_machine
from solvers.kernel.forward import advance
from solvers.kernel.timing import rewind
from solvers.precedence import pulled_forward
from solvers.problem import Record
from solvers.repair import repaired
from solvers.requests import Scored, Solution
from solvers.schedule import Schedule


class Step(Record, frozen=True, array_like=True):
    operation: str
    machine: str
    early_major: bool = False
    not_before: int = 0


# A solution by name, so that it means something in another problem too.
Sequence = tuple[Step, ...]


def sequence_of(bench: Bench, solution: Solution) -> Sequence:
    """`follow` gives the very same plan from this. From a schedule it may not: crews go by the order of the list."""
    bench.load(solution)
    timing, names = bench.timing, [op.id for _, op in bench.problem.operations()]
    machines = [bench.problem.machines[n].id for n in bench.plant.option_machine[timing.option].tolist()]
    early, delays = timing.early_major.tolist(), timing.not_before.tolist()
    return tuple(Step(names[op], machines[op], bool(early[op]), delays[op]) for op in timing.order.tolist())


def sequence_in(schedule: Schedule) -> Sequence:
    """For a schedule that came without its sequence."""
    placements = sorted(schedule.operations, key=lambda placement: placement.start)
    return tuple(Step(placement.id, placement.machine) for placement in placements)


def follow(bench: Bench, sequence: Sequence) -> Scored:
    """Keep the order and the machines where they still apply. New operations go in by their dates."""
    plant, timing = bench.plant, bench.timing
    ops = [op for _, op in bench.problem.operations()]
    number = {op.id: n for n, op in enumerate(ops)}
    steps = {number[step.operation]: step for step in sequence if step.operation in number}
    rewind(timing, 0)
    timing.order[:] = order = pulled_forward(bench.before, _with_new_ones(bench, list(steps)))
    for position, op in enumerate(order):
        step = steps.get(op)
        if step is None or step.machine not in ops[op].times:
            advance(plant, timing, position)
            append_on_best_machine(plant, timing, op)
        else:
            timing.option[op] = plant.option_from[op] + list(ops[op].times).index(step.machine)
            timing.early_major[op] = step.early_major
            timing.not_before[op] = min(max(0, step.not_before), 2**31 - 1) if plant.has_holds else 0
    return repaired(bench, min(bench.scored(), bench.settled(), key=lambda plan: plan.score))


def _with_new_ones(bench: Bench, known: list[int]) -> list[int]:
    """Each new operation goes behind as many known ones as are due no later, and not before its release."""
    plant = bench.plant
    dates = np.minimum.reduce([plant.end_promised, plant.end_deadline, plant.pinned_start])
    known_dates = np.sort(dates[known]).tolist()
    released_by = list(accumulate(plant.earliest_end[known].tolist(), max))
    place: dict[int, float] = {op: n for n, op in enumerate(known)}
    for op in range(plant.n_ops):
        if op not in place:
            by_release = bisect_right(released_by, plant.release.item(op))
            place[op] = max(bisect_right(known_dates, dates.item(op)), by_release) - 0.5
    return sorted(place, key=lambda op: (place[op], dates.item(op)))
