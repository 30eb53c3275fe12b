"""Random moves of operations, campaigns and jobs. Each returns False if it does not apply."""

import numpy as np
from msgspec.structs import astuple

from solvers.kernel.bundle import Ints
from solvers.kernel.jit import entry, kernel
from solvers.kernel.plant import NONE, Plant
from solvers.params import MoveMix
from solvers.search.edits import (
    EARLIER,
    LATER,
    along_machine,
    assign,
    exchange,
    nearest_on,
    neighbour,
    option_on,
    put_beside,
    shift,
    trade_machines,
)
from solvers.search.neighbourhoods import toggle_early_major
from solvers.search.trial import Trial, below

# In the order of solvers.params.MoveMix
REORDER, REASSIGN, TRADE, JOIN_FAMILY, CAMPAIGN, SHIFT_JOB, FOLLOW_JOB, TRADE_JOBS, PRIORITY, CLEAN_EARLY = range(10)
WHEEL = 256


def wheel(mix: MoveMix) -> Ints:
    """WHEEL kinds of move, each as often as it should be drawn."""
    shares = np.cumsum(np.array(astuple(mix)) + 1e-9)
    return np.asarray(np.searchsorted(shares, (np.arange(WHEEL) + 0.5) / WHEEL * shares[-1]))


@kernel
def _side(trial: Trial) -> int:
    return LATER if below(trial, 2) else EARLIER


@kernel
def _distance(trial: Trial) -> int:
    """Mostly one or two, now and then dozens."""
    scale = 2
    while scale < 64 and below(trial, 5) < 2:
        scale *= 2
    return 1 + below(trial, scale)


@kernel
def _other_option(plant: Plant, trial: Trial, op: int) -> int:
    count = plant.option_from[op + 1] - plant.option_from[op]
    if count == 1:
        return NONE
    option: int = plant.option_from[op] + below(trial, count - 1)
    return option + 1 if option >= trial.kept.option[op] else option


@kernel
def _near(plant: Plant, trial: Trial, op: int, option: int) -> int:
    """An operation on another machine at about the same time."""
    other = nearest_on(plant, trial, plant.option_machine[option], trial.start[op])
    return along_machine(trial, other, _side(trial) * (_distance(trial) - 1))


@kernel
def _relative(plant: Plant, trial: Trial, op: int) -> int:
    """An operation of the same family and another job, near in time, on a machine that `op` can use."""
    option = plant.option_from[op] + below(trial, plant.option_from[op + 1] - plant.option_from[op])
    other = nearest_on(plant, trial, plant.option_machine[option], trial.start[op])
    side, skip = _side(trial), _distance(trial) // 2
    found = NONE
    while other != NONE:
        if plant.family[other] == plant.family[op] and plant.job[other] != plant.job[op]:
            found = other
            skip -= 1
            if skip < 0:
                break
        other = neighbour(trial, other, side)
    return found


@kernel
def _reorder(plant: Plant, trial: Trial, op: int) -> bool:
    side = _side(trial)
    other = along_machine(trial, op, side * _distance(trial))
    if other == NONE:
        return False
    if below(trial, 3):
        put_beside(plant, trial, op, other, side)
    else:
        put_beside(plant, trial, other, op, -side)
    return True


@kernel
def _reassign(plant: Plant, trial: Trial, op: int) -> bool:
    option = _other_option(plant, trial, op)
    if option == NONE:
        return False
    assign(trial, op, option)
    other = _near(plant, trial, op, option)
    if other != NONE and below(trial, 2):
        put_beside(plant, trial, op, other, _side(trial))
    return True


@kernel
def _trade(plant: Plant, trial: Trial, op: int) -> bool:
    option = _other_option(plant, trial, op)
    if option == NONE or below(trial, 3) == 0:
        other = along_machine(trial, op, _side(trial) * _distance(trial))
    else:
        other = _near(plant, trial, op, option)
    if other == NONE or not trade_machines(plant, trial, op, other):
        return False
    exchange(plant, trial, op, other)
    return True


@kernel
def _join(plant: Plant, trial: Trial, op: int, other: int, side: int) -> None:
    """Put an operation beside another one, on that one's machine if it can use it."""
    option = option_on(plant, op, plant.option_machine[trial.timing.option[other]])
    if option != NONE:
        assign(trial, op, option)
    put_beside(plant, trial, op, other, side)


