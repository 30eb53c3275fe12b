"""Banned changeovers: a list in which one family follows another that bans it is infeasible."""

from solvers.kernel.compiler.jit import inlined, kernel
from solvers.kernel.problem_arrays import NONE, Fields, ProblemArrays
from solvers.model.limits import MAX_MINUTES
from solvers.model.problem import Problem

PENALTY = 10  # in longest runs


def ban_fields(problem: Problem, families: dict[str, int]) -> Fields:
    """The sorted keys of the bans, and the minutes that a relaxation charges for one."""
    count = len(families)
    keys = {
        (number * count + families[last]) * count + families[following]
        for number, machine in enumerate(problem.machines)
        for last, row in machine.banned.items()
        for following in row
        if last in families and following in families
    }
    longest = max((max(op.times.values()) for _, op in problem.operations()), default=0) if keys else 0
    return {"n_bans": len(keys), "ban_keys": sorted(keys), "ban_minutes": min(MAX_MINUTES, PENALTY * (1 + longest))}


@kernel
def _is_listed(arrays: ProblemArrays, key: int) -> bool:
    low = 0
    high = arrays.n_bans - 1
    while low < high:
        middle = (low + high) >> 1
        if arrays.ban_keys[middle] < key:
            low = middle + 1
        else:
            high = middle
    return bool(arrays.ban_keys[low] == key)


@inlined
def is_banned(arrays: ProblemArrays, machine: int, last: int, following: int) -> bool:
    """Whether the machine may not have a major setup between these families."""
    if not arrays.n_bans or last == NONE:
        return False
    return _is_listed(arrays, (machine * arrays.n_families + last) * arrays.n_families + following)
