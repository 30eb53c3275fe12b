"""Annealing on the order in which jobs enter a flow shop whose stages have several machines.

Each later stage takes the lots as they arrive, each on the machine that completes it first. For a KPI that is a
maximum, every other restart plans backward from the dates instead (Pan, Wang, Li and Duan 2014).
"""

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
from solvers.evaluation.evaluator import Evaluator
from solvers.evaluation.stopping import StoppingCriterion
from solvers.kernel.compiler.bundle import Bundle, Ints, zeros
from solvers.kernel.compiler.jit import entry, kernel, shared
from solvers.kernel.constraints.setups import setup_between
from solvers.kernel.encoding import Choices
from solvers.kernel.problem_arrays import NEVER, NONE, ProblemArrays
from solvers.model.groups import connected
from solvers.model.precedence import topological_order
from solvers.model.tasks import SearchSlice, SearchState
from solvers.search.objective import Objective, in_open_time, job_cost, new_objective
from solvers.search.open_time import FAR, busiest_clock
from solvers.search.relaxation import Cooling, anneal, listed_by_start, timed
from solvers.search.sampler import Sampler, allowed_rise, draw

MOST_CELLS = 1_000_000  # jobs times stages
REACH = 100


class Stages(Bundle):
    """The shop in the direction in which it is planned, in open time."""

    n_stages: int
    op_at: Ints  # by `stage * n_jobs + job`; NONE where the job leaves the stage out
    backward: int
    has_setups: int
    release: Ints  # for each operation
    wait: Ints  # after it
    target: Ints  # for each job
    free_from: Ints

    queue: Ints  # the jobs as they arrive at a stage
    ready: Ints
    free: Ints
    last: Ints
    option: Ints
    end: Ints


@kernel
def _sort_by_arrival(stages: Stages, n_jobs: int) -> None:
    for place in range(1, n_jobs):
        job = stages.queue[place]
        ready = stages.ready[job]
        while place > 0 and stages.ready[stages.queue[place - 1]] > ready:
            stages.queue[place] = stages.queue[place - 1]
            place -= 1
        stages.queue[place] = job


@kernel
def _setup(arrays: ProblemArrays, stages: Stages, machine: int, op: int) -> int:
    last = stages.last[machine]
    if not stages.backward:
        return setup_between(arrays, machine, last, op)
    return setup_between(arrays, machine, op, last) if last < arrays.n_ops else 0


@shared
def dispatch_stages(arrays: ProblemArrays, stages: Stages, order: JobOrder) -> None:
    """Time the jobs stage by stage. `ready` ends as each job's end."""
    n = arrays.n_jobs
    for machine in range(arrays.n_machines):
        stages.free[machine] = stages.free_from[machine]
        stages.last[machine] = arrays.n_ops + machine
    for place in range(n):
        stages.queue[place] = order.jobs[place]
        stages.ready[place] = -2 * FAR
    for stage in range(stages.n_stages):
        _sort_by_arrival(stages, n)
        for place in range(n):
            job = stages.queue[place]
            op = stages.op_at[stage * n + job]
            if op == NONE:
                continue
            ready = max(stages.ready[job], stages.release[op])
            best = NONE
            best_end = NEVER
            for option in range(arrays.option_from[op], arrays.option_from[op + 1]):
                machine = arrays.option_machine[option]
                free = stages.free[machine] + (_setup(arrays, stages, machine, op) if stages.has_setups else 0)
                end = max(ready, free) + arrays.option_minutes[option]
                best = option if end < best_end else best
                best_end = min(best_end, end)
            stages.option[op] = best
            stages.end[op] = stages.free[arrays.option_machine[best]] = best_end
            stages.last[arrays.option_machine[best]] = op
            stages.ready[job] = best_end + stages.wait[op]


@kernel
def _cost(arrays: ProblemArrays, stages: Stages, objective: Objective, order: JobOrder) -> float:
    dispatch_stages(arrays, stages, order)
    cost = -2.0 * FAR if objective.is_maximum else 0.0
    for job in range(arrays.n_jobs):
        if objective.is_maximum:
            cost = max(cost, stages.ready[job] - stages.target[job])
        else:
            cost += job_cost(objective, job, stages.ready[job])
    return cost


@entry
def anneal_stages(
    arrays: ProblemArrays, stages: Stages, objective: Objective, order: JobOrder, sampler: Sampler
) -> None:
    """Anneal until the sampler's work is used up."""
    start_round(order, _cost(arrays, stages, objective, order))
    while sampler.work_left > 0:
        change_order(order, sampler, draw(sampler, order.n_jobs - 1))
        cost = _cost(arrays, stages, objective, order)
        if cost <= order.cost + allowed_rise(sampler):
            keep_order(order, cost)
        else:
            drop_order(order)
        sampler.work_left -= arrays.n_ops
        sampler.moves += 1


