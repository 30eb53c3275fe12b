"""The inner loop of annealing: propose, screen, time, and keep or drop."""

import math

from solvers.kernel.candidate import Candidate, below, drop
from solvers.kernel.compiler.bundle import Bundle, Ints
from solvers.kernel.compiler.jit import entry, kernel
from solvers.kernel.problem_arrays import NONE, ProblemArrays
from solvers.search.cost import Goal
from solvers.search.edits import sort_list
from solvers.search.move_cost import affordable, settle
from solvers.search.moves import WHEEL, propose
from solvers.search.urgency import Urgency, sort_by_urgency


class MetropolisState(Bundle):
    """The temperature and the odds of the moves, and how far the sweep along the list has come."""

    temperature: float
    off_chain: int  # of WHEEL: the chance of moving an operation that is not critical
    wheel: Ints
    cursor: int
    urgency: Urgency


@kernel
def _sort(arrays: ProblemArrays, candidate: Candidate, goal: Goal, walk: MetropolisState) -> None:
    """A list in the order of time keeps moves local, but with crews it also says who gets them first."""
    if arrays.n_stretches:
        sort_by_urgency(arrays, candidate, goal, walk.urgency)
    else:
        sort_list(arrays, candidate, candidate.start)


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
            _sort(arrays, candidate, goal, walk)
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
