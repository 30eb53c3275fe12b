"""Blocking: on a machine with no buffer, a lot stays until all of its next steps have started."""

from solvers.kernel.compiler.jit import kernel
from solvers.kernel.problem_arrays import NEVER, Fields, ProblemArrays
from solvers.kernel.state import ScheduleState, is_placed
from solvers.model.problem import Problem


def blocking_fields(problem: Problem) -> Fields:
    """The array of the machines with no buffer."""
    return {"no_buffer": [machine.no_buffer for machine in problem.machines]}


@kernel
def unblocked(arrays: ProblemArrays, state: ScheduleState, last: int, op: int) -> int:
    """When all next steps of the last lot on a machine have started, `op` aside. NEVER if one is still to come."""
    time: int = state.end[last]
    for link in range(arrays.after_from[last], arrays.after_from[last + 1]):
        later = arrays.after[link]
        if later != op:
            time = max(time, state.start[later] if is_placed(state, later, op) else NEVER)
    return time
