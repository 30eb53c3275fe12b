"""Blocking: on a machine with no buffer, a lot stays until all of its next steps have started.

Lots may swap machines: each starts at the minute at which the other leaves. One of them is then listed before the step
that frees its machine. That step is taken to start at its `not_before`, and is held to this when it is placed.
"""

from solvers.kernel.compiler.jit import kernel
from solvers.kernel.problem_arrays import NEVER, Fields, ProblemArrays
from solvers.kernel.state import ScheduleState, is_placed, last_on
from solvers.model.problem import Problem


def blocking_fields(problem: Problem) -> Fields:
    """The array of the machines with no buffer."""
    no_buffer = [machine.no_buffer for machine in problem.machines]
    return {"no_buffer": no_buffer, "has_blocking": any(no_buffer)}


@kernel
def unblocked(arrays: ProblemArrays, state: ScheduleState, last: int, op: int) -> int:
    """When all next steps of the last lot on a machine have started, `op` aside. NEVER if that is not known."""
    time: int = state.end[last]
    for link in range(arrays.after_from[last], arrays.after_from[last + 1]):
        later = arrays.after[link]
        if later == op:
            continue
        if is_placed(state, later, op):
            time = max(time, state.start[later])
        else:
            time = max(time, state.not_before[later] if state.not_before[later] else NEVER)
    return time


@kernel
def minutes_past_swap(arrays: ProblemArrays, state: ScheduleState, op: int, start: int) -> int:
    """How much later the operation starts than a lot that has already taken its last machine relies on."""
    if state.not_before[op]:
        for link in range(arrays.before_from[op], arrays.before_from[op + 1]):
            earlier = arrays.before[link]
            machine = arrays.option_machine[state.option[earlier]]
            if arrays.no_buffer[machine] and last_on(state, machine) != earlier and state.previous[op] != earlier:
                late: int = start - state.not_before[op]
                return late
    return 0
