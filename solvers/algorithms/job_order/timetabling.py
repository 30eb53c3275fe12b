"""Annealing on the order in which the jobs are put into a timetable. It suits lots that hold times tie together."""

import numpy as np

from solvers.algorithms.job_order.orders import (
    JobOrder,
    change_order,
    drop_order,
    keep_order,
    new_job_order,
    remembered_order,
    start_round,
)
from solvers.construction.timetable import Timetable, jobs_before, new_timetable, place_job, remove_job, timetable_list
from solvers.evaluation.evaluator import Evaluator
from solvers.evaluation.stopping import StoppingCriterion
from solvers.kernel.compiler.bundle import Bundle, Floats
from solvers.kernel.compiler.jit import entry, kernel
from solvers.kernel.encoding import Choices, positions
from solvers.kernel.problem_arrays import NONE, ProblemArrays
from solvers.model.precedence import pulled_forward
from solvers.model.tasks import SearchSlice, SearchState
from solvers.search.objective import Objective, job_cost
from solvers.search.open_time import FAR
from solvers.search.relaxation import Cooling, anneal, timed
from solvers.search.sampler import Sampler, allowed_rise

REACH = 60
LOOK_AHEAD = 8  # jobs behind a change, after which a move must have paid off


class Costs(Bundle):
    """The cost of the jobs before each position, for the kept order and for the one under trial."""

    look_ahead: int
    kept: Floats
    trial: Floats


@kernel
def _add_job(arrays: ProblemArrays, table: Timetable, objective: Objective, job: int, cost: float) -> float:
    """Place a job, and return the cost with it. That is infinite if the job takes a lot that is not there yet."""
    for link in range(arrays.before_from[arrays.job_from[job]], arrays.before_from[arrays.job_from[job + 1]]):
        if table.machine[arrays.before[link]] == NONE and arrays.job[arrays.before[link]] != job:
            return np.inf
    place_job(arrays, table, job)
    end = 0
    for op in range(arrays.job_from[job], arrays.job_from[job + 1]):
        end = max(end, table.end[op])
    if objective.is_maximum:
        return max(cost, float(end - objective.target[job]))
    return cost + job_cost(objective, job, end)


@kernel
def _try_change(
    arrays: ProblemArrays, table: Timetable, objective: Objective, order: JobOrder, costs: Costs, rise: float
) -> bool:
    """Place the jobs from the change on, for as long as the order may still cost at most `rise` more."""
    cost = costs.kept[order.low]
    placed = order.low
    while placed < order.n_jobs:
        cost = _add_job(arrays, table, objective, order.jobs[placed], cost)
        if cost == np.inf:
            break
        placed += 1
        costs.trial[placed] = cost
        is_due = not objective.is_maximum and placed > order.high + costs.look_ahead
        if cost > rise + (costs.kept[placed] if is_due else order.cost):
            cost = np.inf
            break
    for place in range(order.low, placed):
        remove_job(arrays, table, order.jobs[place])
    return bool(cost < np.inf)


@entry
def anneal_timetable(
    arrays: ProblemArrays, table: Timetable, objective: Objective, order: JobOrder, costs: Costs, sampler: Sampler
) -> None:
    """Sweep along the order, so that each move finds the jobs before it already placed."""
    n = order.n_jobs
    low = order.low
    costs.kept[0] = -2.0 * FAR if objective.is_maximum else 0.0
    for place in range(n):
        costs.kept[place + 1] = _add_job(arrays, table, objective, order.jobs[place], costs.kept[place])
    for place in range(low, n):
        remove_job(arrays, table, order.jobs[place])
    start_round(order, costs.kept[n])
    while sampler.work_left > 0:
        table.work = 0
        change_order(order, sampler, low)
        if _try_change(arrays, table, objective, order, costs, allowed_rise(sampler)):
            for place in range(low + 1, n + 1):
                costs.kept[place] = costs.trial[place]
            keep_order(order, costs.kept[n])
        else:
            drop_order(order)
        place_job(arrays, table, order.jobs[low])
        low += 1
        if low == n - 1:
            for place in range(low):
                remove_job(arrays, table, order.jobs[place])
            low = 0
        sampler.work_left -= 1 + table.work // 5
        sampler.moves += 1
    for place in range(low):
        remove_job(arrays, table, order.jobs[place])
    order.low = low


class _Model:
    cooling = Cooling(for_maximum=(0.5, 0.03), for_sum=(0.03, 0.001))

    def __init__(self, evaluator: Evaluator, task: SearchSlice) -> None:
        arrays = evaluator.arrays
        jobs = remembered_order(evaluator, task)
        if jobs is None:
            _, _, start = timed(evaluator, task.state.current)
            jobs = np.argsort(np.minimum.reduceat(start, arrays.job_from[:-1]), kind="stable")
        self._evaluator = evaluator
        self.minutes = evaluator.typical_minutes
        self._table = new_timetable(evaluator)
        self._order = new_job_order(
            np.array(pulled_forward(evaluator.derived(jobs_before) or [], jobs.tolist())), REACH
        )
        self._order.low = task.seed % (arrays.n_jobs - 1)
        self._costs = Costs(look_ahead=LOOK_AHEAD, kept=np.zeros(len(jobs) + 1), trial=np.zeros(len(jobs) + 1))

    def run(self, objective: Objective, sampler: Sampler) -> None:
        anneal_timetable(self._evaluator.arrays, self._table, objective, self._order, self._costs, sampler)

    def best(self) -> Choices:
        return timetable_list(self._evaluator, positions(self._order.best))

    def saved(self) -> tuple[Choices, tuple[float, ...]]:
        jobs = self._order.kept
        return timetable_list(self._evaluator, positions(jobs)), tuple(map(float, jobs))


def applies(evaluator: Evaluator) -> bool:
    """There are jobs to order, some of several steps, and no two take lots from each other."""
    arrays = evaluator.arrays
    return 1 < arrays.n_jobs < arrays.n_ops and len(arrays.before) > 0 and evaluator.derived(jobs_before) is not None


def search(evaluator: Evaluator, task: SearchSlice, stop: StoppingCriterion) -> SearchState:
    """Go on with one restart."""
    return anneal(evaluator, task, stop, _Model(evaluator, task))
