"""List scheduling: whenever a machine comes free, start the most urgent operation that waits for it.

A rule is only an urgency for each operation. Operations that can use the same machines share a queue,
so that a step looks at a few queues and not at every operation.
"""

import numpy as np

from solvers.kernel.bundle import Bundle, Ints, zeros
from solvers.kernel.calendar import next_open
from solvers.kernel.cleaning import setup_owed
from solvers.kernel.forward import advance, material_ready
from solvers.kernel.jit import entry, kernel
from solvers.kernel.plant import NEVER, NONE, Plant
from solvers.kernel.timing import Timing, last_on, rewind


class Queues(Bundle):
    urgency: Ints  # for each operation; the least goes first
    ties_by_setup: int

    queue: Ints  # for each operation
    unplaced_before: Ints
    ready: Ints

    n_queues: int
    waiting_from: Ints
    waiting_end: Ints
    waiting: Ints
    head: Ints  # for each queue: the operation to start next, and when
    head_start: Ints
    served_from: Ints  # for each machine: the queues that it serves
    served: Ints


def new_queues(plant: Plant) -> Queues:
    machines, bounds = plant.option_machine.tolist(), plant.option_from.tolist()
    numbers: dict[frozenset[int], int] = {}
    queue = [
        numbers.setdefault(frozenset(machines[bounds[op] : bounds[op + 1]]), len(numbers)) for op in range(plant.n_ops)
    ]
    served: list[list[int]] = [[] for _ in range(plant.n_machines)]
    for group, number in numbers.items():
        for machine in group:
            served[machine].append(number)
    return Queues(
        **{name: zeros(plant.n_ops) for name in ("urgency", "unplaced_before", "ready", "waiting")},
        **{name: zeros(len(numbers)) for name in ("waiting_end", "head", "head_start")},
        queue=queue,
        n_queues=len(numbers),
        waiting_from=np.cumsum([0, *np.bincount(np.array(queue, np.int64))]),
        served_from=np.cumsum([0, *map(len, served)]),
        served=[number for own in served for number in own],
    )


@entry
def append_on_best_machine(plant: Plant, timing: Timing, op: int) -> None:
    """Place the operation next, on the machine that completes it first."""
    position = timing.placed
    timing.order[position] = op
    timing.early_major[op] = timing.not_before[op] = 0
    best, best_end = plant.option_from[op], 2 * NEVER
    if best + 1 < plant.option_from[op + 1]:
        ready, _ = material_ready(plant, timing, op)
        for option in range(plant.option_from[op], plant.option_from[op + 1]):
            free = timing.end[last_on(timing, plant.option_machine[option])]
            if max(ready, free) + plant.option_minutes[option] >= best_end:
                continue
            timing.option[op] = option
            advance(plant, timing, position + 1)
            end = timing.end[op] + (NEVER if timing.stranded[op] else 0)
            if end < best_end:
                best, best_end = option, end
            rewind(timing, position)
    timing.option[op] = best
    advance(plant, timing, position + 1)


@kernel
def _choose_head(plant: Plant, timing: Timing, queues: Queues, queue: int) -> None:
    first, stop = queues.waiting_from[queue], queues.waiting_end[queue]
    queues.head_start[queue] = 2 * NEVER
    if first == stop:
        return
    soonest = NEVER
    for slot in range(first, stop):
        soonest = min(soonest, queues.ready[queues.waiting[slot]])
    member, now, machine = queues.waiting[first], 2 * NEVER, NONE
    for option in range(plant.option_from[member], plant.option_from[member + 1]):
        last = last_on(timing, plant.option_machine[option])
        start, _ = next_open(plant, timing.window[last], max(soonest, timing.end[last]))
        if start < now:
            now, machine = start, plant.option_machine[option]
    last = last_on(timing, machine)
    head, least = NONE, (0, 0, 0)
    for slot in range(first, stop):
        op, setup = queues.waiting[slot], 0
        if queues.ready[op] > now or (head != NONE and queues.urgency[op] > least[0]):
            continue
        if queues.ties_by_setup:
            setup, _ = setup_owed(plant, machine, plant.family[last], timing.campaign[last], plant.family[op], 0)
        if head == NONE or (queues.urgency[op], setup, op) < least:
            head, least = op, (queues.urgency[op], setup, op)
    queues.head[queue], queues.head_start[queue] = head, now


@kernel
def _join(plant: Plant, timing: Timing, queues: Queues, op: int) -> None:
    queue = queues.queue[op]
    queues.ready[op], _ = material_ready(plant, timing, op)
    queues.waiting[queues.waiting_end[queue]] = op
    queues.waiting_end[queue] += 1


@kernel
def _leave(queues: Queues, op: int) -> None:
    queue = queues.queue[op]
    slot = queues.waiting_from[queue]
    while queues.waiting[slot] != op:
        slot += 1
    queues.waiting_end[queue] -= 1
    queues.waiting[slot] = queues.waiting[queues.waiting_end[queue]]


@kernel
def _fill(plant: Plant, timing: Timing, queues: Queues) -> None:
    """Queue every operation that could be placed next."""
    for op in range(plant.n_ops):
        queues.unplaced_before[op] = plant.before_from[op + 1] - plant.before_from[op]
    for position in range(timing.placed):
        op = timing.order[position]
        queues.unplaced_before[op] = NONE
        for link in range(plant.after_from[op], plant.after_from[op + 1]):
            queues.unplaced_before[plant.after[link]] -= 1
    for queue in range(queues.n_queues):
        queues.waiting_end[queue] = queues.waiting_from[queue]
    for op in range(plant.n_ops):
        if queues.unplaced_before[op] == 0:
            _join(plant, timing, queues, op)
    for queue in range(queues.n_queues):
        _choose_head(plant, timing, queues, queue)


@kernel
def _next_to_start(queues: Queues) -> int:
    chosen = 0
    for queue in range(1, queues.n_queues):
        lead = queues.head_start[chosen] - queues.head_start[queue]
        if lead > 0 or (lead == 0 and queues.urgency[queues.head[queue]] < queues.urgency[queues.head[chosen]]):
            chosen = queue
    op: int = queues.head[chosen]
    return op


@entry
def dispatch(plant: Plant, timing: Timing, queues: Queues) -> None:
    """Complete the list from the operations placed so far."""
    _fill(plant, timing, queues)
    while timing.placed < plant.n_ops:
        op = _next_to_start(queues)
        _leave(queues, op)
        append_on_best_machine(plant, timing, op)
        for link in range(plant.after_from[op], plant.after_from[op + 1]):
            later = plant.after[link]
            queues.unplaced_before[later] -= 1
            if queues.unplaced_before[later] == 0:
                _join(plant, timing, queues, later)
                _choose_head(plant, timing, queues, queues.queue[later])
        machine = plant.option_machine[timing.option[op]]
        for link in range(queues.served_from[machine], queues.served_from[machine + 1]):
            _choose_head(plant, timing, queues, queues.served[link])
