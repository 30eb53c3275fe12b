"""Find the least tardiness and makespan for which the operations' windows hold their work."""

from bisect import bisect_left
from collections.abc import Callable
from functools import partial

import numpy as np

from solvers.bounds.further_kpis import least_flow_time, least_shortfall, least_weighted_tardiness
from solvers.bounds.groups import Group, Resources
from solvers.bounds.one_machine import MachineSequences
from solvers.bounds.tardiness import least_lateness
from solvers.bounds.windows import Load, Spans, chains_fit, find_earliest, load_fits
from solvers.evaluation.evaluator import Evaluator
from solvers.kernel.compiler.bundle import Ints, zeros
from solvers.kernel.constraints.calendars import window_fields
from solvers.kernel.encoding import unpack
from solvers.kernel.move_price import worth_of_parts
from solvers.kernel.problem_arrays import NEVER, ProblemArrays
from solvers.kernel.state import (
    ANY_OVERRUN,
    FLOW_TIME,
    LATE_JOBS,
    MAKESPAN,
    MARGIN_SHORTFALL,
    MAX_TARDINESS,
    MOST_PARTS,
    OVERRUN,
    PRICED,
    TOTAL_TARDINESS,
    WEIGHTED_TARDINESS,
)
from solvers.model.tasks import Score, Scored


def lower_bound(evaluator: Evaluator, plan: Scored) -> Score:
    """A lower bound on each part of the score. `plan` is any plan: the bounds are sought below its score.

    Binary search finds the least delay of the dates at which no test of chains, capacity or sequences fails.
    """
    if not evaluator.arrays.n_ops:
        return plan.score
    resources = Resources(evaluator.problem, evaluator.arrays)
    arrays = evaluator.arrays.changed(**window_fields(resources.calendars))
    spans = Spans(
        order=unpack(arrays, plan.solution).order,
        first_setup=resources.setups.first * resources.counts_setups[arrays.option_machine],
        **{name: zeros(arrays.n_ops) for name in ("earliest_start", "earliest_end", "latest_end", "tail")},
    )
    find_earliest(arrays, spans)
    most = evaluator.parts(plan.score)
    windows = _Windows(arrays, spans, resources)

    alone = np.maximum.reduceat(spans.earliest_end, arrays.job_from[:-1])
    late_alone = np.maximum(0, alone - arrays.promised)
    tardiness = windows.least_delay(arrays.promised, most[MAX_TARDINESS])
    late_jobs, total_tardiness = least_lateness(arrays, spans, resources.groups, late_alone)
    parts = (
        0,
        max(windows.least_delay(arrays.deadline, most[OVERRUN]), int(np.maximum(0, alone - arrays.deadline).sum())),
        tardiness,
        windows.least_delay(zeros(arrays.n_jobs), most[MAKESPAN]),
        max(min(tardiness, 1), late_jobs),
        max(tardiness, total_tardiness),
        resources.setup_time,
    )
    further = dict.fromkeys(range(ANY_OVERRUN, MOST_PARTS), 0)
    if MARGIN_SHORTFALL in arrays.ranking:
        into_margin = windows.least_delay(_margin_from(arrays), min(arrays.margin, most[MARGIN_SHORTFALL]))
        further[MARGIN_SHORTFALL] = least_shortfall(arrays, alone, into_margin, parts[LATE_JOBS])
    if WEIGHTED_TARDINESS in arrays.ranking:
        further[WEIGHTED_TARDINESS] = least_weighted_tardiness(arrays, late_alone, parts[TOTAL_TARDINESS])
    if FLOW_TIME in arrays.ranking:
        further[FLOW_TIME] = least_flow_time(arrays, spans.order, alone)
    further[ANY_OVERRUN] = min(1, parts[OVERRUN])
    further[PRICED] = worth_of_parts(arrays, (*parts, *further.values()))
    return evaluator.ranked((*parts, *further.values()))


def _margin_from(arrays: ProblemArrays) -> Ints:
    return np.where(arrays.promised == NEVER, NEVER, arrays.promised - arrays.margin)


class _Windows:
    """The tests of whether all jobs can keep given dates."""

    def __init__(self, arrays: ProblemArrays, spans: Spans, resources: Resources) -> None:
        self._arrays = arrays
        self._spans = spans
        self._machine_bank = resources.machine_bank
        self._scratch = {
            "lots": zeros(len(arrays.option_machine)),
            "setups": zeros(arrays.n_machines),
            "longest_setup": zeros(arrays.n_machines),
        }
        sequences = MachineSequences(arrays, spans, resources.setups, resources.counts_setups)
        single = [machine for machine in sequences.machines if resources.one_at_a_time[machine]]
        self._tests = [partial(self._holds, group, self._load(group)) for group in resources.groups]
        self._tests += [partial(sequences.may_fit, machine) for machine in single]

    def _load(self, group: Group) -> Load:
        return Load(
            n_calendars=len(group.calendars),
            calendars=group.calendars,
            n_ops=len(group.ops),
            ops=group.ops,
            demand=group.demand,
            starts=np.sort(self._spans.earliest_start[group.ops]),
            machines_in=np.bincount(self._machine_bank[group.machines], minlength=self._arrays.n_machines),
            opening_saving=int(group.demand.opening_saving[group.machines].sum()),
            capacity=zeros(len(group.ops)),
            **self._scratch,
        )

    def least_delay(self, dates: Ints, most: int) -> int:
        """The least delay on all jobs' dates that passes every test. Most tests are passed at the first try."""

        def chains(delay: int) -> bool:
            self._spans.latest_end[:] = np.minimum(dates + delay, NEVER)[self._arrays.job]
            return chains_fit(self._arrays, self._spans)

        def chains_and(test: Callable[[], bool], delay: int) -> bool:
            return chains(delay) and test()

        least = _first(chains, 0, most)
        chains(least)
        for test in self._tests:
            if least < most and not test():
                least = _first(partial(chains_and, test), least + 1, most)
                chains(least)
        return least

    def _holds(self, group: Group, load: Load) -> bool:
        by_end = np.argsort(self._spans.latest_end[group.ops], kind="stable")
        load.ops = group.ops[by_end]
        return load_fits(self._arrays, self._spans, load)


def _first(passes: Callable[[int], bool], low: int, high: int) -> int:
    return low + bisect_left(range(low, high), True, key=passes)
