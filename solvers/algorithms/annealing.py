"""Simulated annealing on a smooth cost, with moves drawn from the critical chain."""

import numpy as np
from msgspec.structs import astuple

from solvers.bench import Bench
from solvers.effort import Effort
from solvers.kernel.bundle import Ints
from solvers.params import MoveMix
from solvers.requests import SearchSlice, SearchState
from solvers.search.metropolis import WHEEL, Heat, metropolis, reprice
from solvers.search.steering import Steering
from solvers.solutions import pack


def wheel(mix: MoveMix) -> Ints:
    shares = np.cumsum(np.array(astuple(mix)) + 1e-9)
    return np.asarray(np.searchsorted(shares, (np.arange(WHEEL) + 0.5) / WHEEL * shares[-1]))


def search(bench: Bench, task: SearchSlice, effort: Effort) -> SearchState:
    plant, params, unit = bench.plant, task.params, bench.typical_minutes
    trial = bench.resume(task.state, task.seed)
    steering = Steering(bench, task)
    heat = Heat(
        wheel=wheel(params.moves),
        margin=unit * params.x.get("margin", 1.0),
        critical_slack=int(unit * params.x.get("crit", 0.1)),
        off_chain=round(WHEEL * params.off_chain),
        cursor=task.seed % plant.n_ops,
        stats=steering.stats,
    )
    first, last = task.progress
    while not effort.spent:
        progress = first + (last - first) * effort.used
        cooling = (params.end_temperature / params.start_temperature) ** progress
        heat.temperature = unit * params.start_temperature * cooling
        steering.aim(progress)
        reprice(plant, trial, steering.goal)
        metropolis(
            plant,
            trial,
            steering.goal,
            heat,
            effort.until(min(int(params.x.get("chunk", 200)) * plant.n_ops + 20_000, 400_000)),
        )
    bench.stats = steering.stats
    return SearchState(pack(trial.kept), pack(trial.best), memory=steering.memory)
