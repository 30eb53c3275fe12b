"""One slice of the search on blocks: from a solution to the graph, and back."""

import numpy as np

from solvers.bench import Bench
from solvers.blocks.graph import Graph, link_up, new_graph
from solvers.blocks.steps import take_steps
from solvers.effort import Effort
from solvers.kernel.bundle import zeros
from solvers.requests import SearchSlice, SearchState, Solution
from solvers.solutions import Choices, pack, unpack


def search_blocks(bench: Bench, task: SearchSlice, effort: Effort) -> SearchState:
    plant = bench.plant
    trial, graph = bench.resume(task.state, task.seed), new_graph(plant)
    for solution in (task.state.best, task.state.current):
        graph.order[:], graph.option[:], *_ = unpack(plant, solution)
        link_up(bench.plant, graph)
    steps = 1 + 400_000 // plant.n_ops
    while not effort.spent:
        steps = min(steps, 1 + 4 * (task.work - effort.work) // plant.n_ops)
        bench.timing.work += 1 + steps * plant.n_ops // 4  # a step costs about a quarter of a timing pass
        if not take_steps(plant, trial, graph, steps, task.params.tabu_tenure):
            break
    trial.evaluations += graph.iteration
    current = _by_start(graph)
    graph.order[:], graph.option[:] = graph.best_order, graph.best_option
    link_up(plant, graph)
    return SearchState(current, _by_start(graph))


def _by_start(graph: Graph) -> Solution:
    """In the order of time, so that two solutions can be compared and blended place by place."""
    order = np.argsort((graph.end - graph.minutes)[: graph.none], kind="stable")
    return pack(Choices(order, graph.option, zeros(graph.none), zeros(graph.none)))
