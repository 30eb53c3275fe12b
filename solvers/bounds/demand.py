"""The least minutes that each operation takes from a kind of resource, for its run and for its setup."""

import numpy as np

from solvers.bounds.changeovers import LeastSetups
from solvers.kernel.compiler.bundle import Bundle, Ints, zeros
from solvers.kernel.problem_arrays import NEVER, NONE, ProblemArrays
from solvers.model.problem import Problem


class Demand(Bundle):
    """The minutes that operations take from machines, from workers or from tools, whichever machines they run on."""

    # For each operation. Its run takes `run` or more, and its run and setup together `run + setup` or more.
    run: Ints
    setup: Ints
    change: Ints  # on top of `setup`, for the first lot of a series
    major: Ints  # on top of `setup`, for the first lot of each further campaign
    series: Ints
    campaign: Ints
    bank: Ints  # names its machines, with all that are alternatives to them

    # For each machine: the most that it saves by being clean, set up or in a campaign when the plan opens
    opening_saving: Ints


def shares_of_loads(problem: Problem, arrays: ProblemArrays) -> Ints:
    """For each option, its minutes times its share of a full load. A load takes no less than the sum of these."""
    capacity = {machine.id: machine.capacity for machine in problem.machines if machine.capacity}
    if not capacity:
        return arrays.option_minutes
    shares = [
        min(1, op.size / capacity[name]) if name in capacity else 1
        for _, op in problem.operations()
        for name in op.times
    ]
    minutes: Ints = (arrays.option_minutes * np.array(shares)).astype(np.int64)
    return minutes


def least_demand(
    arrays: ProblemArrays, setups: LeastSetups, bank: Ints, run_minutes: Ints, setup_weight: Ints
) -> Demand:
    """The demand if each option's run takes so much, and a minute of a setup on each machine has this weight."""
    machine = arrays.option_machine

    def least(setup_minutes: Ints | int) -> Ints:
        return np.minimum.reduceat(run_minutes + setup_weight[machine] * setup_minutes, arrays.option_from[:-1])

    run = least(0)
    usual = least(setups.any_kind)
    setup = usual - run
    change = _least_of_series(setups.series, least(setups.change) - usual)
    major = _least_of_series(setups.series, least(setups.major) - usual)
    return Demand(
        run=run,
        setup=setup,
        change=change,
        major=major,
        series=setups.series,
        campaign=setups.campaign,
        bank=bank,
        opening_saving=_opening_saving(arrays, setup, change),
    )


def least_setup_total(demand: Demand, machine_bank: Ints) -> int:
    """The least demand of all setups together. `machine_bank` has the bank of each machine."""
    _, first, lots = np.unique(demand.series, return_index=True, return_counts=True)
    further_campaigns = (lots - 1) // demand.campaign[first]
    totals = zeros(len(machine_bank))
    np.add.at(totals, demand.bank, demand.setup)
    np.add.at(totals, demand.bank[first], demand.change[first] + further_campaigns * demand.major[first])
    np.subtract.at(totals, machine_bank, demand.opening_saving)
    return int(np.maximum(0, totals).sum())


def _least_of_series(series: Ints, values: Ints) -> Ints:
    least = np.full(series.max() + 1, NEVER)
    np.minimum.at(least, series, values)
    return least[series]


def _opening_saving(arrays: ProblemArrays, setup: Ints, change: Ints) -> Ints:
    op = np.repeat(np.arange(arrays.n_ops), np.diff(arrays.option_from))
    machine = arrays.option_machine
    last_family = arrays.family[arrays.n_ops + machine]
    needs_none = (last_family == NONE) | (arrays.set_up_for[machine] != NONE)
    goes_on = last_family == arrays.family[op]
    saving = zeros(arrays.n_machines)
    np.maximum.at(saving, machine, np.select([needs_none, goes_on], [(setup + change)[op], change[op]]))
    return saving
