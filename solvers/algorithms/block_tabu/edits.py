"""Carry out the chosen move, and mend the topological order around it."""

from solvers.algorithms.block_tabu.graph import Graph, assign_option, link, update_paths, update_setups
from solvers.kernel.compiler.bundle import Ints
from solvers.kernel.compiler.jit import kernel
from solvers.kernel.problem_arrays import ProblemArrays


@kernel
def _mark_dependants(graph: Graph, op: int, target: int, step: int, links_from: Ints, links: Ints, along: Ints) -> bool:
    """Stamp all that depends on `op` up to the position of `target`. Return whether `target` does: that is a cycle."""
    graph.stamp += 1
    stamp = graph.stamp
    graph.stamped[op] = stamp
    for position in range(graph.position[op], graph.position[target], step):
        other = graph.order[position]
        if graph.stamped[other] == stamp:
            for entry in range(links_from[other], links_from[other + 1]):
                graph.stamped[links[entry]] = stamp
            if other != op:
                graph.stamped[along[other]] = stamp
    return bool(graph.stamped[target] == stamp)


@kernel
def _carry_marked(graph: Graph, first: int, last: int, step: int) -> None:
    """Move the stamped operations between two positions to the far end."""
    carried = 0
    write = first
    for position in range(first, last + step, step):
        other = graph.order[position]
        if graph.stamped[other] == graph.stamp:
            graph.scratch[carried] = other
            carried += 1
        else:
            graph.order[write] = other
            graph.position[other] = write
            write += step
    for slot in range(carried):
        graph.order[write] = graph.scratch[slot]
        graph.position[graph.scratch[slot]] = write
        write += step


@kernel
def make_move(arrays: ProblemArrays, graph: Graph) -> bool:
    """False, with nothing changed, if the move would close a cycle."""
    op = graph.mover
    previous = graph.move_previous
    following = graph.move_following
    first = last = graph.position[op]
    if graph.position[previous] > last:
        if _mark_dependants(graph, op, previous, 1, arrays.after_from, arrays.after, graph.following):
            return False
        last = graph.position[previous]
        _carry_marked(graph, first, last, 1)
    elif following < arrays.n_ops and graph.position[following] < first:
        if _mark_dependants(graph, op, following, -1, arrays.before_from, arrays.before, graph.previous):
            return False
        first = graph.position[following]
        _carry_marked(graph, last, first, -1)

    old_following = graph.following[op]
    link(graph, graph.previous[op], old_following)
    link(graph, previous, op)
    link(graph, op, following)
    if graph.move_option != graph.option[op]:
        assign_option(arrays, graph, op, graph.move_option)
    if graph.has_setups:
        last = max(last, update_setups(arrays, graph, old_following))
        last = max(last, update_setups(arrays, graph, op))
        last = max(last, update_setups(arrays, graph, following))
    update_paths(arrays, graph, first, min(last, graph.high))
    return True
