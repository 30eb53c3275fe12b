"""Algorithm Delta (the paper's Figure 7): MJS on dates rounded down to an interval, ties to the shortest setup.

A longer interval makes more ties, and so longer campaigns.
"""

import numpy as np

from solvers.kernel.compiler.bundle import Ints
from solvers.kernel.problem_arrays import NEVER, ProblemArrays
from solvers.model.params import Params


def urgency(arrays: ProblemArrays, params: Params) -> Ints:
    interval = params.delta_interval
    return np.where(
        arrays.end_deadline == NEVER, arrays.end_promised // interval, arrays.end_deadline // interval - NEVER
    )
