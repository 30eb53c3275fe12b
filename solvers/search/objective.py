"""The score as one number for each job's end, for the methods that time a plan by themselves."""

import numpy as np

from solvers.evaluation.evaluator import Evaluator
from solvers.kernel.compiler.bundle import Bundle, Ints, zeros
from solvers.kernel.compiler.jit import inlined
from solvers.kernel.state import LATE_JOBS, MAKESPAN, MAX_TARDINESS, OVERRUN, SCORE_SIZE, SETUP_TIME, TOTAL_TARDINESS
from solvers.model.tasks import Score, SearchSlice
from solvers.search.open_time import FAR, MachineClock

EARLIER_WEIGHT = 20.0  # of a KPI that counts before the one in focus
MOST_DELAYED = 100  # late jobs that one move is taken to delay
USUAL_DELAY_COST = 5.0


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
    setup_weight: float
    delay_cost: float  # about what a minute costs by which a move delays the rest: the scale of temperatures


def kpi_in_focus(evaluator: Evaluator, task: SearchSlice, best: Score) -> tuple[int, list[int]]:
    """The KPI that the task asks for, or the next one that can still improve; and those that count before it."""
    ranking = evaluator.arrays.ranking.tolist()
    bound = (*task.bound, *(0,) * SCORE_SIZE)
    ranks = range(max(task.focus, OVERRUN + 1), SCORE_SIZE)
    rank = next((rank for rank in ranks if best[rank] > bound[rank]), SCORE_SIZE - 1)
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
    # A method that can only lower a maximum lowers the one that is nearest to the sum in focus.
    maximum = focus if focus in dates else MAKESPAN if focus == SETUP_TIME else MAX_TARDINESS

    def weight(part: int) -> float:
        return EARLIER_WEIGHT if part in earlier else float(part == focus)

    return Objective(
        is_maximum=focus in dates,
        date=dates[maximum],
        limit=limit,
        target=np.minimum(limit, dates[maximum] + parts[maximum] - 1),
        promised=promised,
        late_weight=evaluator.typical_minutes * weight(LATE_JOBS),
        tardiness_weight=max(weight(TOTAL_TARDINESS), 0.02 * weight(LATE_JOBS)),
        setup_weight=weight(SETUP_TIME),
        delay_cost=min(max(1, parts[LATE_JOBS]), MOST_DELAYED) if focus == TOTAL_TARDINESS else USUAL_DELAY_COST,
    )


def in_open_time(objective: Objective, clock: MachineClock) -> Objective:
    """The objective with its dates on a machine's own clock."""
    dates = ("limit", "target", "promised")
    return objective.changed(**{name: clock.open_time(getattr(objective, name)) for name in dates})


@inlined
def job_cost(objective: Objective, job: int, end: int) -> float:
    """What a job's end costs while a sum is in focus."""
    cost: float = EARLIER_WEIGHT * max(0, end - objective.limit[job])
    if end > objective.promised[job]:
        cost += objective.late_weight + objective.tardiness_weight * (end - objective.promised[job])
    return cost
