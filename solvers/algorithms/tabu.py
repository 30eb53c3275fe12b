"""Tabu search: take the best of a sample of moves of critical operations, and leave the one moved alone for a while.

In a plain shop, solvers.blocks judges every move of a critical path without timing it.
"""

import math
from random import Random

import numpy as np

from solvers.bench import Bench
from solvers.blocks import is_plain, search_blocks
from solvers.effort import Effort
from solvers.kernel.plant import NONE
from solvers.requests import SearchSlice, SearchState
from solvers.search.moves import propose, wheel
from solvers.search.pricing import affordable, reprice, settle
from solvers.search.steering import Steering
from solvers.search.trial import drop
from solvers.solutions import pack

SAMPLE = 40
STEPS_PER_AIM = 10


def search(bench: Bench, task: SearchSlice, effort: Effort) -> SearchState:
    if is_plain(bench.plant):
        return search_blocks(bench, task, effort)
    plant, trial, random = bench.plant, bench.resume(task.state, task.seed), Random(task.seed)
    steering, kinds = Steering(bench, task), wheel(task.params.moves).tolist()
    goal, free_from, step = steering.goal, np.zeros(plant.n_ops), 0
    while not effort.spent:
        if step % STEPS_PER_AIM == 0:
            steering.aim(task.progress[0])
            reprice(plant, trial, goal)
        step += 1
        bench.timing.work += SAMPLE
        allowed = np.flatnonzero((free_from <= step) & (goal.slack <= goal.critical_slack)).tolist()
        chosen, least = None, math.inf
        for op in random.choices(allowed or range(plant.n_ops), k=SAMPLE):
            move = trial.seed, random.choice(kinds), op
            propose(plant, trial, *move[1:])
            if trial.high != NONE and affordable(plant, trial, goal, least):
                chosen, least = move, goal.trial_cost_at[plant.n_ops] - goal.cost_at[plant.n_ops]
            drop(plant, trial)
        if chosen:
            # The same random numbers make the same move.
            seed, (trial.seed, kind, op) = trial.seed, chosen
            propose(plant, trial, kind, op)
            affordable(plant, trial, goal, math.inf)
            settle(plant, trial, goal)
            trial.seed, free_from[op] = seed, step + 1 + task.params.tabu_tenure
    return SearchState(pack(trial.kept), pack(trial.best), memory=steering.memory)
