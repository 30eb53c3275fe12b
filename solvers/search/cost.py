"""A smooth stand-in for the score, summed over operations so that a hopeless move can be given up early.

The score is a maximum, which most moves leave unchanged. The cost charges every job for the time by which it
passes a target a little better than the best plan.
"""

import numpy as np

from solvers.kernel.candidate import Candidate
from solvers.kernel.compiler.bundle import Bundle, Floats, Ints, zeros
from solvers.kernel.compiler.jit import inlined, kernel
from solvers.kernel.constraints.calendars import closed_between
from solvers.kernel.constraints.hold_times import hold_overrun
from solvers.kernel.move_price import PER_MINUTE, price_of_move
from solvers.kernel.problem_arrays import NEVER, NONE, ProblemArrays
from solvers.kernel.state import ScheduleState

CLOSED_SHARE = 0.1  # what a closed minute counts for, against an open one


class Goal(Bundle):
    """The targets and weights of the smooth cost, and its values for the kept solution."""

    # For each operation; NEVER unless it may be the last of its job
    target: Ints  # what the search strives for
    limit: Ints  # what an earlier part of the score forbids
    promised: Ints
    target_weight: Floats
    limit_weight: Floats

    hold_weight: float
    late_weight: float
    tardiness_weight: float
    priority_weight: float  # on top of that, for each unit of the job's priority
    spare: int  # the problem's margin, if it counts
    shortfall_weight: float
    flow_weight: float
    setup_weight: float
    planned_setup_weight: float  # in place of the two above, for an operation of the reference plan

    # With a reference plan, the operations that cost nothing for now, and the last position of any other
    is_ahead: Ints
    last_counted: int

    margin: float  # the delay of a critical operation, in minutes, at which a move is given up
    critical_slack: int
    lasting_share: float  # of the cost behind a move: what no move is expected to remove

    # Of the kept solution
    cost_at: Floats  # of the operations before each position
    slack: Ints  # how much later an operation could end without pushing a job past its target
    worked: Ints  # its end, in the open minutes of its machine

    trial_cost_at: Floats
    is_affordable: int


def new_goal(arrays: ProblemArrays) -> Goal:
    """A goal with its arrays allocated, for `Steering` to fill in."""
    n = arrays.n_ops
    return Goal(
        **{name: zeros(n) for name in ("target", "limit", "promised", "is_ahead", "slack", "worked")},
        **{name: np.ones(n) for name in ("target_weight", "limit_weight")},
        **{name: np.zeros(n + 1) for name in ("cost_at", "trial_cost_at")},
    )


@inlined
def worked(arrays: ProblemArrays, state: ScheduleState, op: int) -> int:
    """The end of an operation, in the open minutes of its machine."""
    minutes: int = state.end[op] - arrays.closed_before[state.window[op]]
    return minutes


@kernel
def _excess(arrays: ProblemArrays, state: ScheduleState, op: int, bound: int) -> float:
    """A lot that misses Friday by ten minutes is nearly there, although it ends on Monday."""
    closed = closed_between(arrays, arrays.option_machine[state.option[op]], state.window[op], bound)
    return float(state.end[op] - bound - closed * (1.0 - CLOSED_SHARE))


@kernel
def _closing_cost(arrays: ProblemArrays, state: ScheduleState, goal: Goal) -> float:
    """What the closing of the machines adds. It counts with the last operation of the list."""
    setup_weight = goal.planned_setup_weight if arrays.has_reference else goal.setup_weight
    cost = 0.0
    for closing in range(arrays.n_ops, arrays.n_ops + arrays.n_machines):
        cost += goal.hold_weight * (state.overrun[closing] + 100 * state.infeasible[closing])
        cost += setup_weight * state.setup_minutes[closing]
    return cost


