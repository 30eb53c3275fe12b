"""Pins: a pinned start is a release, and each minute by which it is missed is infeasible.

A pinned machine never gets here: solvers.preprocessing.remaining_work makes it the operation's only option.
"""

from solvers.kernel.compiler.jit import inlined
from solvers.kernel.problem_arrays import Fields, ProblemArrays, or_never
from solvers.model.problem import Problem


def pin_fields(problem: Problem) -> Fields:
    """The array of the pinned starts."""
    return {"pinned_start": or_never(op.pinned_start for _, op in problem.operations())}


@inlined
def minutes_past_pin(arrays: ProblemArrays, op: int, start: int) -> int:
    """How much later than its pin the operation starts; 0 without a pin."""
    minutes: int = max(0, start - arrays.pinned_start[op])
    return minutes
