"""List scheduling: whenever a machine comes free, start the most urgent operation that waits for it.

A rule is only an urgency for each operation. Operations that can use the same machines share a queue,
so that a step looks at a few queues and not at every operation.
"""

import numpy as np

from solvers.kernel.compiler.bundle import Bundle, Ints, zeros
from solvers.kernel.compiler.jit import entry, inlined, kernel
from solvers.kernel.constraints.bans import is_banned
from solvers.kernel.constraints.blocking import drop_delay
from solvers.kernel.constraints.calendars import next_open
from solvers.kernel.constraints.loads import fits_load, takes_loads
from solvers.kernel.constraints.precedence import about_ready, material_ready
from solvers.kernel.constraints.same_machine import machine_of_mates, minutes_of_mates, option_on
from solvers.kernel.constraints.setups import setup_owed
from solvers.kernel.forward import advance
from solvers.kernel.problem_arrays import NEVER, NONE, ProblemArrays
from solvers.kernel.state import ScheduleState, last_on, rewind

OVERRUN_WEIGHT = 100  # in minutes of a later end
LAST_RESORT = NEVER // 2  # added to the start of an operation that no machine may run next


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
    state.flags[op] = 0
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
            if arrays.has_loads and takes_loads(arrays, arrays.option_machine[option]):
                free = 0
            if max(ready, free) + arrays.option_minutes[option] >= best_end:
                continue
            state.option[op] = option
            advance(arrays, state, position + 1)
            end = state.end[op] + (NEVER if state.infeasible[op] else 0) + OVERRUN_WEIGHT * state.overrun[op]
            if has_mates:
                end += minutes_of_mates(arrays, op, arrays.option_machine[option])
            if end < best_end:
                best = option
                best_end = end
            rewind(state, position)
    state.option[op] = best
    advance(arrays, state, position + 1)


@inlined
def _ready(arrays: ProblemArrays, state: ScheduleState, queues: Queues, op: int) -> int:
    """When a waiting operation could start. One that is banned on all its machines lets others go first."""
    ready: int = queues.ready[op]
    if not arrays.n_bans:
        return ready
    for option in range(arrays.option_from[op], arrays.option_from[op + 1]):
        machine = arrays.option_machine[option]
        last = arrays.family[last_on(state, machine)]
        if last == arrays.family[op] or not is_banned(arrays, machine, last, arrays.family[op]):
            return ready
    return ready + LAST_RESORT


@kernel
def _choose_joiner(arrays: ProblemArrays, state: ScheduleState, queues: Queues, queue: int) -> bool:
    """Make the most urgent lot that can still join a load the head. False if there is none."""
    head = NONE
    for slot in range(queues.waiting_from[queue], queues.waiting_end[queue]):
        op = queues.waiting[slot]
        for option in range(arrays.option_from[op], arrays.option_from[op + 1]):
            last = last_on(state, arrays.option_machine[option])
            is_first = head == NONE or (queues.urgency[op], op) < (queues.urgency[head], head)
            if is_first and fits_load(arrays, state, last, op, option) and queues.ready[op] <= state.start[last]:
                queues.head[queue] = head = op
                queues.head_start[queue] = state.start[last]
    return head != NONE


@kernel
def _leader_for(arrays: ProblemArrays, queues: Queues, head: int, machine: int, now: int) -> int:
    """The longest waiting lot that can share a load with the head. It goes first, so that the others can join."""
    leader = head
    longest = arrays.option_minutes[option_on(arrays, head, machine)]
    for slot in range(queues.waiting_from[queues.queue[head]], queues.waiting_end[queues.queue[head]]):
        op = queues.waiting[slot]
        minutes = arrays.option_minutes[option_on(arrays, op, machine)]
        has_room = arrays.size[op] + arrays.size[head] <= arrays.capacity[machine]
        if minutes > longest and has_room and arrays.family[op] == arrays.family[head] and queues.ready[op] <= now:
            leader = op
            longest = minutes
    return leader


@kernel
def _choose_head(arrays: ProblemArrays, state: ScheduleState, queues: Queues, queue: int) -> None:
    first = queues.waiting_from[queue]
    stop = queues.waiting_end[queue]
    queues.head_start[queue] = 2 * NEVER
    if first == stop:
        return
    if arrays.has_loads and _choose_joiner(arrays, state, queues, queue):
        return
    soonest = NEVER
    for slot in range(first, stop):
        soonest = min(soonest, _ready(arrays, state, queues, queues.waiting[slot]))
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
        if _ready(arrays, state, queues, op) > now or (head != NONE and queues.urgency[op] > least[0]):
            continue
        if queues.ties_by_setup:
            setup, _ = setup_owed(arrays, machine, arrays.family[last], state.campaign[last], arrays.family[op], 0)
        if head == NONE or (queues.urgency[op], setup, op) < least:
            head = op
            least = (queues.urgency[op], setup, op)
    if arrays.has_loads and takes_loads(arrays, machine):
        head = _leader_for(arrays, queues, head, machine, now)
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
