"""The modified Jackson schedule (the paper's Figure 6): deadlines first, then due dates."""

import numpy as np

from solvers.construction import edd
from solvers.kernel.compiler.bundle import Ints
from solvers.kernel.problem_arrays import NEVER, ProblemArrays
from solvers.model.params import Params


def urgency(arrays: ProblemArrays, params: Params) -> Ints:
    return np.where(arrays.end_deadline == NEVER, edd.urgency(arrays, params), arrays.end_deadline - NEVER)
