"""The inner loop: moves around the operations that are critical, new or out of place."""

import math

from solvers.algorithms.steady.waits import (
    Waits,
    free_chain,
    free_job,
    nudge,
    put_back,
    put_job_back,
    set_release,
    undo_releases,
)
from solvers.kernel.candidate import Candidate, below, drop, evaluate
from solvers.kernel.compiler.bundle import Bundle, Ints
from solvers.kernel.compiler.jit import entry, kernel
from solvers.kernel.problem_arrays import NONE, ProblemArrays
from solvers.kernel.score import beats, measure
from solvers.search.cost import Goal
from solvers.search.move_cost import affordable, settle
from solvers.search.moves import WHEEL, propose

UNSCREENED_ODDS = 20  # one in so many moves is timed in full at once
NUDGE_ODDS = 8


class Walk(Bundle):
    """The temperature and the odds of the moves, and how far the sweep along the list has come."""

    temperature: float
    only_better: int  # 1 to keep a move only if its score is better
    wheel: Ints
    cursor: int
    is_tried: Ints  # for each operation, whether moves are made around it
    untouched_odds: int  # one in so many of those in place and not critical is tried, as it may hold a crew or a tool
    waits: Waits
    without_holds: ProblemArrays


@kernel
def _is_out_of_place(arrays: ProblemArrays, candidate: Candidate, op: int) -> bool:
    return bool(candidate.start[op] != arrays.planned_start[op] or candidate.machine[op] != arrays.planned_machine[op])


@kernel
def _propose(arrays: ProblemArrays, candidate: Candidate, goal: Goal, walk: Walk, op: int) -> None:
    waits = walk.waits
    is_critical = goal.slack[op] == 0
    kind = below(candidate, 16)
    if arrays.planned_start[op] != NONE and below(candidate, NUDGE_ODDS) == 0:
        nudge(arrays, candidate, waits, op)
    elif kind < 4 and arrays.planned_start[op] != NONE and _is_out_of_place(arrays, candidate, op):
        if kind == 0:
            set_release(arrays, candidate, waits, op, waits.planned_release[op])
        elif kind == 1:
            put_job_back(arrays, candidate, waits, op)
        else:
            put_back(arrays, candidate, waits, op)
    elif kind < 6 and is_critical:
        free_chain(arrays, candidate, waits, op)
    elif propose(arrays, candidate, walk.wheel[below(candidate, WHEEL)], op):
        if kind >= 12 and is_critical:
            free_job(arrays, candidate, waits, op)
        elif kind >= 9:
            set_release(arrays, candidate, waits, op, waits.own_release[op])


@kernel
def _accepts(arrays: ProblemArrays, candidate: Candidate, goal: Goal, walk: Walk) -> bool:
    if walk.only_better:
        evaluate(arrays, candidate)
        return beats(arrays, candidate.state.score, candidate.kept.score)
    allowed = -walk.temperature * math.log((1 + below(candidate, 1 << 30)) / (1 << 30))
    if arrays.has_holds and below(candidate, UNSCREENED_ODDS):
        # Settling hold times takes a whole pass. With the old delays, most bad moves show after a few operations.
        hold_weight = goal.hold_weight
        goal.hold_weight = 0.0
        is_promising = affordable(walk.without_holds, candidate, goal, allowed)
        goal.hold_weight = hold_weight
        if not is_promising:
            return False
    return affordable(arrays, candidate, goal, allowed)


@entry
def sweep(arrays: ProblemArrays, candidate: Candidate, goal: Goal, walk: Walk, until_work: int) -> None:
    """Make random moves at one temperature, along the list."""
    state = candidate.state
    waits = walk.waits
    while state.work < until_work:
        state.work += 1
        walk.cursor = (walk.cursor + 1) % arrays.n_ops
        op = candidate.kept.order[walk.cursor]
        if not walk.is_tried[op]:
            continue
        is_critical = goal.slack[op] == 0
        if not (is_critical or _is_out_of_place(arrays, candidate, op)) and below(candidate, walk.untouched_odds):
            continue
        waits.edits = 0
        _propose(arrays, candidate, goal, walk, op)
        if candidate.high == NONE:
            continue
        if not _accepts(arrays, candidate, goal, walk):
            undo_releases(arrays, waits)
            drop(arrays, candidate)
            continue
        measure(arrays, state)
        if beats(arrays, state.score, candidate.best.score):
            for other in range(arrays.n_ops):
                waits.best_release[other] = arrays.release[other]
        settle(arrays, candidate, goal)