@inlined
def op_cost(arrays: ProblemArrays, state: ScheduleState, goal: Goal, op: int) -> float:
    """What one timed operation adds to the smooth cost."""
    end = state.end[op]
    if arrays.has_reference and goal.is_ahead[op]:
        return 0.0
    if arrays.has_reference and arrays.planned_start[op] != NONE:
        cost = price_of_move(arrays, state, op) / PER_MINUTE + goal.planned_setup_weight * state.setup_minutes[op]
    else:
        cost = goal.flow_weight * worked(arrays, state, op) + goal.setup_weight * state.setup_minutes[op]
    if end > goal.target[op]:
        cost += goal.target_weight[op] * _excess(arrays, state, op, goal.target[op])
    if end > goal.limit[op]:
        cost += goal.limit_weight[op] * _excess(arrays, state, op, goal.limit[op])
    if end + goal.spare > goal.promised[op]:
        late = end - goal.promised[op]
        cost += goal.shortfall_weight * (goal.spare + min(0, late))
        if late > 0:
            weight = goal.tardiness_weight + goal.priority_weight * arrays.priority[arrays.job[op]]
            cost += goal.late_weight + weight * late
    if not (arrays.has_holds | arrays.has_limits | state.infeasible[op]):
        return float(cost)
    if arrays.has_limits:
        cost += goal.hold_weight * state.overrun[op]
        if state.position[op] == arrays.n_ops - 1:
            cost += _closing_cost(arrays, state, goal)
    overrun = hold_overrun(arrays, state, op)
    return float(cost + goal.hold_weight * (overrun + 100 * state.infeasible[op]))


@kernel
def _slack_by_lags(arrays: ProblemArrays, state: ScheduleState, goal: Goal, op: int) -> int:
    slack = NEVER
    for link in range(arrays.takers_end[op], arrays.after_from[op + 1]):
        later = arrays.after[link]
        could_start = max(state.ready[later], state.setup_end[later])
        spare = could_start - state.end[op] - arrays.link_wait[arrays.after_link[link]]
        slack = min(slack, goal.slack[later] + max(0, spare))
    return slack


@inlined
def _breaks_limit(arrays: ProblemArrays, candidate: Candidate, op: int) -> bool:
    """Whether the turnaround before the operation, or the one after it, has an overrun or is infeasible."""
    state = candidate.state
    later = candidate.following[op]
    if later == NONE:
        later = arrays.n_ops + candidate.machine[op]
    return bool(state.overrun[op] or state.overrun[later] or state.infeasible[later])


@inlined
def _slack_by_more_rules(arrays: ProblemArrays, candidate: Candidate, goal: Goal, op: int) -> int:
    """What hold times, the limits of machines and lags leave of an operation's slack."""
    if hold_overrun(arrays, candidate.state, op) or (arrays.has_limits and _breaks_limit(arrays, candidate, op)):
        return 0
    return _slack_by_lags(arrays, candidate.state, goal, op) if arrays.n_lags else NEVER


@kernel
def survey(arrays: ProblemArrays, candidate: Candidate, goal: Goal) -> None:
    """Find each operation's slack in the kept solution, which must be timed in full. No slack means critical."""
    state = candidate.state
    goal.last_counted = arrays.n_ops - 1
    while goal.last_counted and goal.is_ahead[state.order[goal.last_counted]]:
        goal.last_counted -= 1
    has_more_rules = arrays.has_holds or arrays.has_limits or arrays.n_lags
    for position in range(arrays.n_ops - 1, -1, -1):
        op = state.order[position]
        end = state.end[op]
        slack = max(0, min(goal.target[op], goal.limit[op]) - end)
        if goal.spare:
            slack = min(slack, max(0, goal.promised[op] - goal.spare - end))
        elif goal.late_weight > 0 and end <= goal.promised[op]:
            slack = min(slack, goal.promised[op] - end)
        elif goal.tardiness_weight >= 1 or goal.priority_weight > 0:
            slack = min(slack, max(0, goal.promised[op] - end))
        if state.infeasible[op]:
            slack = 0
        elif has_more_rules:
            slack = min(slack, _slack_by_more_rules(arrays, candidate, goal, op))
        # A wait for a crew or a tool counts as part of the later operation, so that the chain runs through it.
        for link in range(arrays.after_from[op], arrays.takers_end[op]):
            later = arrays.after[link]
            could_start = max(state.ready[later], state.setup_end[later])
            slack = min(slack, goal.slack[later] + could_start - end - arrays.min_wait[later])
        later = candidate.following[op]
        if later != NONE:
            slack = min(slack, goal.slack[later] + max(0, state.ready[later] - state.setup_end[later]))
        goal.slack[op] = min(slack, NEVER)
        goal.worked[op] = worked(arrays, state, op)
