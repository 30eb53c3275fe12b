"""The inner loop of annealing: propose, screen, time, and keep or drop."""

import math

from solvers.kernel.candidate import Candidate, below, drop, touch
from solvers.kernel.compiler.bundle import Bundle, Ints
from solvers.kernel.compiler.jit import entry, kernel
from solvers.kernel.problem_arrays import NONE, ProblemArrays
from solvers.search.cost import Goal
from solvers.search.move_cost import affordable, settle
from solvers.search.moves import WHEEL, propose


class Heat(Bundle):
    temperature: float
    off_chain: int  # of WHEEL: the chance of moving an operation that is not critical
    wheel: Ints
    cursor: int


@kernel
def _sort_by_start(arrays: ProblemArrays, candidate: Candidate) -> None:
    """A list in the order of time keeps moves local. With crews the schedule may change, so this is a move too."""
    state = candidate.state
    for position in range(1, arrays.n_ops):
        op, place = state.order[position], position
        while place > 0 and candidate.start[state.order[place - 1]] > candidate.start[op]:
            state.order[place] = state.order[place - 1]
            state.position[state.order[place]] = place
            place -= 1
        if place != position:
            state.order[place], state.position[op] = op, place
            touch(candidate, place)
            touch(candidate, arrays.n_ops - 1)


@entry
def metropolis(arrays: ProblemArrays, candidate: Candidate, goal: Goal, heat: Heat, until_work: int) -> None:
    """Sweep along the list, so that each move finds most of the plan before it already timed."""
    state = candidate.state
    while state.work < until_work:
        state.work += 1
        heat.cursor += 1
        if heat.cursor >= arrays.n_ops:
            heat.cursor = NONE
            _sort_by_start(arrays, candidate)
        else:
            op = candidate.kept.order[heat.cursor]
            if goal.slack[op] > goal.critical_slack and below(candidate, WHEEL) >= heat.off_chain:
                continue
            propose(arrays, candidate, heat.wheel[below(candidate, WHEEL)], op)
        if candidate.high == NONE:
            continue
        allowed = -heat.temperature * math.log((1 + below(candidate, 1 << 30)) / (1 << 30))
        if affordable(arrays, candidate, goal, allowed):
            settle(arrays, candidate, goal)
        else:
            drop(arrays, candidate)
