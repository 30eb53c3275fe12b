"""Algorithm Delta (the paper's Figure 7): MJS on dates rounded down to an interval, ties to the shortest setup.

A longer interval makes more ties, and so longer campaigns.
"""

import numpy as np

from solvers.kernel.bundle import Ints
from solvers.kernel.plant import NEVER, Plant
from solvers.params import Params


def urgency(plant: Plant, params: Params) -> Ints:
    interval = params.delta_interval
    return np.where(plant.end_deadline == NEVER, plant.end_promised // interval, plant.end_deadline // interval - NEVER)
