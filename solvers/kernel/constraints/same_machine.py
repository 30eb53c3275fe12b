"""Same machine: of the operations that must share a machine, the first in the list decides which it is."""

from solvers.kernel.compiler.bundle import Ints
from solvers.kernel.compiler.jit import inlined, kernel
from solvers.kernel.problem_arrays import NONE, Fields, ProblemArrays, numbered
from solvers.kernel.state import ScheduleState
from solvers.model.problem import Problem
from solvers.model.same_machine import same_machine_groups


def same_machine_fields(problem: Problem) -> Fields:
    """The array that joins each group of operations into a ring."""
    number = numbered(op.id for _, op in problem.operations())
    next_mate = list(range(len(number)))
    for group in same_machine_groups(problem):
        for name, following in zip(group, [*group[1:], group[0]], strict=True):
            next_mate[number[name]] = number[following]
    return {"next_mate": next_mate, "has_mates": next_mate != sorted(next_mate)}


@inlined
def option_on(arrays: ProblemArrays, op: int, machine: int) -> int:
    """The operation's option on a machine, or NONE."""
    for option in range(arrays.option_from[op], arrays.option_from[op + 1]):
        if arrays.option_machine[option] == machine:
            return option
    return NONE


@kernel
def machine_of_mates(arrays: ProblemArrays, state: ScheduleState, op: int, until: int) -> int:
    """The machine of the operation's mates in front of a position, or NONE if none of them is there."""
    mate = arrays.next_mate[op]
    while mate != op:
        if state.position[mate] < until and state.order[state.position[mate]] == mate:
            machine: int = arrays.option_machine[state.option[mate]]
            return machine
        mate = arrays.next_mate[mate]
    return NONE


@kernel
def machine_in(arrays: ProblemArrays, machines: Ints, op: int) -> int:
    """The machine of the operation's mates in a partial plan, in which those that are left out have NONE."""
    mate = arrays.next_mate[op]
    while mate != op and machines[mate] == NONE:
        mate = arrays.next_mate[mate]
    return NONE if mate == op else int(machines[mate])


@kernel
def join_mates(arrays: ProblemArrays, state: ScheduleState, op: int) -> bool:
    """Give the operation the machine of its mates in front of it. False if it cannot use that one."""
    machine = machine_of_mates(arrays, state, op, state.position[op])
    if machine == NONE:
        return True
    option = option_on(arrays, op, machine)
    if option != NONE:
        state.option[op] = option
    return option != NONE


@kernel
def minutes_of_mates(arrays: ProblemArrays, op: int, machine: int) -> int:
    """The minutes that the operation's mates take on a machine."""
    minutes = 0
    mate = arrays.next_mate[op]
    while mate != op:
        option = option_on(arrays, mate, machine)
        minutes += 0 if option == NONE else arrays.option_minutes[option]
        mate = arrays.next_mate[mate]
    return minutes
