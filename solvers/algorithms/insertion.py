"""Insertion: take the jobs by urgency, and put each step where it does the least harm to those already placed.

Each further round shuffles the urgencies a little.
"""

from random import Random

import numpy as np

from solvers.algorithms.lists import blurred_urgency
from solvers.bench import Bench
from solvers.effort import Effort
from solvers.precedence import pulled_forward
from solvers.requests import SearchSlice, SearchState
from solvers.search.reinsertion import rebuild

BLUR = 0.05


def search(bench: Bench, task: SearchSlice, effort: Effort) -> SearchState:
    plant = bench.plant

    def everything(order: list[int], random: Random) -> tuple[list[int], list[int]]:
        urgency = np.maximum.reduceat(blurred_urgency(plant, task.params, BLUR, random), plant.job_from[:-1])
        return [], pulled_forward(bench.before, np.argsort(urgency[plant.job], kind="stable").tolist())

    return rebuild(bench, task, effort, everything)
