"""Faster setups: a machine may be cleaned by one of several crews, each a size with its share of the minutes.

A turnaround takes a larger crew where that lets its run end sooner, unless the operation's flags name a size.
"""

from solvers.kernel.compiler.bundle import offsets
from solvers.kernel.compiler.jit import inlined
from solvers.kernel.flags import CREW_BITS, ONE_WORKER
from solvers.kernel.problem_arrays import Fields, ProblemArrays
from solvers.model.problem import Problem

WHOLE = 100


def setup_crew_fields(problem: Problem) -> Fields:
    """The arrays of each machine's cleaning crews. The first is its `setup_crew`."""
    crews = [machine.ways_to_clean(WHOLE) for machine in problem.machines]
    return {
        "crews_from": offsets(map(len, crews)),
        "crew_size": [size for own in crews for size in own],
        "crew_percent": [percent for own in crews for percent in own.values()],
    }


@inlined
def has_larger_crews(arrays: ProblemArrays, machine: int) -> bool:
    """Whether the machine can be cleaned by a larger crew."""
    return bool(arrays.crews_from[machine + 1] - arrays.crews_from[machine] > 1)


@inlined
def clean_minutes(arrays: ProblemArrays, crew: int, listed: int) -> int:
    """The minutes that a crew takes for a clean which is listed with so many."""
    minutes: int = (listed * arrays.crew_percent[crew] + WHOLE - 1) // WHOLE
    return minutes


@inlined
def flags_of_crew(arrays: ProblemArrays, crew: int) -> int:
    """The flags that name this crew."""
    size: int = arrays.crew_size[crew]
    return (size + 1) * ONE_WORKER


@inlined
def crews_to_try(arrays: ProblemArrays, machine: int, flags: int) -> tuple[int, int]:
    """The range of the crews that the flags allow: all, or the largest that is no larger than the one they name."""
    first = arrays.crews_from[machine]
    stop = arrays.crews_from[machine + 1]
    if flags & CREW_BITS:
        while first + 1 < stop and flags_of_crew(arrays, first + 1) <= flags & CREW_BITS:
            first += 1
        stop = first + 1
    return first, stop
