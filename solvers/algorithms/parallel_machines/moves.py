"""The one move on parallel machines: two runs of operations trade places, and one of them may be empty.

This covers the shifts, swaps and block moves of Santos, Toffolo, Silva and Vanden Berghe (2019).
"""

import numpy as np

from solvers.algorithms.parallel_machines.sequences import MachineSequences, price, time_machine
from solvers.kernel.compiler.jit import entry, inlined, kernel
from solvers.kernel.constraints.setups import setup_between
from solvers.kernel.problem_arrays import NEVER, ProblemArrays
from solvers.search.objective import Objective
from solvers.search.sampler import Sampler, allowed_rise, draw, draw_distance

LONGEST_RUN = 16
LONGEST_CAMPAIGN = 8
MOVES_PER_PRESSURE = 30  # for each operation, between two changes of the weights
PRESSURE_RISE = 0.15
PRESSURE_KEPT = 0.97


@inlined
def _same_family(arrays: ProblemArrays, own: MachineSequences, slot: int) -> bool:
    return bool(arrays.family[own.slots[slot]] == arrays.family[own.slots[slot - 1]])


@kernel
def _run_from(
    arrays: ProblemArrays, own: MachineSequences, sampler: Sampler, machine: int, slot: int
) -> tuple[int, int]:
    """A run at a slot: one operation, a few, or those of one family."""
    stop = slot + 1
    kind = draw(sampler, 4)
    if kind == 0:
        stop = min(stop + draw_distance(sampler, LONGEST_RUN), own.last_slot[machine] + 1)
    elif kind == 1:
        while stop <= own.last_slot[machine] and stop - slot < LONGEST_CAMPAIGN and _same_family(arrays, own, stop):
            stop += 1
        while slot > machine * own.stride + 1 and stop - slot < LONGEST_CAMPAIGN and _same_family(arrays, own, slot):
            slot -= 1
    return slot, stop


@kernel
def _other_machine(arrays: ProblemArrays, sampler: Sampler, op: int) -> int:
    """The faster of two that the operation can use."""
    count = arrays.option_from[op + 1] - arrays.option_from[op]
    one = arrays.option_from[op] + draw(sampler, count)
    other = arrays.option_from[op] + draw(sampler, count)
    machine: int = arrays.option_machine[one if arrays.option_minutes[one] <= arrays.option_minutes[other] else other]
    return machine


@kernel
def _other_slot(own: MachineSequences, sampler: Sampler, op: int, machine: int) -> int:
    """A slot of the machine, or the one after its last. Where time matters it is most often near the operation's."""
    first = machine * own.stride + 1
    count = own.last_slot[machine] + 2 - first
    if own.is_rigid or draw(sampler, 4) == 0:
        return first + draw(sampler, count)
    home = own.machine[op] * own.stride
    near = first + count * (own.slot[op] - home - 1) // (own.last_slot[own.machine[op]] - home)
    step = draw_distance(sampler, count) - 1
    slot: int = near + step if draw(sampler, 2) else near - step - 1
    return min(max(slot, first), first + count - 1)


@kernel
def _setups_around(
    arrays: ProblemArrays, own: MachineSequences, machine: int, first: int, stop: int, head: int, tail: int
) -> int:
    """The setups at the two ends of a run from `head` to `tail` that takes the place of some slots, less those now."""
    before = own.slots[first - 1]
    minutes = setup_between(arrays, machine, before, head)
    if first <= own.last_slot[machine]:
        minutes -= own.setup[own.slots[first]]
    if stop <= own.last_slot[machine]:
        minutes += setup_between(arrays, machine, tail, own.slots[stop])
        minutes -= own.setup[own.slots[stop]] if stop > first else 0
    return minutes


@kernel
def _other_run(
    arrays: ProblemArrays, own: MachineSequences, sampler: Sampler, first: int, stop: int, machine: int
) -> tuple[int, int]:
    """The run to trade places with, which may be empty. Of a few drawn, the one that needs the least setup."""
    head = own.slots[first]
    tail = own.slots[stop - 1]
    home = own.machine[head]
    is_trade = draw(sampler, 2)
    best = (first, stop)
    least = NEVER
    for _ in range(1 + draw(sampler, own.most_draws)):
        other = other_stop = _other_slot(own, sampler, head, machine)
        if is_trade and other <= own.last_slot[machine]:
            other, other_stop = _run_from(arrays, own, sampler, machine, other)
        if other_stop >= first and other <= stop:
            continue
        minutes = _setups_around(arrays, own, machine, other, other_stop, head, tail)
        if other < other_stop:
            minutes += _setups_around(arrays, own, home, first, stop, own.slots[other], own.slots[other_stop - 1])
        own.work += 4
        if minutes < least:
            least = minutes
            best = (other, other_stop)
    return best


