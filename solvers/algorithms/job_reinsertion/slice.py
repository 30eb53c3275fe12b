"""Annealing whose move is to take out a few jobs, and insert them again one by one."""

import numpy as np

from solvers.algorithms.job_reinsertion.graph import (
    AlternativeGraph,
    find_earliest,
    find_latest,
    join,
    new_alternative_graph,
    put_in,
    take_out,
)
from solvers.algorithms.job_reinsertion.insertion import Insertion, insert_job, new_insertion
from solvers.construction.timetable import job_steps, timetable_list
from solvers.evaluation.evaluator import Evaluator
from solvers.evaluation.stopping import StoppingCriterion
from solvers.kernel.compiler.bundle import Bundle, Ints, zeros
from solvers.kernel.compiler.jit import entry, kernel
from solvers.kernel.encoding import Choices, unpack
from solvers.kernel.problem_arrays import NONE, ProblemArrays
from solvers.model.tasks import SearchSlice, SearchState
from solvers.search.objective import Objective
from solvers.search.open_time import FAR
from solvers.search.relaxation import Cooling, anneal, listed_by_start
from solvers.search.sampler import Sampler, allowed_rise, draw

MOST_OPERATIONS = 5_000
MOST_NODES = 15  # for each operation of a job
MOST_JOBS = 3  # in one move


class Sequences(Bundle):
    """The kept solution and the best one."""

    most_jobs: int
    jobs: Ints  # those of the move in front
    excess: int
    horizon: int
    option: Ints
    start: Ints
    following: Ints
    best_excess: int
    best_option: Ints
    best_start: Ints


@kernel
def _excess(arrays: ProblemArrays, graph: AlternativeGraph) -> int:
    excess = -2 * FAR
    for op in range(arrays.n_ops):
        excess = max(excess, graph.end[op] - graph.due[op])
    return excess


@kernel
def _keep(arrays: ProblemArrays, graph: AlternativeGraph, kept: Sequences) -> None:
    kept.excess = _excess(arrays, graph)
    for node in range(arrays.n_ops + arrays.n_machines):
        kept.following[node] = graph.following[node]
    for place in range(arrays.n_ops):
        op = graph.ranked[place]
        kept.option[op] = graph.option[op]
        kept.start[op] = graph.start[op]
        while place > 0 and graph.start[graph.ranked[place - 1]] > graph.start[op]:
            graph.ranked[place] = graph.ranked[place - 1]
            place -= 1
        graph.ranked[place] = op
    for place in range(arrays.n_ops):
        graph.rank[graph.ranked[place]] = place
    if kept.excess < kept.best_excess:
        kept.best_excess = kept.excess
        for op in range(arrays.n_ops):
            kept.best_option[op] = graph.option[op]
            kept.best_start[op] = graph.start[op]


@kernel
def _restore(arrays: ProblemArrays, graph: AlternativeGraph, kept: Sequences) -> None:
    for op in range(arrays.n_ops):
        graph.option[op] = kept.option[op]
        graph.machine[op] = arrays.option_machine[kept.option[op]]
        graph.minutes[op] = arrays.option_minutes[kept.option[op]]
    for node in range(arrays.n_ops + arrays.n_machines):
        join(arrays, graph, node, kept.following[node])


@kernel
def _choose_jobs(arrays: ProblemArrays, graph: AlternativeGraph, kept: Sequences, sampler: Sampler) -> int:
    """Put the jobs of a move in front, and return their number. Most are neighbours on some machine."""
    count = 0
    op = draw(sampler, arrays.n_ops)
    for _ in range(1 + draw(sampler, kept.most_jobs)):
        job = arrays.job[op]
        is_new = True
        for place in range(count):
            is_new &= kept.jobs[place] != job
        if is_new:
            kept.jobs[count] = job
            count += 1
        op = arrays.job_from[job] + draw(sampler, arrays.job_from[job + 1] - arrays.job_from[job])
        op = graph.following[op] if draw(sampler, 2) else graph.previous[op]
        if op >= arrays.n_ops or draw(sampler, 4) == 0:
            op = draw(sampler, arrays.n_ops)
    return count


