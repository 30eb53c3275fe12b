"""Price a move by the smooth cost, and give it up as soon as it is sure or likely to cost too much."""

import math

from solvers.kernel.candidate import Candidate, keep
from solvers.kernel.compiler.jit import entry
from solvers.kernel.forward import advance, retime
from solvers.kernel.problem_arrays import ProblemArrays
from solvers.kernel.score import measure
from solvers.kernel.state import INFEASIBLE, OVERRUN, rewind
from solvers.search.cost import Goal, op_cost, survey, worked

BLOCK = 8  # operations timed between two looks at the cost


@entry
def affordable(arrays: ProblemArrays, candidate: Candidate, goal: Goal, allowed: float) -> bool:
    """Whether the move changes the plan and costs at most `allowed` extra. Timing stops once that is unlikely."""
    state = candidate.state
    n = arrays.n_ops
    candidate.evaluations += 1
    stop = max(candidate.high, goal.last_counted) + 1
    advance(arrays, state, candidate.low)
    if arrays.has_holds:
        candidate.low = retime(arrays, state, candidate.low, n)
    else:
        rewind(state, candidate.low)
    cost = goal.cost_at[candidate.low]
    ceiling = goal.cost_at[n] + allowed
    lasting = 0.0
    # Keeping a machine's limit may be worth any delay, and may need no run to start at another time.
    changed = arrays.has_limits > 0 and candidate.kept.score[INFEASIBLE] + candidate.kept.score[OVERRUN] > 0
    margin = math.inf if changed else goal.margin + max(0.0, allowed)
    for position in range(candidate.low, stop):
        if position >= state.placed:
            advance(arrays, state, min(stop, position + BLOCK))
        op = state.order[position]
        cost += op_cost(arrays, state, goal, op)
        goal.trial_cost_at[position + 1] = cost
        if position <= candidate.high:
            changed |= state.start[op] != candidate.start[op] or state.option[op] != candidate.kept.option[op]
            changed |= state.early_major[op] != candidate.kept.early_major[op]
        elif not changed or worked(arrays, state, op) - goal.worked[op] - goal.slack[op] > margin:
            return False
        if position > candidate.high:
            lasting = goal.lasting_share * (goal.cost_at[n] - goal.cost_at[position + 1])
        if cost + lasting > ceiling:
            return False
    if changed:
        advance(arrays, state, n)
        for position in range(stop, n):
            goal.trial_cost_at[position + 1] = cost
    return changed


@entry
def settle(arrays: ProblemArrays, candidate: Candidate, goal: Goal) -> None:
    """Keep a move that was affordable."""
    for position in range(candidate.low + 1, arrays.n_ops + 1):
        goal.cost_at[position] = goal.trial_cost_at[position]
    measure(arrays, candidate.state)
    keep(arrays, candidate)
    survey(arrays, candidate, goal)
    candidate.state.work += arrays.n_ops // 2


@entry
def reprice(arrays: ProblemArrays, candidate: Candidate, goal: Goal) -> None:
    """Cost the kept solution afresh, after the goal has changed."""
    state = candidate.state
    advance(arrays, state, arrays.n_ops)
    for position in range(arrays.n_ops):
        goal.cost_at[position + 1] = goal.cost_at[position] + op_cost(arrays, state, goal, state.order[position])
    survey(arrays, candidate, goal)
