"""Shortest processing time: of the operations that can start first, the quickest."""

from solvers.kernel.compiler.bundle import Ints
from solvers.kernel.problem_arrays import ProblemArrays
from solvers.model.params import Params


def urgency(arrays: ProblemArrays, params: Params) -> Ints:
    return arrays.shortest
