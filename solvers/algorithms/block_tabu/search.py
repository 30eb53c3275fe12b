"""One slice of the search on blocks: from a solution to the graph, and back."""

import numpy as np

from solvers.algorithms.block_tabu.graph import Graph, link_up, new_graph
from solvers.algorithms.block_tabu.steps import take_steps
from solvers.evaluation.evaluator import Evaluator
from solvers.evaluation.stopping import StoppingCriterion
from solvers.kernel.compiler.bundle import zeros
from solvers.kernel.encoding import Choices, pack, unpack
from solvers.model.tasks import SearchSlice, SearchState, Solution


def search_blocks(evaluator: Evaluator, task: SearchSlice, stop: StoppingCriterion) -> SearchState:
    arrays = evaluator.arrays
    candidate, graph = evaluator.resume(task.state, task.seed), new_graph(arrays)
    for solution in (task.state.best, task.state.current):
        graph.order[:], graph.option[:], *_ = unpack(arrays, solution)
        link_up(evaluator.arrays, graph)
    steps = 1 + 400_000 // arrays.n_ops
    while not stop.spent:
        steps = min(steps, 1 + 4 * (task.work - stop.work) // arrays.n_ops)
        evaluator.state.work += 1 + steps * arrays.n_ops // 4  # a step costs about a quarter of a timing pass
        if not take_steps(arrays, candidate, graph, steps, task.params.tabu_tenure):
            break
    candidate.evaluations += graph.iteration
    current = _by_start(graph)
    graph.order[:], graph.option[:] = graph.best_order, graph.best_option
    link_up(arrays, graph)
    return SearchState(current, _by_start(graph))


def _by_start(graph: Graph) -> Solution:
    """In the order of time, so that two solutions can be compared and blended place by place."""
    order = np.argsort((graph.end - graph.minutes)[: graph.none], kind="stable")
    return pack(Choices(order, graph.option, zeros(graph.none), zeros(graph.none)))
