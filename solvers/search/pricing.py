"""Price a move by the smooth cost, and give it up as soon as it is sure or likely to cost too much."""

from solvers.kernel.forward import advance
from solvers.kernel.holds import retime
from solvers.kernel.jit import entry
from solvers.kernel.plant import Plant
from solvers.kernel.score import measure
from solvers.kernel.timing import rewind
from solvers.search.cost import Goal, op_cost, survey, worked
from solvers.search.trial import Trial, keep

BLOCK = 8  # operations timed between two looks at the cost


@entry
def affordable(plant: Plant, trial: Trial, goal: Goal, allowed: float) -> bool:
    """Time the move for as long as it may still cost no more than `allowed` extra."""
    timing, n = trial.timing, plant.n_ops
    trial.evaluations += 1
    advance(plant, timing, trial.low)
    if plant.has_holds:
        trial.low = retime(plant, timing, trial.low, n)
    else:
        rewind(timing, trial.low)
    cost, ceiling, changed = goal.cost_at[trial.low], goal.cost_at[n] + allowed, False
    margin = goal.margin + max(0.0, allowed)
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
    return changed


@entry
def settle(plant: Plant, trial: Trial, goal: Goal) -> None:
    """Keep a move that was affordable."""
    for position in range(trial.low + 1, plant.n_ops + 1):
        goal.cost_at[position] = goal.trial_cost_at[position]
    measure(plant, trial.timing)
    keep(plant, trial)
    survey(plant, trial, goal)
    trial.timing.work += plant.n_ops // 2


@entry
def reprice(plant: Plant, trial: Trial, goal: Goal) -> None:
    """Cost the kept solution afresh, after the goal has changed."""
    timing = trial.timing
    advance(plant, timing, plant.n_ops)
    for position in range(plant.n_ops):
        goal.cost_at[position + 1] = goal.cost_at[position] + op_cost(plant, timing, goal, timing.order[position])
    survey(plant, trial, goal)
