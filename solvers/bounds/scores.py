"""Find the least tardiness and makespan for which the operations' windows hold their work."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from solvers.bench import Bench
from solvers.bounds.groups import Group, crew_groups, machine_groups, working_windows
from solvers.bounds.windows import Load, Spans, chains_fit, find_earliest, load_fits
from solvers.kernel.arrays import window_fields
from solvers.kernel.bundle import Ints, zeros
from solvers.kernel.plant import NEVER, NONE, Plant
from solvers.kernel.timing import MAKESPAN, MAX_TARDINESS, OVERRUN
from solvers.requests import Score, Scored
from solvers.solutions import unpack


def lower_bound(bench: Bench, plan: Scored) -> Score:
    """`plan` is any plan: the bounds are sought below its score."""
    if not bench.plant.n_ops:
        return plan.score
    plant = bench.plant.changed(**window_fields(working_windows(bench.problem)))
    spans = Spans(
        order=unpack(plant, plan.solution).order,
        **{name: zeros(plant.n_ops) for name in ("earliest_start", "earliest_end", "latest_end")},
    )
    find_earliest(plant, spans)
    most = bench.parts(plan.score)
    sets, banks = machine_groups(bench.problem, plant)
    # A setup that needs no crew can use hours in which a run cannot.
    any_hour = (plant.run_crew > 0) & (plant.setup_crew == 0)
    groups = [replace(g, minor=0, major=0) if any_hour[g.calendars].any() else g for g in banks + sets]
    windows = _Windows(plant, spans, groups + crew_groups(bench.problem, plant))

    alone = np.maximum.reduceat(spans.earliest_end, plant.job_from[:-1])
    late_alone = np.maximum(0, alone - plant.promised)
    tardiness = windows.least_delay(plant.promised, most[MAX_TARDINESS])
    parts = (
        0,
        max(windows.least_delay(plant.deadline, most[OVERRUN]), int(np.maximum(0, alone - plant.deadline).sum())),
        tardiness,
        windows.least_delay(zeros(plant.n_jobs), most[MAKESPAN]),
        max(min(tardiness, 1), int(np.count_nonzero(late_alone))),
        max(tardiness, int(late_alone.sum())),
        sum(_least_cleaning(plant, bank) for bank in banks),
    )
    return bench.ranked(parts)


class _Windows:
    def __init__(self, plant: Plant, spans: Spans, groups: list[Group]) -> None:
        self._plant, self._spans = plant, spans
        lots = zeros(plant.n_families)
        self._loads = [(group, self._load(group, lots)) for group in groups if len(group.ops)]

    def _load(self, group: Group, lots: Ints) -> Load:
        return Load(
            n_calendars=len(group.calendars),
            calendars=group.calendars,
            n_ops=len(group.ops),
            ops=group.ops,
            minutes=group.minutes,
            starts=np.sort(self._spans.earliest_start[group.ops]),
            minor=group.minor,
            major=group.major,
            campaign=group.campaign,
            capacity=zeros(len(group.ops)),
            lots=lots,
        )

    def least_delay(self, dates: Ints, most: int) -> int:
        """The least delay on all jobs' dates that passes every test. Most groups are cleared by one look."""

        def chains(delay: int) -> bool:
            self._spans.latest_end[:] = np.minimum(dates + delay, NEVER)[self._plant.job]
            return chains_fit(self._plant, self._spans)

        def chains_and(group: Group, load: Load, delay: int) -> bool:
            return chains(delay) and self._holds(group, load)

        least = _first(chains, 0, most)
        chains(least)
        for group, load in self._loads:
            if least < most and not self._holds(group, load):
                least = _first(partial(chains_and, group, load), least + 1, most)
                chains(least)
        return least

    def _holds(self, group: Group, load: Load) -> bool:
        by_end = np.argsort(self._spans.latest_end[group.ops], kind="stable")
        load.ops, load.minutes = group.ops[by_end], group.minutes[by_end]
        return load_fits(self._plant, self._spans, load)


def _first(passes: Callable[[int], bool], low: int, high: int) -> int:
    return low + bisect_left(range(low, high), True, key=passes)


def _least_cleaning(plant: Plant, bank: Group) -> int:
    """Every operation has a setup, and every campaign a major one, but for what the machines start with."""
    machines = np.array(bank.calendars)
    clean = int(((plant.family[plant.n_ops + machines] == NONE) | (plant.set_up_for[machines] != NONE)).sum())
    campaigns = int((-(-np.bincount(plant.family[bank.ops]) // bank.campaign)).sum())
    open_campaigns = int(np.isin(plant.family[plant.n_ops + machines], plant.family[bank.ops]).sum())
    majors = max(0, campaigns - clean - open_campaigns)
    return max(0, len(bank.ops) - clean) * bank.minor + majors * (bank.major - bank.minor)
