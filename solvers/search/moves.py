"""Random moves of operations, campaigns and jobs. Each returns False if it does not apply."""

import numpy as np
from msgspec.structs import astuple

from solvers.kernel.candidate import Candidate, below, touch
from solvers.kernel.compiler.bundle import Ints
from solvers.kernel.compiler.jit import entry, kernel
from solvers.kernel.constraints.same_machine import option_on
from solvers.kernel.fitting import needs_trials
from solvers.kernel.problem_arrays import NONE, ProblemArrays
from solvers.model.params import MoveMix
from solvers.search.edits import (
    EARLIER,
    LATER,
    along_machine,
    assign,
    exchange,
    nearest_on,
    neighbour,
    put_beside,
    shift,
    trade_machines,
)
from solvers.search.limit_moves import change_any_flag, share_load
from solvers.search.neighbourhoods import toggle_early_major

# In the order of solvers.model.params.MoveMix
REORDER, REASSIGN, TRADE, JOIN_FAMILY, CAMPAIGN, SHIFT_JOB, FOLLOW_JOB, TRADE_JOBS, PRIORITY, CLEAN_EARLY = range(10)
WHEEL = 256
LIMIT_MOVE_ODDS = 8


def wheel(mix: MoveMix) -> Ints:
    """A roulette wheel: WHEEL kinds of move, each as often as it should be drawn."""
    shares = np.cumsum(np.array(astuple(mix)) + 1e-9)
    return np.asarray(np.searchsorted(shares, (np.arange(WHEEL) + 0.5) / WHEEL * shares[-1]))


@kernel
def _side(candidate: Candidate) -> int:
    return LATER if below(candidate, 2) else EARLIER


@kernel
def _distance(candidate: Candidate) -> int:
    """Mostly one or two, now and then dozens."""
    scale = 2
    while scale < 64 and below(candidate, 5) < 2:
        scale *= 2
    return 1 + below(candidate, scale)


@kernel
def _other_option(arrays: ProblemArrays, candidate: Candidate, op: int) -> int:
    count = arrays.option_from[op + 1] - arrays.option_from[op]
    if count == 1:
        return NONE
    option: int = arrays.option_from[op] + below(candidate, count - 1)
    return option + 1 if option >= candidate.kept.option[op] else option


@kernel
def _near(arrays: ProblemArrays, candidate: Candidate, op: int, option: int) -> int:
    """An operation on another machine at about the same time."""
    other = nearest_on(arrays, candidate, arrays.option_machine[option], candidate.start[op])
    return along_machine(candidate, other, _side(candidate) * (_distance(candidate) - 1))


@kernel
def _relative(arrays: ProblemArrays, candidate: Candidate, op: int) -> int:
    """An operation of the same family and another job, near in time, on a machine that `op` can use."""
    option = arrays.option_from[op] + below(candidate, arrays.option_from[op + 1] - arrays.option_from[op])
    other = nearest_on(arrays, candidate, arrays.option_machine[option], candidate.start[op])
    side = _side(candidate)
    skip = _distance(candidate) // 2
    found = NONE
    while other != NONE:
        if arrays.family[other] == arrays.family[op] and arrays.job[other] != arrays.job[op]:
            found = other
            skip -= 1
            if skip < 0:
                break
        other = neighbour(candidate, other, side)
    return found


@kernel
def _reorder(arrays: ProblemArrays, candidate: Candidate, op: int) -> bool:
    side = _side(candidate)
    other = along_machine(candidate, op, side * _distance(candidate))
    if other == NONE:
        return False
    if below(candidate, 3):
        put_beside(arrays, candidate, op, other, side)
    else:
        put_beside(arrays, candidate, other, op, -side)
    return True


@kernel
def _reassign(arrays: ProblemArrays, candidate: Candidate, op: int) -> bool:
    option = _other_option(arrays, candidate, op)
    if option == NONE:
        return False
    assign(arrays, candidate, op, option)
    other = _near(arrays, candidate, op, option)
    if other != NONE and below(candidate, 2):
        put_beside(arrays, candidate, op, other, _side(candidate))
    return True


@kernel
def _trade(arrays: ProblemArrays, candidate: Candidate, op: int) -> bool:
    option = _other_option(arrays, candidate, op)
    if option == NONE or below(candidate, 3) == 0:
        other = along_machine(candidate, op, _side(candidate) * _distance(candidate))
    else:
        other = _near(arrays, candidate, op, option)
    if other == NONE or not trade_machines(arrays, candidate, op, other):
        return False
    exchange(arrays, candidate, op, other)
    return True


@kernel
def _join(arrays: ProblemArrays, candidate: Candidate, op: int, other: int, side: int) -> None:
    """Put an operation beside another one, on that one's machine if it can use it."""
    option = option_on(arrays, op, arrays.option_machine[candidate.state.option[other]])
    if option != NONE:
        assign(arrays, candidate, op, option)
    put_beside(arrays, candidate, op, other, side)


@kernel
def _join_family(arrays: ProblemArrays, candidate: Candidate, op: int) -> bool:
    other = _relative(arrays, candidate, op)
    if other == NONE:
        return False
    _join(arrays, candidate, op, other, _side(candidate))
    return True


