"""Shortest processing time: of the operations that can start first, the quickest."""

from solvers.kernel.bundle import Ints
from solvers.kernel.plant import Plant
from solvers.params import Params


def urgency(plant: Plant, params: Params) -> Ints:
    return plant.shortest
