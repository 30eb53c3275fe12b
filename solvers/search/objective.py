"""The score as one number for each job's end, for the methods that time a plan by themselves."""

import numpy as np

from solvers.evaluation.evaluator import Evaluator
from solvers.kernel.compiler.bundle import Bundle, Floats, Ints, zeros
from solvers.kernel.compiler.jit import inlined
from solvers.kernel.problem_arrays import ProblemArrays
from solvers.kernel.state import (
    LATE_JOBS,
    MAKESPAN,
    MARGIN_SHORTFALL,
    MAX_TARDINESS,
    OVERRUN,
    SETUP_TIME,
    TOTAL_TARDINESS,
    WEIGHTED_TARDINESS,
)
from solvers.model.tasks import Score, SearchSlice
from solvers.search.open_time import FAR, MachineClock

EARLIER_WEIGHT = 20.0  # of a KPI that counts before the one in focus
MOST_DELAYED = 100  # late jobs that one move is taken to delay
USUAL_DELAY_COST = 5.0
LATE_SHARE = 0.05  # of the weight of the margin, for each minute late: the shortfall alone stops growing there


class Objective(Bundle):
    """What a search strives for. Dates are by job, and FAR where there is none.

    Where the KPI in focus is a maximum, a plan in which no job ends after its `target` is a new best one.
    The most by which a job does is the plan's *excess*. Where it is a sum, `job_cost` prices each job.
    """

    is_maximum: int
    date: Ints  # what the maximum counts from
    limit: Ints  # what deadlines and the earlier KPIs allow
    target: Ints
    promised: Ints
    late_weight: float
    tardiness_weight: float
    priority: Floats  # what a minute late costs on top of that
    margin_from: Ints  # `promised`, less the margin if that counts
    shortfall_weight: float
    setup_weight: float
    delay_cost: float  # about what a minute costs by which a move delays the rest: the scale of temperatures


def kpi_in_focus(evaluator: Evaluator, task: SearchSlice, best: Score) -> tuple[int, list[int]]:
    """The KPI that the task asks for, or the next one that can still improve; and those that count before it."""
    ranking = evaluator.arrays.ranking.tolist()
    bound = (*task.bound, *(0,) * evaluator.n_ranks)
    ranks = range(max(task.focus, OVERRUN + 1), evaluator.n_ranks)
    rank = next((rank for rank in ranks if best[rank] > bound[rank]), evaluator.n_ranks - 1)
    return ranking[rank], ranking[:rank]


def new_objective(evaluator: Evaluator, task: SearchSlice, best: Score) -> Objective:
    """The objective of a search whose best plan has that score."""
    arrays = evaluator.arrays
    parts = evaluator.parts(best)
    focus, earlier = kpi_in_focus(evaluator, task, best)
    promised = np.minimum(arrays.promised, FAR)
    dates = {MAX_TARDINESS: promised, MAKESPAN: zeros(arrays.n_jobs)}
    limit = np.minimum(arrays.deadline, FAR)
    for part in set(earlier).intersection(dates):
        limit = np.minimum(limit, dates[part] + parts[part])
    if MARGIN_SHORTFALL in earlier:
        limit = np.minimum(limit, _keeping_margins(evaluator, task))
    # A method that can only lower a maximum lowers the one that is nearest to the sum in focus.
    maximum = focus if focus in dates else MAKESPAN if focus == SETUP_TIME else MAX_TARDINESS

    def weight(part: int) -> float:
        return EARLIER_WEIGHT if part in earlier else float(part == focus)

    is_dated = promised < FAR
    target = np.minimum(limit, dates[maximum] + parts[maximum] - 1)
    is_sum_of_delays = focus in (TOTAL_TARDINESS, WEIGHTED_TARDINESS)
    return Objective(
        is_maximum=focus in dates,
        date=dates[maximum],
        limit=limit,
        target=target,
        promised=promised,
        late_weight=evaluator.typical_minutes * weight(LATE_JOBS),
        tardiness_weight=max(weight(TOTAL_TARDINESS), 0.02 * weight(LATE_JOBS), LATE_SHARE * weight(MARGIN_SHORTFALL)),
        priority=weight(WEIGHTED_TARDINESS) * arrays.priority / mean_priority(arrays),
        margin_from=promised - is_dated * arrays.margin * (weight(MARGIN_SHORTFALL) > 0),
        shortfall_weight=weight(MARGIN_SHORTFALL),
        setup_weight=weight(SETUP_TIME),
        delay_cost=min(max(1, parts[LATE_JOBS]), MOST_DELAYED) if is_sum_of_delays else USUAL_DELAY_COST,
    )


def mean_priority(arrays: ProblemArrays) -> float:
    """The mean size of the priorities, by which a weighted minute becomes a usual one."""
    return max(1.0, float(np.abs(arrays.priority).mean()))


def _keeping_margins(evaluator: Evaluator, task: SearchSlice) -> Ints:
    """For each job, the latest end at which its shortfall is no greater than in the task's best plan."""
    arrays = evaluator.arrays
    evaluator.load(task.state.best)
    ends = np.maximum.reduceat(evaluator.state.end[: arrays.n_ops], arrays.job_from[:-1])
    return np.where(ends < arrays.promised, np.maximum(ends, arrays.promised - arrays.margin), FAR)


def in_open_time(objective: Objective, clock: MachineClock) -> Objective:
    """The objective with its dates on a machine's own clock."""
    dates = ("limit", "target", "promised", "margin_from")
    return objective.changed(**{name: clock.open_time(getattr(objective, name)) for name in dates})


@inlined
def job_cost(objective: Objective, job: int, end: int) -> float:
    """What a job's end costs while a sum is in focus."""
    cost: float = EARLIER_WEIGHT * max(0, end - objective.limit[job])
    if end > objective.margin_from[job]:
        late = end - objective.promised[job]
        cost += objective.shortfall_weight * (end - max(0, late) - objective.margin_from[job])
        if late > 0:
            cost += objective.late_weight + (objective.tardiness_weight + objective.priority[job]) * late
    return cost