@kernel
def _campaign_end(arrays: ProblemArrays, candidate: Candidate, op: int, side: int) -> int:
    """The last operation on that side in the same run of one family, within the campaign limit."""
    for _ in range(min(arrays.max_campaign[candidate.machine[op]], 8) - 1):
        other = neighbour(candidate, op, side)
        if other == NONE or arrays.family[other] != arrays.family[op]:
            break
        op = other
    return op


@kernel
def _move_campaign(arrays: ProblemArrays, candidate: Candidate, op: int) -> bool:
    side = _side(candidate)
    lead = _campaign_end(arrays, candidate, op, side)
    tail = _campaign_end(arrays, candidate, lead, -side)
    option = _other_option(arrays, candidate, op) if below(candidate, 2) else NONE
    if option == NONE:
        other = along_machine(candidate, lead, side * _distance(candidate))
    else:
        other = _near(arrays, candidate, op, option)
    if lead == tail or other == NONE:
        return False
    other = _campaign_end(arrays, candidate, other, side)
    while True:
        _join(arrays, candidate, lead, other, side)
        if lead == tail:
            return True
        lead = neighbour(candidate, lead, -side)


@kernel
def _shift_job(arrays: ProblemArrays, candidate: Candidate, op: int) -> bool:
    first = arrays.job_from[arrays.job[op]]
    stop = arrays.job_from[arrays.job[op] + 1]
    side = _side(candidate)
    other = along_machine(candidate, op, side * _distance(candidate))
    if stop - first == 1 or other == NONE:
        return False
    position = candidate.state.position
    places = position[other] - position[op]
    for step in range(stop - first):
        member = first + step if side == EARLIER else stop - 1 - step
        shift(arrays, candidate, member, position[member] + places)
    return True


@kernel
def _pair_jobs(arrays: ProblemArrays, candidate: Candidate, op: int, other: int, side: int) -> bool:
    """Match the steps of two jobs by machine. Put each beside its match, or with no side let the two trade places."""
    if other == NONE or arrays.job[op] == arrays.job[other]:
        return False
    first = arrays.job_from[arrays.job[op]]
    stop = arrays.job_from[arrays.job[op] + 1]
    unmatched = arrays.job_from[arrays.job[other]]
    other_stop = arrays.job_from[arrays.job[other] + 1]
    if stop - first == 1:
        return False
    for member in range(first, stop):
        for match in range(unmatched, other_stop):
            if option_on(arrays, member, candidate.machine[match]) == NONE:
                continue
            if side:
                _join(arrays, candidate, member, match, side)
            else:
                trade_machines(arrays, candidate, member, match)
                exchange(arrays, candidate, member, match)
            unmatched = match + 1
            break
    return candidate.high != NONE


@kernel
def _change_priority(arrays: ProblemArrays, candidate: Candidate, op: int) -> bool:
    """Move within the list alone, which decides who gets a crew, a tool, a room or a batch first."""
    machine = candidate.machine[op]
    holds_tools = arrays.tool_from[op] < arrays.tool_from[op + 1]
    if arrays.first_stretch[machine] == NONE and not holds_tools and not needs_trials(arrays, op, machine):
        return False
    side = _side(candidate)
    places = 1 + below(candidate, 8 * _distance(candidate))
    shift(arrays, candidate, op, candidate.state.position[op] + side * places)
    return candidate.high != NONE


@kernel
def _move_for_limits(arrays: ProblemArrays, candidate: Candidate, op: int) -> bool:
    """Now and then, such a move takes the place of the one that was drawn."""
    draw = below(candidate, LIMIT_MOVE_ODDS)
    if 2 * draw >= LIMIT_MOVE_ODDS and candidate.state.flags[op]:
        candidate.state.flags[op] = 0  # they were chosen for the place that it is about to leave
        touch(candidate, candidate.state.position[op])
    if draw == 1 and arrays.has_loads:
        return share_load(arrays, candidate, op, _relative(arrays, candidate, op))
    return draw == 0 and change_any_flag(arrays, candidate, op)


@entry
def propose(arrays: ProblemArrays, candidate: Candidate, kind: int, op: int) -> bool:
    """Make a random move of this kind around an operation, without timing it. False if there is none."""
    if arrays.has_limits and arrays.is_limited[op] and _move_for_limits(arrays, candidate, op):
        return True
    if kind == REORDER:
        return _reorder(arrays, candidate, op)
    if kind == REASSIGN:
        return _reassign(arrays, candidate, op)
    if kind == TRADE:
        return _trade(arrays, candidate, op)
    if kind == JOIN_FAMILY:
        return _join_family(arrays, candidate, op)
    if kind == CAMPAIGN:
        return _move_campaign(arrays, candidate, op)
    if kind == SHIFT_JOB:
        return _shift_job(arrays, candidate, op)
    if kind == FOLLOW_JOB:
        return _pair_jobs(arrays, candidate, op, _relative(arrays, candidate, op), _side(candidate))
    if kind == TRADE_JOBS:
        return _pair_jobs(arrays, candidate, op, _relative(arrays, candidate, op), 0)
    if kind == PRIORITY:
        return _change_priority(arrays, candidate, op)
    return toggle_early_major(arrays, candidate, op)
