"""Price a move by the smooth cost, and give it up as soon as it is sure or likely to cost too much."""

import math

from solvers.kernel.candidate import Candidate, below, keep_move
from solvers.kernel.compiler.jit import entry, inlined, kernel, shared
from solvers.kernel.constraints.blocking import drop_delay
from solvers.kernel.forward import advance, advance_with_delays, retime, start_retiming
from solvers.kernel.problem_arrays import NONE, ProblemArrays
from solvers.kernel.score import measure
from solvers.kernel.state import INFEASIBLE, OVERRUN, rewind
from solvers.search.cost import Goal, op_cost, survey, worked

BLOCK = 8  # operations timed between two looks at the cost
FRESH_ODDS = 16  # one in so many moves finds all delays behind it afresh
UNSCREENED_ODDS = 4  # one in so many moves may delay anything, while the plan breaks a rule


@inlined
def _has_changed(candidate: Candidate, op: int) -> bool:
    state = candidate.state
    kept = candidate.kept
    is_moved = state.start[op] != candidate.start[op] or state.option[op] != kept.option[op]
    return bool(is_moved or state.flags[op] != kept.flags[op])


@kernel
def _drop_delays(arrays: ProblemArrays, candidate: Candidate) -> None:
    """Mostly only those of the jobs at the move's two ends. Others would come out differently, and hide its effect."""
    state = candidate.state
    start_retiming(arrays, state, candidate.low, candidate.low if below(candidate, FRESH_ODDS) else arrays.n_ops)
    for position in (candidate.low, candidate.high):
        job = arrays.job[state.order[position]]
        for op in range(arrays.job_from[job], arrays.job_from[job + 1]):
            if candidate.low <= state.position[op] <= candidate.high:
                drop_delay(arrays, state, op)


@kernel
def _affordable_under_limits(arrays: ProblemArrays, candidate: Candidate, goal: Goal, allowed: float) -> bool:
    """`affordable`, where delays are many. It finds them as it goes, and mostly leaves those behind the move alone."""
    state = candidate.state
    n = arrays.n_ops
    advance(arrays, state, candidate.low)
    rewind(state, candidate.low)
    if arrays.has_holds:
        _drop_delays(arrays, candidate)
    # Keeping a limit may be worth any delay, and may need no run to start at another time.
    is_broken = candidate.kept.score[INFEASIBLE] + candidate.kept.score[OVERRUN] > 0
    changed = is_broken and below(candidate, UNSCREENED_ODDS) == 0
    margin = math.inf if changed else goal.margin + max(0.0, allowed)
    position = candidate.low
    goal.trial_cost_at[position] = goal.cost_at[position]
    while position < n:
        if position >= state.placed:
            if arrays.has_holds:
                advance_with_delays(arrays, state, min(n, position + BLOCK), n)
            else:
                advance(arrays, state, min(n, position + BLOCK))
            if state.placed < candidate.low:
                candidate.low = state.placed
                goal.trial_cost_at[state.placed] = goal.cost_at[state.placed]
            position = min(position, state.placed)
            continue
        op = state.order[position]
        position += 1
        cost = goal.trial_cost_at[position] = goal.trial_cost_at[position - 1] + op_cost(arrays, state, goal, op)
        if position <= candidate.high + 1:
            changed |= _has_changed(candidate, op)
        else:
            gain = max(0.0, goal.cost_at[position] - cost) if is_broken else 0.0
            if not changed or worked(arrays, state, op) - goal.worked[op] - goal.slack[op] > margin + gain:
                return False
            cost += goal.lasting_share * (goal.cost_at[n] - goal.cost_at[position])
        if cost > goal.cost_at[n] + allowed:
            return False
    return changed


@shared
def _price_under_limits(arrays: ProblemArrays, candidate: Candidate, goal: Goal, allowed: float) -> None:
    """A function of its own, so that the callers of `affordable` neither compile it nor pay for its size."""
    goal.is_affordable = candidate.high != NONE and _affordable_under_limits(arrays, candidate, goal, allowed)


@entry
def affordable(arrays: ProblemArrays, candidate: Candidate, goal: Goal, allowed: float) -> bool:
    """Whether the move changes the plan and costs at most `allowed` extra. Timing stops once that is unlikely."""
    state = candidate.state
    n = arrays.n_ops
    candidate.evaluations += 1
    if arrays.has_limits:
        _price_under_limits(arrays, candidate, goal, allowed)
        return bool(goal.is_affordable)
    stop = max(candidate.high, goal.last_counted) + 1
    advance(arrays, state, candidate.low)
    if arrays.has_holds:
        candidate.low = retime(arrays, state, candidate.low, n)
    else:
        rewind(state, candidate.low)
    cost = goal.cost_at[candidate.low]
    ceiling = goal.cost_at[n] + allowed
    lasting = 0.0
    changed = False
    margin = goal.margin + max(0.0, allowed)
    for position in range(candidate.low, stop):
        if position >= state.placed:
            advance(arrays, state, min(stop, position + BLOCK))
        op = state.order[position]
        cost += op_cost(arrays, state, goal, op)
        goal.trial_cost_at[position + 1] = cost
        if position <= candidate.high:
            changed |= _has_changed(candidate, op)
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
    keep_move(arrays, candidate)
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
