"""List scheduling: whenever a machine comes free, start the most urgent operation that waits for it.

A rule is only an urgency for each operation. Operations that can use the same machines share a queue,
so that a step looks at a few queues and not at every operation.
"""

import numpy as np

from solvers.kernel.compiler.bundle import Bundle, Ints, zeros
from solvers.kernel.compiler.jit import entry, kernel
from solvers.kernel.constraints.blocking import drop_delay
from solvers.kernel.constraints.calendars import next_open
from solvers.kernel.constraints.precedence import about_ready, material_ready
from solvers.kernel.constraints.same_machine import machine_of_mates, minutes_of_mates
from solvers.kernel.constraints.setups import setup_owed
from solvers.kernel.forward import advance
from solvers.kernel.problem_arrays import NEVER, NONE, ProblemArrays
from solvers.kernel.state import ScheduleState, last_on, rewind


class Queues(Bundle):
    """The operations that could be placed next, in one queue for each set of machine options."""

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


def new_queues(arrays: ProblemArrays) -> Queues:
    """Empty queues for a problem. The caller fills in `urgency`."""
    machines = arrays.option_machine.tolist()
    bounds = arrays.option_from.tolist()
    numbers: dict[frozenset[int], int] = {}
    queue = [
        numbers.setdefault(frozenset(machines[bounds[op] : bounds[op + 1]]), len(numbers)) for op in range(arrays.n_ops)
    ]
    served: list[list[int]] = [[] for _ in range(arrays.n_machines)]
    for group, number in numbers.items():
        for machine in group:
            served[machine].append(number)
    return Queues(
        **{name: zeros(arrays.n_ops) for name in ("urgency", "unplaced_before", "ready", "waiting")},
        **{name: zeros(len(numbers)) for name in ("waiting_end", "head", "head_start")},
        queue=queue,
        n_queues=len(numbers),
        waiting_from=np.cumsum([0, *np.bincount(np.array(queue, np.int64))]),
        served_from=np.cumsum([0, *map(len, served)]),
        served=[number for queues in served for number in queues],
    )


@entry
def append_on_best_machine(arrays: ProblemArrays, state: ScheduleState, op: int) -> None:
    """Place the operation next, on the machine that completes it first, and the steps that share it."""
    position = state.placed
    state.order[position] = op
    state.early_major[op] = 0
    drop_delay(arrays, state, op)
    best = arrays.option_from[op]
    best_end = 2 * NEVER
    has_mates = arrays.next_mate[op] != op
    if best + 1 < arrays.option_from[op + 1] and not (
        has_mates and machine_of_mates(arrays, state, op, position) != NONE
    ):
        ready, _ = material_ready(arrays, state, op)
        for option in range(arrays.option_from[op], arrays.option_from[op + 1]):
            free = state.end[last_on(state, arrays.option_machine[option])]
            if max(ready, free) + arrays.option_minutes[option] >= best_end:
                continue
            state.option[op] = option
            advance(arrays, state, position + 1)
            end = state.end[op] + (NEVER if state.infeasible[op] else 0)
            if has_mates:
                end += minutes_of_mates(arrays, op, arrays.option_machine[option])
            if end < best_end:
                best = option
                best_end = end
            rewind(state, position)
    state.option[op] = best
    advance(arrays, state, position + 1)


@kernel
def _choose_head(arrays: ProblemArrays, state: ScheduleState, queues: Queues, queue: int) -> None:
    first = queues.waiting_from[queue]
    stop = queues.waiting_end[queue]
    queues.head_start[queue] = 2 * NEVER
    if first == stop:
        return
    soonest = NEVER
    for slot in range(first, stop):
        soonest = min(soonest, queues.ready[queues.waiting[slot]])
    member = queues.waiting[first]
    now = 2 * NEVER
    machine = NONE
    for option in range(arrays.option_from[member], arrays.option_from[member + 1]):
        last = last_on(state, arrays.option_machine[option])
        start, _ = next_open(arrays, state.window[last], max(soonest, state.end[last]))
        if start < now:
            now = start
            machine = arrays.option_machine[option]
    last = last_on(state, machine)
    head = NONE
    least = (0, 0, 0)
    for slot in range(first, stop):
        op = queues.waiting[slot]
        setup = 0
        if queues.ready[op] > now or (head != NONE and queues.urgency[op] > least[0]):
            continue
        if queues.ties_by_setup:
            setup, _ = setup_owed(arrays, machine, arrays.family[last], state.campaign[last], arrays.family[op], 0)
        if head == NONE or (queues.urgency[op], setup, op) < least:
            head = op
            least = (queues.urgency[op], setup, op)
    queues.head[queue] = head
    queues.head_start[queue] = now


@kernel
def _join(arrays: ProblemArrays, state: ScheduleState, queues: Queues, op: int) -> None:
    queue = queues.queue[op]
    queues.ready[op] = about_ready(arrays, state, op)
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
def _fill(arrays: ProblemArrays, state: ScheduleState, queues: Queues) -> None:
    """Queue every operation that could be placed next."""
    for op in range(arrays.n_ops):
        queues.unplaced_before[op] = arrays.before_from[op + 1] - arrays.before_from[op]
    for position in range(state.placed):
        op = state.order[position]
        queues.unplaced_before[op] = NONE
        for link in range(arrays.after_from[op], arrays.after_from[op + 1]):
            queues.unplaced_before[arrays.after[link]] -= 1
    for queue in range(queues.n_queues):
        queues.waiting_end[queue] = queues.waiting_from[queue]
    for op in range(arrays.n_ops):
        if queues.unplaced_before[op] == 0:
            _join(arrays, state, queues, op)
    for queue in range(queues.n_queues):
        _choose_head(arrays, state, queues, queue)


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
def dispatch(arrays: ProblemArrays, state: ScheduleState, queues: Queues) -> None:
    """Complete the list from the operations placed so far."""
    _fill(arrays, state, queues)
    while state.placed < arrays.n_ops:
        op = _next_to_start(queues)
        _leave(queues, op)
        append_on_best_machine(arrays, state, op)
        for link in range(arrays.after_from[op], arrays.after_from[op + 1]):
            later = arrays.after[link]
            queues.unplaced_before[later] -= 1
            if queues.unplaced_before[later] == 0:
                _join(arrays, state, queues, later)
                _choose_head(arrays, state, queues, queues.queue[later])
        machine = arrays.option_machine[state.option[op]]
        for link in range(queues.served_from[machine], queues.served_from[machine + 1]):
            _choose_head(arrays, state, queues, queues.served[link])