@kernel
def _move(
    arrays: ProblemArrays, graph: AlternativeGraph, insertion: Insertion, kept: Sequences, sampler: Sampler
) -> bool:
    count = _choose_jobs(arrays, graph, kept, sampler)
    # One step of the first job has to move, or the jobs would mostly go back where they were.
    first = arrays.job_from[kept.jobs[0]]
    insertion.banned = first + draw(sampler, arrays.job_from[kept.jobs[0] + 1] - first)
    for place in range(count - 1, -1, -1):
        if place == 0:
            insertion.banned_previous = graph.previous[insertion.banned]
        for op in range(arrays.job_from[kept.jobs[place]], arrays.job_from[kept.jobs[place] + 1]):
            take_out(arrays, graph, op)
    if count > 1 and draw(sampler, 2):
        insertion.banned = NONE
    excess = kept.excess + int(allowed_rise(sampler))
    if not find_earliest(arrays, graph, kept.horizon):
        return False
    for place in range(count):
        if not find_latest(arrays, graph, excess):
            return False
        if not insert_job(arrays, graph, insertion, sampler, kept.jobs[place], excess):
            return False
    return _excess(arrays, graph) <= excess


@entry
def reinsert_jobs(
    arrays: ProblemArrays, graph: AlternativeGraph, insertion: Insertion, kept: Sequences, sampler: Sampler
) -> bool:
    """Anneal from the solution in `graph.ranked` and `kept.option`. False if that has a cycle."""
    for node in range(arrays.n_ops, arrays.n_ops + arrays.n_machines):
        join(arrays, graph, node, node)
    for place in range(arrays.n_ops):
        op = graph.ranked[place]
        graph.rank[op] = place
        put_in(
            arrays, graph, op, kept.option[op], graph.previous[arrays.n_ops + arrays.option_machine[kept.option[op]]]
        )
    if not find_earliest(arrays, graph, kept.horizon):
        return False
    kept.best_excess = 2 * FAR
    _keep(arrays, graph, kept)
    while sampler.work_left > 0:
        graph.work = arrays.n_ops
        if _move(arrays, graph, insertion, kept, sampler):
            _keep(arrays, graph, kept)
        else:
            _restore(arrays, graph, kept)
        sampler.work_left -= graph.work
        sampler.moves += 1
    return True


class _Model:
    cooling = Cooling(for_maximum=(0.9, 0.15))

    def __init__(self, evaluator: Evaluator, task: SearchSlice) -> None:
        arrays = evaluator.arrays
        self._evaluator = evaluator
        self.minutes = evaluator.typical_minutes
        self._graph = new_alternative_graph(evaluator)
        self._insertion = new_insertion(evaluator.derived(job_steps), MOST_NODES)
        self._kept = Sequences(
            **{name: zeros(arrays.n_ops) for name in ("option", "start", "best_option", "best_start")},
            most_jobs=MOST_JOBS,
            jobs=zeros(MOST_JOBS),
            following=zeros(arrays.n_ops + arrays.n_machines),
        )
        self._load(unpack(arrays, task.state.current))

    def _load(self, choices: Choices) -> None:
        evaluator = self._evaluator
        evaluator.put(choices)
        evaluator.finish()
        kept = self._kept
        self._graph.ranked[:] = choices.order
        kept.option[:] = kept.best_option[:] = choices.option
        kept.start[:] = kept.best_start[:] = evaluator.state.start[: evaluator.arrays.n_ops]
        kept.horizon = min(FAR, 4 * int(evaluator.state.end.max()) + 100 * round(evaluator.typical_minutes))

    def run(self, objective: Objective, sampler: Sampler) -> None:
        arrays = self._evaluator.arrays
        self._graph.due[:] = objective.target[arrays.job]
        if not reinsert_jobs(arrays, self._graph, self._insertion, self._kept, sampler):
            # The jobs, in the order in which they start, each in the first gaps that hold it
            starts = np.minimum.reduceat(self._kept.start, arrays.job_from[:-1])
            self._load(timetable_list(self._evaluator, starts))
            if not reinsert_jobs(arrays, self._graph, self._insertion, self._kept, sampler):
                sampler.work_left = 0  # to try again at once would only find the same cycle

    def best(self) -> Choices:
        return listed_by_start(self._evaluator, self._kept.best_option, self._kept.best_start)

    def saved(self) -> tuple[Choices, tuple[float, ...]]:
        return listed_by_start(self._evaluator, self._kept.option, self._kept.start), ()


def applies(evaluator: Evaluator) -> bool:
    """The problem has hold times or blocking, and is small enough to time in full for each move."""
    return evaluator.needs_delays and evaluator.arrays.n_ops <= MOST_OPERATIONS


def search(evaluator: Evaluator, task: SearchSlice, stop: StoppingCriterion) -> SearchState:
    """Go on with one restart."""
    return anneal(evaluator, task, stop, _Model(evaluator, task))
