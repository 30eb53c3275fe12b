"""The modified Jackson schedule (the paper's Figure 6): deadlines first, then due dates."""

import numpy as np

from solvers.algorithms import edd
from solvers.kernel.bundle import Ints
from solvers.kernel.plant import NEVER, Plant
from solvers.params import Params


def urgency(plant: Plant, params: Params) -> Ints:
    return np.where(plant.end_deadline == NEVER, edd.urgency(plant, params), plant.end_deadline - NEVER)
