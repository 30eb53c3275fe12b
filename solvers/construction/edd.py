"""Earliest due date: of the operations that can start first, the one whose job is promised soonest."""

import numpy as np

from solvers.kernel.compiler.bundle import Ints
from solvers.kernel.problem_arrays import NEVER, ProblemArrays
from solvers.model.params import Params


def urgency(arrays: ProblemArrays, params: Params) -> Ints:
    # Without any date the most work ahead goes first, which is what shortens the plan.
    return np.where(arrays.end_promised == NEVER, NEVER - arrays.work_ahead, arrays.end_promised)
