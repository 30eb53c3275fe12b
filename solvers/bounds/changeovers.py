"""The least setup before each operation on each of its machines, from the cleans and the changeover tables."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from solvers.kernel.compiler.bundle import Ints
from solvers.kernel.problem_arrays import NONE, ProblemArrays
from solvers.model.problem import InitialState, Machine, Problem
from solvers.model.setups import major_minutes


@dataclass(frozen=True)
class LeastSetups:
    """Setups that no sequence can undercut, and the lots that can share a campaign.

    A *series* is the operations of one family that are linked by machines that they have in common. Only the lots of
    one series can be in one campaign. A lot that can join another's load needs no setup of its own, unless it is the
    first of its series.

    Attributes:
        any_kind: For each option, the least minutes of its setup.
        major: The same if it begins a campaign.
        change: The same if it follows another family.
        first: The least minutes of all setups up to its run, given how its machine begins the plan.
        series: For each operation, the number of its series.
        campaign: For each operation, the most lots in a campaign of its series.
    """

    any_kind: Ints
    major: Ints
    change: Ints
    first: Ints
    series: Ints
    campaign: Ints


def least_setups(problem: Problem, arrays: ProblemArrays) -> LeastSetups:
    """The least setups of a problem's operations."""
    option_family = np.repeat(arrays.family[: arrays.n_ops], np.diff(arrays.option_from))
    pairs, option_pair, lots = np.unique(
        arrays.option_machine * arrays.n_families + option_family, return_inverse=True, return_counts=True
    )
    names = (job.family_of(op) for job, op in problem.operations())
    family_name = dict(zip(arrays.family.tolist(), names, strict=False))
    lots_on: list[dict[str, int]] = [{} for _ in problem.machines]
    pair_machine, pair_family = np.divmod(pairs, arrays.n_families)
    for machine, family, count in zip(pair_machine.tolist(), pair_family.tolist(), lots.tolist(), strict=True):
        lots_on[machine][family_name[family]] = count
    rows = [row for own in zip(problem.machines, lots_on, strict=True) for row in _setups_into(*own)]
    percent = np.array([least_percent(machine) for machine in problem.machines])[arrays.option_machine]
    any_kind, major, change = -(-np.array(rows, np.int64)[option_pair].T * percent // 100)
    last_family = arrays.family[arrays.n_ops + arrays.option_machine]
    needs_none = (last_family == NONE) | (arrays.set_up_for[arrays.option_machine] != NONE)
    first = np.select([needs_none, last_family == option_family], [0, any_kind], change)
    takes_loads = np.array([machine.capacity is not None for machine in problem.machines])[arrays.option_machine]
    any_kind, major = (np.where(takes_loads, 0, minutes) for minutes in (any_kind, major))

    series = _series(arrays, option_pair)
    campaign = np.zeros(len(pairs), np.int64)
    np.maximum.at(campaign, series, arrays.max_campaign[pair_machine])
    op_series = series[option_pair[arrays.option_from[:-1]]]
    return LeastSetups(any_kind, major, change, first, op_series, campaign[op_series])


def closing_minutes(problem: Problem) -> int:
    """The closing cleans that every plan has: of the machines that are dirty already, or that a step must run on."""
    opening = problem.opening or InitialState()
    steps = (op for _, op in problem.operations() if len(op.times) == 1 and op.id not in opening.markers)
    dirty = {name for op in steps for name in op.times}
    dirty.update(m.id for m in problem.machines if m.last_family is not None and m.id not in opening.cleaned_at)
    owing = (machine for machine in problem.machines if machine.max_dirty_hold is not None and machine.id in dirty)
    return sum(min(machine.ways_to_clean(machine.major_clean).values()) for machine in owing)


def least_percent(machine: Machine) -> int:
    """The share of a clean's minutes that the fastest crew needs."""
    return min(machine.ways_to_clean(100).values())


def _series(arrays: ProblemArrays, option_pair: Ints) -> Ints:
    """The series of each pair of a machine and a family. The pairs of one operation's options are in one series."""
    series = np.arange(option_pair.max() + 1)
    while True:
        own = series[option_pair]
        lowest = np.repeat(np.minimum.reduceat(own, arrays.option_from[:-1]), np.diff(arrays.option_from))
        if np.array_equal(own, lowest):
            return series
        np.minimum.at(series, own, lowest)
        np.minimum.at(series, option_pair, lowest)
        series = series[series]


def _setups_into(machine: Machine, lots: dict[str, int]) -> list[tuple[int, int, int]]:
    """For each family that has lots on the machine: its least setup, its least major one, and its least change."""
    changes = _least_changes(machine, lots)
    rows = []
    for family, count in lots.items():
        again = major_minutes(machine, family, family)
        change = changes.get(family, again)
        if count == 1 and family != machine.last_family:
            rows.append((change, change, change))
        else:
            rows.append((min(machine.minor_clean, again, change), min(again, change), change))
    return rows


def _least_changes(machine: Machine, lots: dict[str, int]) -> dict[str, int]:
    """The shortest setup into each family from another that can be on the machine. Without another it is left out."""
    sources = set(lots)
    if machine.last_family is not None:
        sources.add(machine.last_family)
    least: dict[str, int] = {}
    listed: Counter[str] = Counter()
    for source in sources & machine.changeovers.keys():
        row = machine.changeovers[source]
        listed.update(row.keys() - {source})
        for family, minutes in row.items():
            if family != source and minutes < least.get(family, minutes + 1):
                least[family] = minutes
    for family in lots:
        if listed[family] < len(sources) - 1:
            least[family] = min(least.get(family, machine.major_clean), machine.major_clean)
    return least