@kernel
def _join_family(plant: Plant, trial: Trial, op: int) -> bool:
    other = _relative(plant, trial, op)
    if other == NONE:
        return False
    _join(plant, trial, op, other, _side(trial))
    return True


@kernel
def _campaign_end(plant: Plant, trial: Trial, op: int, side: int) -> int:
    """The last operation on that side in the same run of one family, within the campaign limit."""
    for _ in range(min(plant.max_campaign[trial.machine[op]], 8) - 1):
        other = neighbour(trial, op, side)
        if other == NONE or plant.family[other] != plant.family[op]:
            break
        op = other
    return op


@kernel
def _move_campaign(plant: Plant, trial: Trial, op: int) -> bool:
    side = _side(trial)
    lead = _campaign_end(plant, trial, op, side)
    tail = _campaign_end(plant, trial, lead, -side)
    option = _other_option(plant, trial, op) if below(trial, 2) else NONE
    other = along_machine(trial, lead, side * _distance(trial)) if option == NONE else _near(plant, trial, op, option)
    if lead == tail or other == NONE:
        return False
    other = _campaign_end(plant, trial, other, side)
    while True:
        _join(plant, trial, lead, other, side)
        if lead == tail:
            return True
        lead = neighbour(trial, lead, -side)


@kernel
def _shift_job(plant: Plant, trial: Trial, op: int) -> bool:
    first, stop = plant.job_from[plant.job[op]], plant.job_from[plant.job[op] + 1]
    side = _side(trial)
    other = along_machine(trial, op, side * _distance(trial))
    if stop - first == 1 or other == NONE:
        return False
    position = trial.timing.position
    places = position[other] - position[op]
    for step in range(stop - first):
        member = first + step if side == EARLIER else stop - 1 - step
        shift(plant, trial, member, position[member] + places)
    return True


@kernel
def _pair_jobs(plant: Plant, trial: Trial, op: int, other: int, side: int) -> bool:
    """Match the steps of two jobs by machine. Put each beside its match, or with no side let the two trade places."""
    if other == NONE or plant.job[op] == plant.job[other]:
        return False
    first, stop = plant.job_from[plant.job[op]], plant.job_from[plant.job[op] + 1]
    unmatched, other_stop = plant.job_from[plant.job[other]], plant.job_from[plant.job[other] + 1]
    if stop - first == 1:
        return False
    for member in range(first, stop):
        for match in range(unmatched, other_stop):
            if option_on(plant, member, trial.machine[match]) == NONE:
                continue
            if side:
                _join(plant, trial, member, match, side)
            else:
                trade_machines(plant, trial, member, match)
                exchange(plant, trial, member, match)
            unmatched = match + 1
            break
    return trial.high != NONE


@kernel
def _change_priority(plant: Plant, trial: Trial, op: int) -> bool:
    """Move within the list alone, which decides who gets a crew or a tool first."""
    if plant.first_stretch[trial.machine[op]] == NONE and plant.tool_from[op] == plant.tool_from[op + 1]:
        return False
    shift(plant, trial, op, trial.timing.position[op] + _side(trial) * (1 + below(trial, 8 * _distance(trial))))
    return trial.high != NONE


@entry
def propose(plant: Plant, trial: Trial, kind: int, op: int) -> bool:
    if kind == REORDER:
        return _reorder(plant, trial, op)
    if kind == REASSIGN:
        return _reassign(plant, trial, op)
    if kind == TRADE:
        return _trade(plant, trial, op)
    if kind == JOIN_FAMILY:
        return _join_family(plant, trial, op)
    if kind == CAMPAIGN:
        return _move_campaign(plant, trial, op)
    if kind == SHIFT_JOB:
        return _shift_job(plant, trial, op)
    if kind == FOLLOW_JOB:
        return _pair_jobs(plant, trial, op, _relative(plant, trial, op), _side(trial))
    if kind == TRADE_JOBS:
        return _pair_jobs(plant, trial, op, _relative(plant, trial, op), 0)
    if kind == PRIORITY:
        return _change_priority(plant, trial, op)
    return toggle_early_major(plant, trial, op)
