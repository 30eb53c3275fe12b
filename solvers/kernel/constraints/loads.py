"""Loads: a lot joins the load in front of it on its machine, if it fits into that as it has been timed.

The first lot of a load in the list is its *leader*. It has the setup and the crew, and no other lot needs more
time or people. A load waits for a later lot only by a delay of its leader; see `delays`.
"""

from solvers.kernel.compiler.jit import inlined
from solvers.kernel.problem_arrays import Fields, ProblemArrays
from solvers.kernel.state import ScheduleState
from solvers.model.problem import Problem

NO_LOADS = -1.0


def load_fields(problem: Problem) -> Fields:
    """The arrays of the capacities and the sizes."""
    return {
        "has_loads": any(machine.capacity is not None for machine in problem.machines),
        "capacity": [NO_LOADS if machine.capacity is None else machine.capacity for machine in problem.machines],
        "size": [op.size for _, op in problem.operations()],
    }


@inlined
def takes_loads(arrays: ProblemArrays, machine: int) -> bool:
    """Whether the machine has a capacity."""
    return bool(arrays.capacity[machine] != NO_LOADS)


@inlined
def is_too_large(arrays: ProblemArrays, op: int, machine: int) -> bool:
    """Whether the lot does not fit into the machine even by itself."""
    return bool(takes_loads(arrays, machine) and arrays.size[op] > arrays.capacity[machine])


@inlined
def fits_load(arrays: ProblemArrays, state: ScheduleState, last: int, op: int, option: int) -> bool:
    """Whether the lot could join the load of `last`, if it were there in time. `last` may stand for no operation."""
    machine = arrays.option_machine[option]
    if last >= arrays.n_ops or not takes_loads(arrays, machine) or arrays.family[last] != arrays.family[op]:
        return False
    led = state.option[state.leader[last]]
    minutes = arrays.option_minutes[led]
    has_crew = arrays.option_crew[option] <= arrays.option_crew[led]
    has_room = state.loaded[last] + arrays.size[op] <= arrays.capacity[machine]
    return bool(has_room and has_crew and minutes > 0 and arrays.option_minutes[option] <= minutes)
