"""The inner loop of annealing: propose, screen, time, and keep or drop."""

import math

from solvers.kernel.bundle import Bundle, Ints
from solvers.kernel.jit import entry, kernel
from solvers.kernel.plant import NONE, Plant
from solvers.search.cost import Goal
from solvers.search.moves import WHEEL, propose
from solvers.search.pricing import affordable, settle
from solvers.search.trial import Trial, below, drop, touch


class Heat(Bundle):
    temperature: float
    off_chain: int  # of WHEEL: the chance of moving an operation that is not critical
    wheel: Ints
    cursor: int


@kernel
def _sort_by_start(plant: Plant, trial: Trial) -> None:
    """A list in the order of time keeps moves local. With crews the schedule may change, so this is a move too."""
    timing = trial.timing
    for position in range(1, plant.n_ops):
        op, place = timing.order[position], position
        while place > 0 and trial.start[timing.order[place - 1]] > trial.start[op]:
            timing.order[place] = timing.order[place - 1]
            timing.position[timing.order[place]] = place
            place -= 1
        if place != position:
            timing.order[place], timing.position[op] = op, place
            touch(trial, place)
            touch(trial, plant.n_ops - 1)


@entry
def metropolis(plant: Plant, trial: Trial, goal: Goal, heat: Heat, until_work: int) -> None:
    """Sweep along the list, so that each move finds most of the plan before it already timed."""
    timing = trial.timing
    while timing.work < until_work:
        timing.work += 1
        heat.cursor += 1
        if heat.cursor >= plant.n_ops:
            heat.cursor = NONE
            _sort_by_start(plant, trial)
        else:
            op = trial.kept.order[heat.cursor]
            if goal.slack[op] > goal.critical_slack and below(trial, WHEEL) >= heat.off_chain:
                continue
            propose(plant, trial, heat.wheel[below(trial, WHEEL)], op)
        if trial.high == NONE:
            continue
        allowed = -heat.temperature * math.log((1 + below(trial, 1 << 30)) / (1 << 30))
        if affordable(plant, trial, goal, allowed):
            settle(plant, trial, goal)
        else:
            drop(plant, trial)
