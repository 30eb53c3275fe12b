"""A smooth stand-in for the score, summed over operations so that a hopeless move can be given up early.

The score is a maximum, which most moves leave unchanged. The cost charges every job for the time by which it
passes a target a little better than the best plan.
"""

import numpy as np

from solvers.kernel.bundle import Bundle, Floats, Ints, zeros
from solvers.kernel.calendar import closed_between
from solvers.kernel.jit import inlined, kernel
from solvers.kernel.plant import NEVER, NONE, Plant
from solvers.kernel.score import hold_overrun
from solvers.kernel.timing import Timing
from solvers.search.trial import Trial

CLOSED_SHARE = 0.1  # what a closed minute counts for, against an open one


class Goal(Bundle):
    # For each operation; NEVER unless it may be the last of its job
    target: Ints  # what the search strives for
    limit: Ints  # what an earlier part of the score forbids
    promised: Ints
    target_weight: Floats
    limit_weight: Floats

    hold_weight: float
    late_weight: float
    tardiness_weight: float
    flow_weight: float
    setup_weight: float

    margin: float  # the delay of a critical operation, in minutes, at which a move is given up
    critical_slack: int

    # Of the kept solution
    cost_at: Floats  # of the operations before each position
    slack: Ints  # how much later an operation could end without pushing a job past its target
    worked: Ints  # its end, in the open minutes of its machine

    trial_cost_at: Floats


def new_goal(plant: Plant) -> Goal:
    n = plant.n_ops
    return Goal(
        **{name: zeros(n) for name in ("target", "limit", "promised", "slack", "worked")},
        **{name: np.ones(n) for name in ("target_weight", "limit_weight")},
        **{name: np.zeros(n + 1) for name in ("cost_at", "trial_cost_at")},
    )


@inlined
def worked(plant: Plant, timing: Timing, op: int) -> int:
    minutes: int = timing.end[op] - plant.closed_before[timing.window[op]]
    return minutes


@kernel
def _excess(plant: Plant, timing: Timing, op: int, bound: int) -> float:
    """A lot that misses Friday by ten minutes is nearly there, although it ends on Monday."""
    closed = closed_between(plant, plant.option_machine[timing.option[op]], timing.window[op], bound)
    return float(timing.end[op] - bound - closed * (1.0 - CLOSED_SHARE))


@inlined
def op_cost(plant: Plant, timing: Timing, goal: Goal, op: int) -> float:
    end = timing.end[op]
    cost = goal.flow_weight * worked(plant, timing, op)
    cost += goal.setup_weight * timing.setup_minutes[op]
    if end > goal.target[op]:
        cost += goal.target_weight[op] * _excess(plant, timing, op, goal.target[op])
    if end > goal.limit[op]:
        cost += goal.limit_weight[op] * _excess(plant, timing, op, goal.limit[op])
    if end > goal.promised[op]:
        cost += goal.late_weight + goal.tardiness_weight * (end - goal.promised[op])
    return float(cost + goal.hold_weight * (hold_overrun(plant, timing, op) + 100 * timing.stranded[op]))


@kernel
def survey(plant: Plant, trial: Trial, goal: Goal) -> None:
    """Find each operation's slack in the kept solution, which must be timed in full. No slack means critical."""
    timing = trial.timing
    for position in range(plant.n_ops - 1, -1, -1):
        op = timing.order[position]
        end = timing.end[op]
        slack = max(0, min(goal.target[op], goal.limit[op]) - end)
        if goal.late_weight > 0 and end <= goal.promised[op]:
            slack = min(slack, goal.promised[op] - end)
        elif goal.tardiness_weight >= 1:
            slack = min(slack, max(0, goal.promised[op] - end))
        if timing.stranded[op] or hold_overrun(plant, timing, op):
            slack = 0
        # A wait for a crew or a tool counts as part of the later operation, so that the chain runs through it.
        for link in range(plant.after_from[op], plant.after_from[op + 1]):
            later = plant.after[link]
            could_start = max(timing.ready[later], timing.setup_end[later])
            slack = min(slack, goal.slack[later] + could_start - end - plant.min_wait[later])
        later = trial.following[op]
        if later != NONE:
            slack = min(slack, goal.slack[later] + max(0, timing.ready[later] - timing.setup_end[later]))
        goal.slack[op] = min(slack, NEVER)
        goal.worked[op] = worked(plant, timing, op)
