"""Blocking: on a machine with no buffer, a lot stays until all of its next steps have started.

Lots may swap machines: each starts at the minute at which the other leaves. One of them is then listed before the step
that frees its machine. That step is taken to start at its `not_before`, and is held to this when it is placed.
"""

from solvers.kernel.compiler.jit import inlined, kernel
from solvers.kernel.problem_arrays import NEVER, NONE, Fields, ProblemArrays
from solvers.kernel.state import ScheduleState, last_on
from solvers.model.problem import Problem


def blocking_fields(problem: Problem) -> Fields:
    """The array of the machines with no buffer."""
    no_buffer = [machine.no_buffer for machine in problem.machines]
    return {"no_buffer": no_buffer, "has_blocking": any(no_buffer)}


@kernel
def unblocked(arrays: ProblemArrays, state: ScheduleState, last: int, op: int) -> int:
    """When all next steps of the last load on a machine have started, `op` aside. NEVER if that is not known.

    `op` is NONE after the machine's last operation.
    """
    time: int = state.end[last]
    placed = state.placed if op == NONE else state.position[op]
    while True:
        for link in range(arrays.after_from[last], arrays.takers_end[last]):
            later = arrays.after[link]
            if state.position[later] < placed and state.order[state.position[later]] == later:
                time = max(time, state.start[later])
            elif later != op:
                time = max(time, state.not_before[later] if state.not_before[later] else NEVER)
        if state.leader[last] == last:
            return time
        last = state.previous[last]


@kernel
def first_to_rely_on(arrays: ProblemArrays, state: ScheduleState, op: int) -> int:
    """The first position at which a placed lot has taken a machine that only `op` frees, or NEVER.

    If that lies in front of `op`, a change of its `not_before` takes effect from there on.
    """
    first = NEVER
    for link in range(arrays.before_from[op], arrays.inputs_end[op]):
        earlier = arrays.before[link]
        machine = arrays.option_machine[state.option[earlier]]
        if not arrays.no_buffer[machine] or state.position[earlier] >= state.placed:
            continue
        taker = last_on(state, machine)
        load = state.leader[earlier]
        while taker < arrays.n_ops and state.leader[taker] != load and state.leader[state.previous[taker]] != load:
            taker = state.previous[taker]
        if taker < arrays.n_ops and state.leader[taker] != load:
            first = min(first, state.position[taker])
    return first


@inlined
def drop_delay(arrays: ProblemArrays, state: ScheduleState, op: int) -> None:
    """Clear the `not_before` of an operation that is not placed, unless a placed lot relies on it for a swap."""
    if not (arrays.has_blocking and state.not_before[op] and first_to_rely_on(arrays, state, op) != NEVER):
        state.not_before[op] = 0


@kernel
def minutes_past_swap(arrays: ProblemArrays, state: ScheduleState, op: int, start: int) -> int:
    """How much later an operation with a delay starts than a lot that has taken its last machine relies on."""
    for link in range(arrays.before_from[op], arrays.inputs_end[op]):
        earlier = arrays.before[link]
        machine = arrays.option_machine[state.option[earlier]]
        load = state.leader[earlier]
        is_taken = state.leader[last_on(state, machine)] != load and state.leader[state.previous[op]] != load
        if arrays.no_buffer[machine] and is_taken:
            late: int = start - state.not_before[op]
            return late
    return 0
