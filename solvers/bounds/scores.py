"""Find the least tardiness and makespan for which the operations' windows hold their work."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from solvers.bounds.groups import Group, crew_groups, machine_groups, working_windows
from solvers.bounds.windows import Load, Spans, chains_fit, find_earliest, load_fits
from solvers.evaluation.evaluator import Evaluator
from solvers.kernel.compiler.bundle import Ints, zeros
from solvers.kernel.constraints.calendars import window_fields
from solvers.kernel.encoding import unpack
from solvers.kernel.problem_arrays import NEVER, NONE, ProblemArrays
from solvers.kernel.state import MAKESPAN, MAX_TARDINESS, OVERRUN
from solvers.model.tasks import Score, Scored


def lower_bound(evaluator: Evaluator, plan: Scored) -> Score:
    """A lower bound on each part of the score. `plan` is any plan: the bounds are sought below its score.

    Binary search finds the least delay of the dates at which no test of chains or of capacity fails.
    """
    if not evaluator.arrays.n_ops:
        return plan.score
    arrays = evaluator.arrays.changed(**window_fields(working_windows(evaluator.problem)))
    spans = Spans(
        order=unpack(arrays, plan.solution).order,
        **{name: zeros(arrays.n_ops) for name in ("earliest_start", "earliest_end", "latest_end")},
    )
    find_earliest(arrays, spans)
    most = evaluator.parts(plan.score)
    sets, banks = machine_groups(evaluator.problem, arrays)
    # A setup that needs no crew can use hours in which a run cannot.
    any_hour = (arrays.run_crew > 0) & (arrays.setup_crew == 0)
    groups = [replace(g, minor=0, major=0) if any_hour[g.calendars].any() else g for g in banks + sets]
    windows = _Windows(arrays, spans, groups + crew_groups(evaluator.problem, arrays))

    alone = np.maximum.reduceat(spans.earliest_end, arrays.job_from[:-1])
    late_alone = np.maximum(0, alone - arrays.promised)
    tardiness = windows.least_delay(arrays.promised, most[MAX_TARDINESS])
    parts = (
        0,
        max(windows.least_delay(arrays.deadline, most[OVERRUN]), int(np.maximum(0, alone - arrays.deadline).sum())),
        tardiness,
        windows.least_delay(zeros(arrays.n_jobs), most[MAKESPAN]),
        max(min(tardiness, 1), int(np.count_nonzero(late_alone))),
        max(tardiness, int(late_alone.sum())),
        sum(_least_cleaning(arrays, bank) for bank in banks),
    )
    return evaluator.ranked(parts)


class _Windows:
    def __init__(self, arrays: ProblemArrays, spans: Spans, groups: list[Group]) -> None:
        self._arrays = arrays
        self._spans = spans
        lots = zeros(arrays.n_families)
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
            self._spans.latest_end[:] = np.minimum(dates + delay, NEVER)[self._arrays.job]
            return chains_fit(self._arrays, self._spans)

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
        load.ops = group.ops[by_end]
        load.minutes = group.minutes[by_end]
        return load_fits(self._arrays, self._spans, load)


def _first(passes: Callable[[int], bool], low: int, high: int) -> int:
    return low + bisect_left(range(low, high), True, key=passes)


def _least_cleaning(arrays: ProblemArrays, bank: Group) -> int:
    """Every operation has a setup, and every campaign a major one, but for what the machines start with."""
    machines = np.array(bank.calendars)
    clean = int(((arrays.family[arrays.n_ops + machines] == NONE) | (arrays.set_up_for[machines] != NONE)).sum())
    lots = np.bincount(arrays.family[bank.ops])
    campaigns = int(((lots + bank.campaign - 1) // bank.campaign).sum())
    open_campaigns = int(np.isin(arrays.family[arrays.n_ops + machines], arrays.family[bank.ops]).sum())
    majors = max(0, campaigns - clean - open_campaigns)
    return max(0, len(bank.ops) - clean) * bank.minor + majors * (bank.major - bank.minor)