@inlined
def _set_run(own: MachineSequences, run: int, first: int, stop: int) -> None:
    own.runs[2 * run] = first
    own.runs[2 * run + 1] = stop


@kernel
def _gather(own: MachineSequences, runs: int, stop: int, into: int) -> int:
    for run in range(runs, stop, 2):
        for slot in range(own.runs[run], own.runs[run + 1]):
            own.scratch[into] = own.slots[slot]
            into += 1
    return into


@kernel
def _write(
    arrays: ProblemArrays, own: MachineSequences, objective: Objective, machine: int, slot: int, first: int, stop: int
) -> None:
    for place in range(first, stop):
        own.slots[slot + place - first] = own.scratch[place]
    own.last_slot[machine] = slot + stop - first - 1
    time_machine(arrays, own, objective, machine)


@kernel
def _try_move(
    arrays: ProblemArrays, own: MachineSequences, objective: Objective, sampler: Sampler, rise: float
) -> bool:
    op = own.movable[draw(sampler, own.n_movable)]
    source = own.machine[op]
    target = source if draw(sampler, 4) == 0 else _other_machine(arrays, sampler, op)
    first, stop = _run_from(arrays, own, sampler, source, own.slot[op])
    other, other_stop = _other_run(arrays, own, sampler, first, stop, target)
    if other == first:
        return False
    if source == target:
        if other < first:
            first, stop, other, other_stop = other, other_stop, first, stop
        _set_run(own, 0, other, other_stop)
        _set_run(own, 1, stop, other)
        _set_run(own, 2, first, stop)
        _set_run(own, 3, other_stop, own.last_slot[source] + 1)
        ceiling = own.machine_cost[source] + rise
        if price(arrays, own, objective, source, first, 0, 8, ceiling) > ceiling:
            return False
        _write(arrays, own, objective, source, first, 0, _gather(own, 0, 8, 0))
        return True

    _set_run(own, 0, other, other_stop)
    _set_run(own, 1, stop, own.last_slot[source] + 1)
    _set_run(own, 2, first, stop)
    _set_run(own, 3, other_stop, own.last_slot[target] + 1)
    ceiling = own.machine_cost[source] + own.machine_cost[target] + rise
    ceiling -= price(arrays, own, objective, source, first, 0, 4, ceiling)
    if ceiling < 0 or price(arrays, own, objective, target, other, 4, 8, ceiling) > ceiling:
        return False
    middle = _gather(own, 0, 4, 0)
    end = _gather(own, 4, 8, middle)
    _write(arrays, own, objective, source, first, 0, middle)
    _write(arrays, own, objective, target, other, middle, end)
    return True


@kernel
def _keep_if_best(arrays: ProblemArrays, own: MachineSequences, objective: Objective) -> None:
    value = -np.inf if objective.is_maximum else 0.0
    for machine in range(arrays.n_machines):
        value = max(value, own.machine_excess[machine]) if objective.is_maximum else value + own.machine_cost[machine]
    if value < own.best_value:
        own.best_value = value
        for place in range(own.n_movable):
            op = own.movable[place]
            own.best_machine[op] = own.machine[op]
            own.best_slot[op] = own.slot[op]


@kernel
def _press(arrays: ProblemArrays, own: MachineSequences) -> None:
    """What keeps the plan from being a new best one weighs more and more, until the search gives way to it."""
    for place in range(own.n_movable):
        op = own.movable[place]
        is_late = own.end[op] > own.target[own.option_on[op * arrays.n_machines + own.machine[op]]]
        own.pressure[op] = 1 + (own.pressure[op] - 1 + PRESSURE_RISE * is_late) * PRESSURE_KEPT


@entry
def anneal_sequences(arrays: ProblemArrays, own: MachineSequences, objective: Objective, sampler: Sampler) -> None:
    """Anneal until the sampler's work is used up, or a plan meets every target."""
    own.best_value = np.inf
    while sampler.work_left > 0 and not (objective.is_maximum and own.best_value <= 0):
        own.work = 0
        _press(arrays, own)
        for machine in range(arrays.n_machines):
            time_machine(arrays, own, objective, machine)
        _keep_if_best(arrays, own, objective)
        moves = min(MOVES_PER_PRESSURE * own.n_movable, sampler.work_left)
        for _ in range(moves):
            if _try_move(arrays, own, objective, sampler, allowed_rise(sampler)):
                _keep_if_best(arrays, own, objective)
        sampler.moves += moves
        sampler.work_left -= 2 * moves + own.work // 3
