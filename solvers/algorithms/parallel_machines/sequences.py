"""Each machine's sequence with its times and costs, and the price of a sequence that is made of runs of these.

Times are in each machine's open time. The cost is a smooth stand-in for a maximum: every minute past a target counts,
weighted by how long the search has been missing that target.
"""

import numpy as np

from solvers.kernel.compiler.bundle import Bundle, Floats, Ints
from solvers.kernel.compiler.jit import inlined, kernel
from solvers.kernel.constraints.setups import setup_between, setup_or_penalty
from solvers.kernel.problem_arrays import NONE, ProblemArrays
from solvers.search.objective import Objective, job_cost
from solvers.search.open_time import ALWAYS_OPEN, FAR, Calendars, end_time, unbroken_from


class MachineSequences(Bundle):
    """The solution. Node `n_ops + machine` stands for a machine before its first operation."""

    calendars: Calendars
    n_movable: int
    movable: Ints
    option_on: Ints  # by `op * n_machines + machine`, or NONE
    jobs_ended: Ints  # for each operation: its own job, and the jobs of no minutes that follow it
    is_rigid: int  # a delay moves all that follows by as much, and only a machine's end costs anything
    work_weight: float
    most_draws: int  # of places for one move

    # For each option
    release: Ints
    target: Ints  # FAR if the machine's own target covers it
    free_until: Ints  # an end up to here costs nothing

    # For each machine, `stride` slots: its node, then its operations
    stride: int
    slots: Ints
    last_slot: Ints
    machine_target: Ints
    machine_cost: Floats
    machine_excess: Ints

    # For each node
    machine: Ints
    slot: Ints
    setup: Ints
    end: Ints
    campaign: Ints
    cost: Floats  # of its machine up to and with it
    pressure: Floats

    # The runs of slots that a move strings together, each as its first slot and the one after its last
    runs: Ints
    scratch: Ints
    work: int

    best_value: float
    best_machine: Ints
    best_slot: Ints


@kernel
def _fit(arrays: ProblemArrays, own: MachineSequences, machine: int, free: int, setup: int, option: int) -> int:
    calendar = own.calendars.of_machine[machine]
    clean = unbroken_from(arrays, own.calendars, calendar, free, setup) + setup
    return unbroken_from(
        arrays, own.calendars, calendar, max(clean, own.release[option]), arrays.option_minutes[option]
    )


@inlined
def _append(
    arrays: ProblemArrays,
    own: MachineSequences,
    objective: Objective,
    machine: int,
    last: int,
    campaign: int,
    free: int,
    op: int,
) -> tuple[int, int, float]:
    """The end, the campaign and the cost of an operation behind a node."""
    option = own.option_on[op * arrays.n_machines + machine]
    setup, campaign = setup_or_penalty(arrays, machine, arrays.family[last], campaign, arrays.family[op])
    calendar = own.calendars.of_machine[machine]
    start = max(free + setup, own.release[option])
    if calendar != ALWAYS_OPEN and not arrays.resumable[machine]:
        start = _fit(arrays, own, machine, free, setup, option)
    end = start + arrays.option_minutes[option]
    cost = own.work_weight * (setup + arrays.option_minutes[option]) + objective.setup_weight * setup
    if end > own.free_until[option]:
        if objective.is_maximum:
            cost += own.pressure[op] * (end - own.target[option])
        else:
            by_clock = end if calendar == ALWAYS_OPEN else end_time(arrays, own.calendars, calendar, end)
            cost += own.jobs_ended[op] * job_cost(objective, arrays.job[op], by_clock)
    return end, campaign, cost


@inlined
def _end_cost(arrays: ProblemArrays, own: MachineSequences, machine: int, end: int) -> float:
    cost: float = own.pressure[arrays.n_ops + machine] * max(0, end - own.machine_target[machine])
    return cost


@kernel
def price(
    arrays: ProblemArrays,
    own: MachineSequences,
    objective: Objective,
    machine: int,
    kept: int,
    runs: int,
    stop: int,
    ceiling: float,
) -> float:
    """The cost of a machine that keeps its slots before `kept`, and goes on with `own.runs[runs:stop]`.

    Infinite if it cannot run them, or as soon as the cost is sure to pass the ceiling.
    """
    last = own.slots[kept - 1]
    free = own.end[last]
    campaign = own.campaign[last]
    cost = own.cost[last]
    for run in range(runs, stop, 2):
        run_stop = own.runs[run + 1]
        for slot in range(own.runs[run], run_stop):
            op = own.slots[slot]
            if own.option_on[op * arrays.n_machines + machine] == NONE:
                return np.inf
            free, campaign, added = _append(arrays, own, objective, machine, last, campaign, free, op)
            cost += added
            last = op
            own.work += 1
            if own.machine[op] == machine and campaign == own.campaign[op] and free >= own.end[op] - FAR * own.is_rigid:
                final = own.slots[run_stop - 1]
                least = cost + own.cost[final] - own.cost[op]
                if own.is_rigid or free == own.end[op]:
                    free += own.end[final] - own.end[op]
                    campaign = own.campaign[final]
                    cost = least
                    last = final
                    break
                if least > ceiling:
                    return np.inf
            elif cost > ceiling:
                return np.inf
    return float(cost + _end_cost(arrays, own, machine, free))


@kernel
def time_machine(arrays: ProblemArrays, own: MachineSequences, objective: Objective, machine: int) -> None:
    """Work out the times, the cost and the excess of a machine's sequence."""
    last = arrays.n_ops + machine
    excess = -FAR
    for slot in range(machine * own.stride + 1, own.last_slot[machine] + 1):
        op = own.slots[slot]
        end, campaign, cost = _append(arrays, own, objective, machine, last, own.campaign[last], own.end[last], op)
        own.machine[op] = machine
        own.slot[op] = slot
        own.setup[op] = setup_between(arrays, machine, last, op)
        own.end[op] = end
        own.campaign[op] = campaign
        own.cost[op] = own.cost[last] + cost
        excess = max(
            excess, end - min(own.target[own.option_on[op * arrays.n_machines + machine]], own.machine_target[machine])
        )
        last = op
        own.work += 1
    own.machine_cost[machine] = own.cost[last] + _end_cost(arrays, own, machine, own.end[last])
    own.machine_excess[machine] = excess
