"""Annealing on one job order for a flow shop: every job passes the same machines in the same order."""

import numpy as np

from solvers.algorithms.job_order.flow_line import Line
from solvers.algorithms.job_order.flow_moves import anneal_line, find_starts
from solvers.algorithms.job_order.orders import new_job_order, remembered_order
from solvers.evaluation.evaluator import Evaluator
from solvers.evaluation.stopping import StoppingCriterion
from solvers.kernel.compiler.bundle import Ints, zeros
from solvers.kernel.compiler.jit import entry
from solvers.kernel.constraints.setups import setup_between
from solvers.kernel.encoding import Choices
from solvers.kernel.problem_arrays import ProblemArrays
from solvers.model.tasks import SearchSlice, SearchState
from solvers.search.objective import Objective, in_open_time
from solvers.search.open_time import FAR, busiest_clock
from solvers.search.relaxation import Cooling, anneal, listed_by_start, timed
from solvers.search.sampler import Sampler

MOST_SETUPS = 4_000_000  # cells of the table of setups
REACH = 100


@entry
def _tabulate_setups(arrays: ProblemArrays, line: Line) -> None:
    examples = line.examples
    for earlier in range(line.n_kinds):
        for later in range(line.n_kinds - 1):
            for step in range(line.machines):
                machine = arrays.option_machine[step]
                last = (
                    examples[earlier] * line.machines + step if earlier + 1 < line.n_kinds else arrays.n_ops + machine
                )
                minutes = setup_between(arrays, machine, last, examples[later] * line.machines + step)
                line.setups[(earlier * line.n_kinds + later) * line.machines + step] = minutes


def _line_of(evaluator: Evaluator) -> Line | None:
    """The problem as a line, if it is one."""
    arrays = evaluator.arrays
    n = arrays.n_jobs
    machines = arrays.n_ops // max(n, 1)
    if n < 2 or machines < 2 or len(arrays.option_machine) != arrays.n_ops:
        return None
    route = arrays.option_machine[:machines]
    later = np.flatnonzero(np.arange(arrays.n_ops) % machines)
    is_line = (
        np.array_equal(arrays.job_from, np.arange(n + 1) * machines)
        and np.array_equal(arrays.option_machine, np.tile(route, n))
        and len(np.unique(route)) == machines
        and np.array_equal(evaluator.link_target, later)
        and np.array_equal(arrays.before, later - 1)
    )
    if not is_line:
        return None
    families = arrays.family[: arrays.n_ops].reshape(n, machines) * evaluator.has_setups
    _, examples, kind = np.unique(families, axis=0, return_index=True, return_inverse=True)
    kinds = len(examples) + 1
    if kinds**2 * machines > MOST_SETUPS:
        return None
    clock = busiest_clock(evaluator)
    wait = zeros(arrays.n_ops)
    wait[later] = arrays.link_wait
    max_wait = np.full(arrays.n_ops, FAR)
    max_wait[later] = np.minimum(arrays.link_hold, FAR)
    rows = 2 * n + 3
    heads = zeros(rows * machines)
    heads[:machines] = clock.open_time(arrays.free_from[route])
    line = Line(
        machines=machines,
        is_tied=arrays.has_holds or arrays.has_blocking,
        minutes=arrays.option_minutes,
        release=clock.open_time(arrays.release),
        wait=wait,
        max_wait=max_wait,
        no_buffer=arrays.no_buffer[route],
        target=zeros(n),
        kind=[*kind.ravel(), kinds - 1],
        n_kinds=kinds,
        examples=examples,
        setups=zeros(kinds**2 * machines),
        heads=heads,
        tails=np.full(rows * machines, -2 * FAR),
        cost_before=np.zeros(rows),
        excess_after=np.full(rows, -2 * FAR),
        late_after=zeros(rows),
        start=zeros(machines),
        all_starts=zeros(arrays.n_ops),
    )
    _tabulate_setups(arrays, line)
    return line


class _Model:
    cooling = Cooling(for_maximum=(0.15, 0.035), for_sum=(0.12, 0.008))

    def __init__(self, evaluator: Evaluator, task: SearchSlice, line: Line) -> None:
        jobs = remembered_order(evaluator, task)
        if jobs is None:
            _, _, start = timed(evaluator, task.state.current)
            jobs = np.argsort(start.reshape(-1, line.machines).sum(axis=1), kind="stable")
        self._evaluator = evaluator
        self.minutes = evaluator.typical_minutes
        self._line = line
        self._clock = busiest_clock(evaluator)
        self._order = new_job_order(jobs, REACH)

    def run(self, objective: Objective, sampler: Sampler) -> None:
        own = in_open_time(objective, self._clock)
        self._line.target[:] = own.target
        anneal_line(self._line, own, self._order, sampler)

    def _listed(self, jobs: Ints) -> Choices:
        find_starts(self._line, self._order.changed(jobs=jobs))
        start = self._clock.start_time(self._line.all_starts)
        return listed_by_start(self._evaluator, np.arange(len(start)), start)

    def best(self) -> Choices:
        return self._listed(self._order.best)

    def saved(self) -> tuple[Choices, tuple[float, ...]]:
        return self._listed(self._order.kept), tuple(map(float, self._order.kept))


def applies(evaluator: Evaluator) -> bool:
    """Every job passes the same machines in the same order."""
    return evaluator.derived(_line_of) is not None


def search(evaluator: Evaluator, task: SearchSlice, stop: StoppingCriterion) -> SearchState:
    """Go on with one restart."""
    line = evaluator.derived(_line_of)
    assert line is not None
    return anneal(evaluator, task, stop, _Model(evaluator, task, line))