def _operations_by_stage(evaluator: Evaluator) -> Ints | None:
    """Each stage's operation of each job, if the jobs are chains that pass groups of machines in one direction."""
    arrays = evaluator.arrays
    later = np.flatnonzero(np.diff(arrays.job, prepend=NONE) == 0)
    is_chained = np.array_equal(evaluator.link_target, later) and np.array_equal(arrays.before, later - 1)
    if arrays.n_jobs < 2 or not len(later) or not is_chained:
        return None
    first_machine = arrays.option_machine[arrays.option_from[:-1]]
    pairs = np.stack([np.repeat(first_machine, np.diff(arrays.option_from)), arrays.option_machine], axis=1)
    groups = connected(range(arrays.n_machines), np.unique(pairs, axis=0).tolist())
    group_of = zeros(arrays.n_machines)
    for number, machines in enumerate(groups):
        group_of[machines] = number
    group = group_of[first_machine]
    before: list[list[int]] = [[] for _ in groups]
    for source, target in np.unique(np.stack([group[later - 1], group[later]], axis=1), axis=0).tolist():
        before[target].append(source)
    flow = topological_order(before)
    if len(flow) < len(groups) or len(groups) * arrays.n_jobs > MOST_CELLS:
        return None
    op_at = np.full((len(groups), arrays.n_jobs), NONE)
    op_at[group, arrays.job] = np.arange(arrays.n_ops)
    return op_at[flow]


class _Model:
    cooling = Cooling(for_maximum=(0.06, 0.01), for_sum=(0.05, 0.003))

    def __init__(self, evaluator: Evaluator, task: SearchSlice, op_at: Ints) -> None:
        arrays = evaluator.arrays
        self._evaluator = evaluator
        self.minutes = evaluator.typical_minutes
        self._clock = busiest_clock(evaluator)
        is_maximum = new_objective(evaluator, task, evaluator.load(task.state.best)).is_maximum
        jobs = remembered_order(evaluator, task)
        backward = bool(is_maximum and (task.lane % 2 if jobs is None else task.state.memory[-1]))
        if jobs is None:
            _, option, start = timed(evaluator, task.state.current)
            end = start + arrays.option_minutes[option]
            jobs = np.argsort(-end[arrays.job_from[1:] - 1] if backward else start[arrays.job_from[:-1]], kind="stable")
        self._order = new_job_order(jobs, REACH)
        wait = zeros(arrays.n_ops)
        wait[evaluator.link_target if backward else arrays.before] = arrays.link_wait
        self._release = self._clock.open_time(arrays.release)
        self._stages = Stages(
            **{name: zeros(arrays.n_jobs) for name in ("target", "queue", "ready")},
            **{name: zeros(arrays.n_machines) for name in ("free", "last")},
            **{name: zeros(arrays.n_ops) for name in ("option", "end")},
            n_stages=len(op_at),
            op_at=(op_at[::-1] if backward else op_at).ravel(),
            backward=backward,
            has_setups=evaluator.has_setups,
            release=self._release.copy(),
            wait=wait,
            free_from=np.full(arrays.n_machines, -2 * FAR) if backward else self._clock.open_time(arrays.free_from),
        )

    def run(self, objective: Objective, sampler: Sampler) -> None:
        arrays = self._evaluator.arrays
        own = in_open_time(objective, self._clock)
        if self._stages.backward:
            own.is_maximum = True
            self._stages.release[:] = -own.target[arrays.job]
            self._stages.target[:] = -self._release[arrays.job_from[:-1]]
        else:
            self._stages.target[:] = own.target
        anneal_stages(arrays, self._stages, own, self._order, sampler)

    def _listed(self, jobs: Ints) -> Choices:
        arrays = self._evaluator.arrays
        stages = self._stages
        dispatch_stages(arrays, stages, self._order.changed(jobs=jobs))
        start = -stages.end if stages.backward else stages.end - arrays.option_minutes[stages.option]
        return listed_by_start(self._evaluator, stages.option.copy(), start)._replace(not_before=zeros(arrays.n_ops))

    def best(self) -> Choices:
        return self._listed(self._order.best)

    def saved(self) -> tuple[Choices, tuple[float, ...]]:
        return self._listed(self._order.kept), (*map(float, self._order.kept), float(self._stages.backward))


def applies(evaluator: Evaluator) -> bool:
    """The jobs are chains of steps that pass groups of machines in one direction."""
    return evaluator.derived(_operations_by_stage) is not None


def search(evaluator: Evaluator, task: SearchSlice, stop: StoppingCriterion) -> SearchState:
    """Go on with one restart."""
    op_at = evaluator.derived(_operations_by_stage)
    assert op_at is not None
    return anneal(evaluator, task, stop, _Model(evaluator, task, op_at))
