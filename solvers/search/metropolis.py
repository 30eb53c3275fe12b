"""The inner loop of annealing: propose, screen, time, and keep or drop."""

import math

from solvers.kernel.candidate import Candidate, below, drop, touch
from solvers.kernel.compiler.bundle import Bundle, Ints
from solvers.kernel.compiler.jit import entry, kernel
from solvers.kernel.problem_arrays import NONE, ProblemArrays
from solvers.search.cost import Goal
from solvers.search.move_cost import affordable, settle
from solvers.search.moves import WHEEL, propose


class MetropolisState(Bundle):
    """The temperature and the odds of the moves, and how far the sweep along the list has come."""

    temperature: float
    off_chain: int  # of WHEEL: the chance of moving an operation that is not critical
    wheel: Ints
    cursor: int


@kernel
def _sort_by_start(arrays: ProblemArrays, candidate: Candidate) -> None:
    """A list in the order of time keeps moves local. With crews the schedule may change, so this is a move too."""
    state = candidate.state
    for position in range(1, arrays.n_ops):
        op = state.order[position]
        place = position
        while place > 0 and candidate.start[state.order[place - 1]] > candidate.start[op]:
            state.order[place] = state.order[place - 1]
            state.position[state.order[place]] = place
            place -= 1
        if place != position:
            state.order[place] = op
            state.position[op] = place
            touch(candidate, place)
            touch(candidate, arrays.n_ops - 1)


@entry
def metropolis(arrays: ProblemArrays, candidate: Candidate, goal: Goal, walk: MetropolisState, until_work: int) -> None:
    """Make random moves at one temperature, and accept them by the Metropolis rule.

    It sweeps along the list, so that each move finds most of the plan before it already timed.
    """
    state = candidate.state
    while state.work < until_work:
        state.work += 1
        walk.cursor += 1
        if walk.cursor >= arrays.n_ops:
            walk.cursor = NONE
            _sort_by_start(arrays, candidate)
        else:
            op = candidate.kept.order[walk.cursor]
            if goal.slack[op] > goal.critical_slack and below(candidate, WHEEL) >= walk.off_chain:
                continue
            propose(arrays, candidate, walk.wheel[below(candidate, WHEEL)], op)
        if candidate.high == NONE:
            continue
        allowed = -walk.temperature * math.log((1 + below(candidate, 1 << 30)) / (1 << 30))
        if affordable(arrays, candidate, goal, allowed):
            settle(arrays, candidate, goal)
        else:
            drop(arrays, candidate)
