"""An order of the jobs, and random changes of it."""

import numpy as np

from solvers.evaluation.evaluator import Evaluator
from solvers.kernel.compiler.bundle import Bundle, Ints
from solvers.kernel.compiler.jit import kernel
from solvers.model.tasks import SearchSlice
from solvers.search.sampler import Sampler, draw, draw_distance


class JobOrder(Bundle):
    """The order under trial, the kept one and the best one. A change lies between positions `low` and `high`."""

    n_jobs: int
    reach: int  # the most places by which a job moves
    jobs: Ints
    kept: Ints
    best: Ints
    low: int
    high: int
    cost: float
    best_cost: float


def new_job_order(jobs: Ints, reach: int) -> JobOrder:
    """The three orders, all the same."""
    return JobOrder(n_jobs=len(jobs), reach=reach, jobs=jobs.copy(), kept=jobs.copy(), best=jobs.copy())


def remembered_order(evaluator: Evaluator, task: SearchSlice) -> Ints | None:
    """The order in which the last slice ended, if the task has one."""
    jobs = np.array(task.state.memory[: evaluator.arrays.n_jobs]).clip(-1, evaluator.arrays.n_jobs).astype(np.int64)
    return jobs if np.array_equal(np.sort(jobs), np.arange(evaluator.arrays.n_jobs)) else None


@kernel
def change_order(order: JobOrder, sampler: Sampler, low: int) -> None:
    """From position `low` on: move one job or a few either way, or let two jobs trade places."""
    high = low + draw_distance(sampler, min(order.reach, order.n_jobs - 1 - low))
    order.low = low
    order.high = high
    kind = draw(sampler, 8)
    if kind < 3:
        order.jobs[low] = order.kept[high]
        order.jobs[high] = order.kept[low]
        return
    size = high - low + 1
    turn = 1 if kind < 7 else draw_distance(sampler, size - 1)
    if draw(sampler, 2):
        turn = size - turn
    for place in range(low, high + 1):
        order.jobs[place] = order.kept[place + turn if place + turn <= high else place + turn - size]


@kernel
def keep_order(order: JobOrder, cost: float) -> None:
    """Keep the change."""
    order.cost = cost
    for place in range(order.low, order.high + 1):
        order.kept[place] = order.jobs[place]
    if cost < order.best_cost:
        order.best_cost = cost
        for place in range(order.n_jobs):
            order.best[place] = order.jobs[place]


@kernel
def drop_order(order: JobOrder) -> None:
    """Undo the change."""
    for place in range(order.low, order.high + 1):
        order.jobs[place] = order.kept[place]


@kernel
def start_round(order: JobOrder, cost: float) -> None:
    """Make the kept order the best one of a new round."""
    order.best_cost = cost + 1
    order.low = order.high = 0
    keep_order(order, cost)
