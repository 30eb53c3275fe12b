"""Clean and dirty hold times: how long a machine may stand before its clean, and after it.

`turnaround` times the cleans by these, and `closing` books the clean after a machine's last run.
"""

from solvers.kernel.compiler.jit import inlined
from solvers.kernel.problem_arrays import NEVER, NONE, Fields, ProblemArrays, or_never
from solvers.kernel.state import ScheduleState
from solvers.model.problem import InitialState, Machine, Problem


def clean_hold_fields(problem: Problem) -> Fields:
    """The arrays of the hold times, and of the state in which each machine opens."""
    machines = problem.machines
    opening = problem.opening or InitialState()
    return {
        "max_dirty_hold": or_never(machine.max_dirty_hold for machine in machines),
        "max_clean_hold": or_never(machine.max_clean_hold for machine in machines),
        "reclean": [machine.reclean_minutes for machine in machines],
        "last_used": [machine.last_used for machine in machines],
        "cleaned_at": or_never(
            opening.cleaned_at.get(machine.id, machine.last_used if machine.last_family is None else None)
            for machine in machines
        ),
        "opens_dirty": [_opens_dirty(machine, opening) for machine in machines],
    }


def _opens_dirty(machine: Machine, opening: InitialState) -> bool:
    """A minor clean does not leave a machine clean enough to stand."""
    if machine.last_family is None:
        return False
    return machine.id not in opening.cleaned_at or machine.last_family in opening.open_campaigns


@inlined
def is_past(arrays: ProblemArrays, last: int) -> bool:
    """Whether a machine with this last operation has run nothing since the plan began."""
    return bool(last >= arrays.n_ops or arrays.is_marker[last])


@inlined
def clean_since(arrays: ProblemArrays, machine: int, last: int) -> int:
    """The end of a clean that the machine has had before the plan began, with no run since. Otherwise NEVER."""
    time: int = arrays.cleaned_at[machine] if is_past(arrays, last) else NEVER
    return time


@inlined
def clean_due(arrays: ProblemArrays, state: ScheduleState, machine: int, last: int) -> int:
    """The minute by which the clean after `last` must start, or NEVER."""
    if arrays.max_dirty_hold[machine] == NEVER or clean_since(arrays, machine, last) != NEVER:
        return NEVER
    used: int = arrays.last_used[machine] if is_past(arrays, last) else state.end[last]
    limit: int = arrays.max_dirty_hold[machine]
    return used + limit


@inlined
def closing_clean_owed(arrays: ProblemArrays, machine: int, last: int) -> int:
    """The minutes of the closing clean, if `last` is the machine's last operation."""
    is_dirty = arrays.opens_dirty[machine] if is_past(arrays, last) else arrays.family[last] != NONE
    minutes: int = arrays.major_clean[machine] if is_dirty and arrays.max_dirty_hold[machine] != NEVER else 0
    return minutes
