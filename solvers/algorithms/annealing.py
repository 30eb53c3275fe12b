"""Simulated annealing on a smooth cost, with moves drawn from the critical chain."""

from solvers.bench import Bench
from solvers.effort import Effort
from solvers.requests import SearchSlice, SearchState
from solvers.search.metropolis import Heat, metropolis
from solvers.search.moves import WHEEL, wheel
from solvers.search.pricing import reprice
from solvers.search.steering import Steering
from solvers.solutions import pack


def search(bench: Bench, task: SearchSlice, effort: Effort) -> SearchState:
    plant, params, unit = bench.plant, task.params, bench.typical_minutes
    trial = bench.resume(task.state, task.seed)
    steering = Steering(bench, task)
    heat = Heat(wheel=wheel(params.moves), off_chain=round(WHEEL * params.off_chain), cursor=task.seed % plant.n_ops)
    first, last = task.progress
    while not effort.spent:
        progress = first + (last - first) * effort.used
        cooling = (params.end_temperature / params.start_temperature) ** progress
        heat.temperature = unit * params.start_temperature * cooling
        steering.aim(progress)
        reprice(plant, trial, steering.goal)
        metropolis(plant, trial, steering.goal, heat, effort.until(min(200 * plant.n_ops + 20_000, 400_000)))
    return SearchState(pack(trial.kept), pack(trial.best), memory=steering.memory)
