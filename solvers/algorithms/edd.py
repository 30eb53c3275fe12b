"""Earliest due date: of the operations that can start first, the one whose job is promised soonest."""

import numpy as np

from solvers.kernel.bundle import Ints
from solvers.kernel.plant import NEVER, Plant
from solvers.params import Params


def urgency(plant: Plant, params: Params) -> Ints:
    # Without any date the most work ahead goes first, which is what shortens the plan.
    return np.where(plant.end_promised == NEVER, NEVER - plant.work_ahead, plant.end_promised)
