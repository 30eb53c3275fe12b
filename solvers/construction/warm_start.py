"""Start from a schedule of this problem or of one like it: last week's, or another scenario's."""

from bisect import bisect_right
from itertools import accumulate

import numpy as np

from solvers.construction.repair import repaired
from solvers.evaluation.evaluator import Evaluator
from solvers.kernel.dispatch import append_on_best_machine
from solvers.kernel.forward import advance
from solvers.kernel.state import rewind
from solvers.model.precedence import pulled_forward
from solvers.model.problem import Record
from solvers.model.schedule import Schedule
from solvers.model.tasks import Scored, Solution


class SequenceEntry(Record, frozen=True, array_like=True):
    """One operation of a sequence, by name.

    Attributes:
        operation: Its id.
        machine: The id of the machine that runs it.
        early_major: Whether it gets a major clean where a minor one would do.
        not_before: The minute before which it is held back, to keep a hold time or its planned start.
    """

    operation: str
    machine: str
    early_major: bool = False
    not_before: int = 0

    def without_delay(self) -> "SequenceEntry":
        """The entry of an operation that starts as soon as it can."""
        return SequenceEntry(self.operation, self.machine, self.early_major)


# A solution by name, so that it means something in another problem too.
Sequence = tuple[SequenceEntry, ...]


def sequence_of(evaluator: Evaluator, solution: Solution) -> Sequence:
    """The sequence of a solution.

    `follow` gives the very same plan from this. From a schedule it may not: crews go by the order of the list.
    """
    evaluator.load(solution)
    state = evaluator.state
    names = [op.id for _, op in evaluator.problem.operations()]
    machines = [evaluator.problem.machines[n].id for n in evaluator.arrays.option_machine[state.option].tolist()]
    early = state.early_major.tolist()
    delays = state.not_before.tolist()
    return tuple(SequenceEntry(names[op], machines[op], bool(early[op]), delays[op]) for op in state.order.tolist())


def sequence_in(schedule: Schedule) -> Sequence:
    """The operations of a schedule by their starts, for a schedule that came without its sequence."""
    placements = sorted(schedule.operations, key=lambda placement: placement.start)
    return tuple(SequenceEntry(placement.id, placement.machine) for placement in placements)


def follow(evaluator: Evaluator, sequence: Sequence, new_last: bool = False) -> Scored:
    """The plan that keeps a sequence's order and machines where they still apply.

    New operations go in by date, or with `new_last` behind all others.
    """
    arrays = evaluator.arrays
    state = evaluator.state
    ops = [op for _, op in evaluator.problem.operations()]
    number = {op.id: n for n, op in enumerate(ops)}
    steps = {number[step.operation]: step for step in sequence if step.operation in number}
    rewind(state, 0)
    # All delays come first: a lot that swaps machines reads that of a step behind it.
    state.not_before[:] = 0
    if evaluator.needs_delays or arrays.has_reference:
        state.not_before[list(steps)] = [min(max(0, step.not_before), 2**31 - 1) for step in steps.values()]
    wanted = _with_new_ones(evaluator, list(steps))
    if new_last:
        wanted.sort(key=lambda op: op not in steps)
    state.order[:] = order = pulled_forward(evaluator.before, wanted)
    for position, op in enumerate(order):
        step = steps.get(op)
        if step is None or step.machine not in ops[op].times:
            advance(arrays, state, position)
            append_on_best_machine(arrays, state, op)
        else:
            state.option[op] = arrays.option_from[op] + list(ops[op].times).index(step.machine)
            state.early_major[op] = step.early_major
    return repaired(evaluator, min(evaluator.scored(), evaluator.exactly_timed(), key=lambda plan: plan.score))


def _with_new_ones(evaluator: Evaluator, known: list[int]) -> list[int]:
    """Each new operation goes behind as many known ones as are due no later, and not before its release."""
    arrays = evaluator.arrays
    dates = np.minimum.reduce([arrays.end_promised, arrays.end_deadline, arrays.pinned_start])
    known_dates = np.sort(dates[known]).tolist()
    released_by = list(accumulate(arrays.earliest_end[known].tolist(), max))
    place: dict[int, float] = {op: n for n, op in enumerate(known)}
    for op in range(arrays.n_ops):
        if op not in place:
            by_release = bisect_right(released_by, arrays.release.item(op))
            place[op] = max(bisect_right(known_dates, dates.item(op)), by_release) - 0.5
    return sorted(place, key=lambda op: (place[op], dates.item(op)))
