"""Insertion: take the jobs by urgency, and put each step where it does the least harm to those already placed.

Each further round shuffles the urgencies a little. After the flow shop heuristic of Nawaz, Enscore and Ham (1983).
"""

from random import Random

import numpy as np

from solvers.construction.lists import blurred_urgency
from solvers.evaluation.evaluator import Evaluator
from solvers.evaluation.stopping import StoppingCriterion
from solvers.model.precedence import pulled_forward
from solvers.model.tasks import SearchSlice, SearchState
from solvers.search.reinsertion import rebuild

BLUR = 0.05


def search(evaluator: Evaluator, task: SearchSlice, stop: StoppingCriterion) -> SearchState:
    """Run one slice of repeated insertion."""
    arrays = evaluator.arrays

    def everything(order: list[int], random: Random) -> tuple[list[int], list[int]]:
        urgency = np.maximum.reduceat(blurred_urgency(arrays, task.params, BLUR, random), arrays.job_from[:-1])
        return [], pulled_forward(evaluator.before, np.argsort(urgency[arrays.job], kind="stable").tolist())

    return rebuild(evaluator, task, stop, everything)
