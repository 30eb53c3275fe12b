"""The inner loop of annealing: propose, screen, time, and keep or drop."""

import math

from solvers.kernel.bundle import Bundle, Ints
from solvers.kernel.forward import advance
from solvers.kernel.holds import retime
from solvers.kernel.jit import entry, kernel
from solvers.kernel.plant import NONE, Plant
from solvers.kernel.score import measure
from solvers.kernel.timing import rewind
from solvers.search.cost import Goal, op_cost, survey, worked
from solvers.search.moves import propose
from solvers.search.trial import Trial, below, drop, keep, touch

BLOCK = 8  # operations timed between two looks at the cost
WHEEL = 256


class Heat(Bundle):
    temperature: float
    margin: float  # the delay of a critical operation, in minutes, at which a move is given up
    critical_slack: int
    off_chain: int  # of WHEEL: the chance of moving an operation that is not critical
    wheel: Ints  # WHEEL kinds of move, each as often as it should be drawn
    cursor: int
    stats: Ints


@kernel
def _affordable(plant: Plant, trial: Trial, goal: Goal, heat: Heat, allowed: float) -> bool:
    """Time the move for as long as it may still cost no more than `allowed` extra."""
    timing, n = trial.timing, plant.n_ops
    trial.evaluations += 1
    advance(plant, timing, trial.low)
    if plant.has_holds:
        trial.low = retime(plant, timing, trial.low, n)
    else:
        rewind(timing, trial.low)
    cost, ceiling, changed = goal.cost_at[trial.low], goal.cost_at[n] + allowed, False
    margin = heat.margin + allowed
    for position in range(trial.low, n):
        if position >= timing.placed:
            advance(plant, timing, min(n, position + BLOCK))
        op = timing.order[position]
        cost += op_cost(plant, timing, goal, op)
        goal.trial_cost_at[position + 1] = cost
        if position <= trial.high:
            changed |= timing.start[op] != trial.start[op] or timing.option[op] != trial.kept.option[op]
            changed |= timing.early_major[op] != trial.kept.early_major[op]
        elif not changed or worked(plant, timing, op) - goal.worked[op] - goal.slack[op] > margin:
            return False
        if cost > ceiling:
            return False
    return True


@kernel
def _settle(plant: Plant, trial: Trial, goal: Goal) -> None:
    for position in range(trial.low + 1, plant.n_ops + 1):
        goal.cost_at[position] = goal.trial_cost_at[position]
    measure(plant, trial.timing)
    keep(plant, trial)
    survey(plant, trial, goal)
    trial.timing.work += plant.n_ops // 2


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
def reprice(plant: Plant, trial: Trial, goal: Goal) -> None:
    """Cost the kept solution afresh, after the goal has changed."""
    timing = trial.timing
    advance(plant, timing, plant.n_ops)
    for position in range(plant.n_ops):
        goal.cost_at[position + 1] = goal.cost_at[position] + op_cost(plant, timing, goal, timing.order[position])
    survey(plant, trial, goal)


@entry
def metropolis(plant: Plant, trial: Trial, goal: Goal, heat: Heat, until_work: int) -> None:
    """Sweep along the list, so that each move finds most of the plan before it already timed."""
    timing = trial.timing
    while timing.work < until_work:
        timing.work += 1
        heat.cursor += 1
        kind = 10
        w0 = timing.work
        if heat.cursor >= plant.n_ops:
            heat.cursor = NONE
            _sort_by_start(plant, trial)
        else:
            op = trial.kept.order[heat.cursor]
            if goal.slack[op] > heat.critical_slack and below(trial, WHEEL) >= heat.off_chain:
                continue
            kind = heat.wheel[below(trial, WHEEL)]
            propose(plant, trial, kind, op)
        if trial.high == NONE:
            continue
        allowed = -heat.temperature * math.log((1 + below(trial, 1 << 30)) / (1 << 30))
        heat.stats[4 * kind] += 1
        if _affordable(plant, trial, goal, heat, allowed):
            heat.stats[4 * kind + 1] += 1
            if abs(goal.trial_cost_at[plant.n_ops] - goal.cost_at[plant.n_ops]) > heat.temperature / 2:
                heat.stats[4 * kind + 2] += 1
            _settle(plant, trial, goal)
        else:
            drop(plant, trial)
        heat.stats[4 * kind + 3] += timing.work - w0
