"""Start from a schedule of this problem or of one like it: last week's, or another scenario's."""

from bisect import bisect_right
from itertools import accumulate

import numpy as np
from msgspec.structs import force_setattr, replace

from solvers.construction.repair import repaired
from solvers.evaluation.evaluator import Evaluator
from solvers.kernel.constraints.loads import NO_LOADS
from solvers.kernel.dispatch import append_on_best_machine
from solvers.kernel.flags import ALL_FLAGS, AWAITED, CREW_BITS, EARLY_MAJOR, ONE_WORKER
from solvers.kernel.forward import advance
from solvers.kernel.state import rewind
from solvers.model.precedence import pulled_forward
from solvers.model.problem import Record
from solvers.model.schedule import Placement, Schedule
from solvers.model.tasks import Scored, Solution


class SequenceEntry(Record, frozen=True, array_like=True):
    """One operation of a sequence, by name.

    Attributes:
        operation: Its id.
        machine: The id of the machine that runs it.
        flags: Its bits of solvers.kernel.flags. True is an early major clean alone, as released files store it.
        not_before: The minute before which it is held back, to keep a hold time or its planned start.
    """

    operation: str
    machine: str
    flags: bool | int = False
    not_before: int = 0

    def __post_init__(self) -> None:
        flags = self.flags & ALL_FLAGS
        force_setattr(self, "flags", flags if flags > EARLY_MAJOR else bool(flags))

    def without_delay(self) -> "SequenceEntry":
        """The entry of an operation that starts as soon as it can."""
        return SequenceEntry(self.operation, self.machine, self.flags)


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
    flags = state.flags.copy()
    if evaluator.arrays.has_loads:
        in_load = evaluator.arrays.capacity[evaluator.arrays.option_machine[state.option]] != NO_LOADS
        flags[in_load] &= ~AWAITED
        flags[state.leader[: len(names)] != np.arange(len(names))] |= AWAITED
    words = flags.tolist()
    delays = state.not_before.tolist()
    return tuple(SequenceEntry(names[op], machines[op], words[op], delays[op]) for op in state.order.tolist())


def sequence_in(schedule: Schedule) -> Sequence:
    """The operations of a schedule by their starts, for a schedule that came without its sequence."""
    placements = sorted(schedule.operations, key=lambda run: (run.start, run.leader is not None))
    return tuple(SequenceEntry(run.id, run.machine, flags=entry_of(run).flags & AWAITED) for run in placements)


def entry_of(run: Placement) -> SequenceEntry:
    """A run as the entry of a sequence: its machine, the kind and crew of its clean, and whether it joins a load."""
    if run.leader is not None:
        return SequenceEntry(run.id, run.machine, flags=AWAITED)
    cleans = (*run.setup.segments, *run.reclean)
    crew = (len(cleans[0].workers) + 1) * ONE_WORKER if cleans and cleans[0].workers else 0
    return SequenceEntry(run.id, run.machine, crew | EARLY_MAJOR * (run.setup.kind == "major"))


def follow(evaluator: Evaluator, sequence: Sequence, new_last: bool = False) -> Scored:
    """The plan that keeps a sequence's order and machines where they still apply.

    New operations go in by date, or with `new_last` behind all others.
    """
    arrays = evaluator.arrays
    state = evaluator.state
    ops = [op for _, op in evaluator.problem.operations()]
    number = {op.id: n for n, op in enumerate(ops)}
    steps = {number[step.operation]: step for step in sequence if step.operation in number}
    with_crews = {machine.id for machine in evaluator.problem.machines if machine.setup_percent_by_crew}
    if arrays.has_loads:
        steps = _longest_first(evaluator, steps)
    rewind(state, 0)
    # All delays come first: a lot that swaps machines reads that of a step behind it.
    state.not_before[:] = 0
    if evaluator.needs_delays or arrays.has_reference or arrays.is_just_in_time:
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
            state.flags[op] = step.flags
            if step.machine not in with_crews:
                state.flags[op] &= ~CREW_BITS
    return repaired(evaluator, min(evaluator.scored(), evaluator.exactly_timed(), key=lambda plan: plan.score))


def _longest_first(evaluator: Evaluator, steps: dict[int, SequenceEntry]) -> dict[int, SequenceEntry]:
    """The steps, with the longest lot of each load in the place of its leader. Times may have changed."""
    ops = [op for _, op in evaluator.problem.operations()]
    family = evaluator.arrays.family
    takes_loads = {machine.id for machine in evaluator.problem.machines if machine.capacity is not None}
    listed = list(steps.items())
    leader_at: dict[str, int] = {}
    for place, (op, step) in enumerate(listed):
        machine = step.machine
        if machine not in takes_loads or machine not in ops[op].times:
            continue
        leader, led = listed[leader_at.setdefault(machine, place)]
        if not step.flags & AWAITED or family[op] != family[leader]:
            leader_at[machine] = place
        elif ops[op].times[machine] > ops[leader].times[machine]:
            listed[leader_at[machine]] = op, replace(led, operation=step.operation)
            listed[place] = leader, replace(step, operation=led.operation)
    return dict(listed)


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
