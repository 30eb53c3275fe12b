"""The arrangements to begin with, when a planner has put runs somewhere else."""

from collections.abc import Iterator, Mapping

import numpy as np

from orchestrator.workflows.edit.arrangement import JUST, Arrangement, PlannedRuns
from solvers.evaluation.evaluator import Evaluator
from solvers.kernel.constraints.loads import NO_LOADS
from solvers.kernel.problem_arrays import NEVER, ProblemArrays

Moves = Mapping[int, tuple[int, int]]  # for an operation, its new option and the start that it wants


def first_tries(evaluator: Evaluator, planned: PlannedRuns, moves: Moves) -> Iterator[Arrangement]:
    """Each gives the moved runs their places, and makes another guess at how the rest should follow."""
    in_turn = Arrangement(evaluator, planned)
    for op, (option, start) in moves.items():
        in_turn.wanted[op] = start
        if option != planned.option[op]:
            in_turn.reassign(op, option)
    inserted = in_turn.copied()
    for op, (option, start) in sorted(moves.items(), key=lambda move: move[1][1]):
        # It joins a load that starts then, and goes ahead of any other run.
        takes_loads = _takes_loads(evaluator.arrays, evaluator.arrays.option_machine.item(option))
        inserted.place(op, start + JUST if takes_loads else start - JUST)
    yield inserted.copied()
    for follow in (_close_gaps, _take_tied_steps_along, _move_up):
        if follow(evaluator, planned, moves, other := inserted.copied()):
            yield other
    if all(option == planned.option[op] and start > planned.start[op] for op, (option, start) in moves.items()):
        yield in_turn
    inserted.by_time = True
    yield inserted


def _takes_loads(arrays: ProblemArrays, machine: int) -> bool:
    return bool(arrays.has_loads and arrays.capacity[machine] != NO_LOADS)


def _close_gaps(evaluator: Evaluator, planned: PlannedRuns, moves: Moves, arrangement: Arrangement) -> bool:
    """The runs that a run has passed on its machine move up into the time that it has left, as in a swap."""
    arrays = evaluator.arrays
    machines = arrays.option_machine[planned.option]
    ready = arrays.release.copy()
    np.maximum.at(ready, evaluator.link_target, planned.end[arrays.before] + arrays.link_wait)
    is_free = arrays.pinned_start == NEVER
    closed = False
    for op, (option, start) in moves.items():
        end = start + arrays.option_minutes[option]
        is_passed = is_free & (machines == machines[op]) & (planned.start > planned.start[op]) & (planned.start < end)
        if option != planned.option[op] or not is_passed.any():
            continue
        gap = planned.start[is_passed].min() - planned.start[op]
        for other in np.flatnonzero(is_passed).tolist():
            sooner = max(planned.start[other] - gap, ready[other])
            if sooner < planned.start[other] and sooner + planned.end[other] - planned.start[other] <= start:
                arrangement.wanted[other] = sooner
                arrangement.bring_forward(other, sooner)
                closed = True
    return closed


def _move_up(evaluator: Evaluator, planned: PlannedRuns, moves: Moves, arrangement: Arrangement) -> bool:
    """A delayed lot leaves gaps on all its machines. The work that it lets pass may start sooner, and fill them."""
    arrays = evaluator.arrays
    is_free = arrays.pinned_start == NEVER
    is_free[list(moves)] = False
    delayed = False
    for op, (option, start) in moves.items():
        if (delay := start - planned.start[op]) <= 0:
            continue
        follows = np.zeros(arrays.n_ops, bool)
        follows[op] = True
        while (new := follows[arrays.before] & ~follows[evaluator.link_target]).any():
            follows[evaluator.link_target[new]] = True
        passes = (planned.start > planned.start[op]) & (planned.start < planned.end[follows].max() + delay)
        arrangement.wanted[passes & is_free & ~follows] = 0
        arrangement.put_off([op], start + arrays.option_minutes[option] - JUST)
        delayed = True
    return delayed


def _take_tied_steps_along(evaluator: Evaluator, planned: PlannedRuns, moves: Moves, arrangement: Arrangement) -> bool:
    """The steps that a hold time or a blocked machine ties to a moved run go with it, as far as they must."""
    arrays = evaluator.arrays
    earlier = arrays.before
    later = evaluator.link_target
    blocks = arrays.no_buffer[arrays.option_machine[arrangement.option[earlier]]] > 0
    waited = planned.start[later] - planned.end[earlier]
    longest = np.where(blocks, waited, np.maximum(arrays.link_hold, waited))
    minutes = planned.end - planned.start
    settled = {*moves, *np.flatnonzero(arrays.pinned_start != NEVER).tolist()}
    wanted = arrangement.wanted
    pending = list(moves)
    taken = False
    while pending:
        op = pending.pop()
        for link in np.flatnonzero((earlier == op) | (later == op)).tolist():
            first = earlier.item(link)
            second = later.item(link)
            excess = wanted[second] - wanted[first] - minutes[first] - longest[link]
            other, shift = (second, -excess) if first == op else (first, excess)
            if excess > 0 and other not in settled:
                wanted[other] = max(arrays.release[other], wanted[other] + shift)
                arrangement.place(other, wanted[other] - JUST)
                settled.add(other)
                pending.append(other)
                taken = True
    return taken
