"""Dispatching rules: of the operations that can start first, the one with the lowest urgency number starts.

Figure numbers are those of Pacciarelli, Meloni and Pranzo (RT-DIA-129-2008).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from solvers.kernel.compiler.bundle import Ints
from solvers.kernel.problem_arrays import NEVER, ProblemArrays
from solvers.model.params import Params


@dataclass(frozen=True)
class DispatchingRule:
    """A priority for each operation, and whether ties go to the shortest setup."""

    urgency: Callable[[ProblemArrays, Params], Ints]
    ties_by_setup: bool = False


def edd(arrays: ProblemArrays, params: Params) -> Ints:
    """Earliest due date (Jackson 1955): the operation whose job is promised soonest."""
    # Without any date the most work ahead goes first, which is what shortens the plan.
    return np.where(arrays.end_promised == NEVER, NEVER - arrays.work_ahead, arrays.end_promised)


def spt(arrays: ProblemArrays, params: Params) -> Ints:
    """Shortest processing time (Smith 1956): the quickest operation."""
    return arrays.shortest


def mjs(arrays: ProblemArrays, params: Params) -> Ints:
    """The modified Jackson schedule (Figure 6): deadlines first, then due dates."""
    return np.where(arrays.end_deadline == NEVER, edd(arrays, params), arrays.end_deadline - NEVER)


def delta(arrays: ProblemArrays, params: Params) -> Ints:
    """Algorithm Delta (Figure 7): MJS on dates rounded down to an interval, with ties to the shortest setup.

    A longer interval makes more ties, and so longer campaigns.
    """
    interval = params.delta_interval
    return np.where(
        arrays.end_deadline == NEVER, arrays.end_promised // interval, arrays.end_deadline // interval - NEVER
    )


RULES = {
    "edd": DispatchingRule(edd),
    "spt": DispatchingRule(spt),
    "mjs": DispatchingRule(mjs),
    "delta": DispatchingRule(delta, ties_by_setup=True),
}
