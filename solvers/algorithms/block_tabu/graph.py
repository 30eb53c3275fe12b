"""A plain shop's schedule as a graph: each operation has a neighbour each way in its job and on its machine.

Operation `n_ops` stands for "none". It takes no time, so the longest paths need no special cases.
"""

import numpy as np

from solvers.kernel.compiler.bundle import Bundle, Ints, zeros
from solvers.kernel.compiler.jit import entry, kernel
from solvers.kernel.problem_arrays import NEVER, ProblemArrays

TABU_SLOTS = 1 << 14


class Graph(Bundle):
    none: int
    job_before: Ints
    job_after: Ints
    option: Ints
    minutes: Ints
    previous: Ints
    following: Ints
    first_on: Ints

    order: Ints  # topological
    position: Ints
    end: Ints  # the longest path up to and with the operation
    tail: Ints  # the longest path from it on, with it
    makespan: int

    iteration: int
    tabu_until: Ints  # hashed by pair
    best_makespan: int
    best_order: Ints
    best_option: Ints

    # The best move so far: `mover` goes to `move_option`, between `move_previous` and `move_following`.
    estimate: int
    ties: int
    mover: int
    move_option: int
    move_previous: int
    move_following: int

    path: Ints
    scratch: Ints
    stamped: Ints


def is_plain(arrays: ProblemArrays) -> bool:
    """Whether the makespan is the whole score, and a longest path the whole makespan."""
    rules = (
        arrays.minor_clean,
        arrays.major_clean,
        arrays.link_wait,
        arrays.closed_before,
        arrays.changeover_table + 1,
    )
    return bool(
        not any(rule.any() for rule in (*rules, arrays.needs_all_rules, arrays.free_from))
        and not (arrays.n_stretches or len(arrays.tool) or arrays.has_holds)
        and (arrays.promised == NEVER).all()
        and (arrays.deadline == NEVER).all()
        and (arrays.option_minutes > 0).all()
        and max(np.diff(arrays.before_from).max(initial=0), np.diff(arrays.after_from).max(initial=0)) <= 1
    )


def new_graph(arrays: ProblemArrays) -> Graph:
    n = arrays.n_ops
    job_before, job_after = np.full(n + 1, n), np.full(n + 1, n)
    job_before[np.flatnonzero(np.diff(arrays.before_from))] = arrays.before
    job_after[np.flatnonzero(np.diff(arrays.after_from))] = arrays.after
    return Graph(
        **{name: zeros(n) for name in ("option", "order", "best_order", "best_option", "path", "scratch")},
        **{name: zeros(n + 1) for name in ("minutes", "previous", "following", "position", "end", "tail", "stamped")},
        none=n,
        job_before=job_before,
        job_after=job_after,
        first_on=zeros(arrays.n_machines),
        tabu_until=zeros(TABU_SLOTS),
        best_makespan=NEVER,
    )


@kernel
def _update_paths(arrays: ProblemArrays, graph: Graph, low: int, high: int) -> None:
    for position in range(low, graph.none):
        op = graph.order[position]
        ready = max(arrays.release[op], graph.end[graph.job_before[op]])
        graph.end[op] = max(ready, graph.end[graph.previous[op]]) + graph.minutes[op]
    for position in range(high, -1, -1):
        op = graph.order[position]
        graph.tail[op] = max(graph.tail[graph.job_after[op]], graph.tail[graph.following[op]]) + graph.minutes[op]
    makespan = 0
    for op in range(graph.none):
        makespan = max(makespan, graph.end[op])
    graph.makespan = makespan
    if makespan < graph.best_makespan:
        graph.best_makespan = makespan
        for op in range(graph.none):
            graph.best_order[op], graph.best_option[op] = graph.order[op], graph.option[op]


@entry
def link_up(arrays: ProblemArrays, graph: Graph) -> None:
    """Build the graph from `order` and `option`."""
    for machine in range(arrays.n_machines):
        graph.first_on[machine] = graph.none
    for position in range(graph.none - 1, -1, -1):
        op = graph.order[position]
        graph.position[op] = position
        machine = arrays.option_machine[graph.option[op]]
        _link(arrays, graph, op, graph.option[op], graph.none, graph.first_on[machine])
    _update_paths(arrays, graph, 0, graph.none - 1)


@kernel
def _join(graph: Graph, machine: int, earlier: int, later: int) -> None:
    if earlier == graph.none:
        graph.first_on[machine] = later
    else:
        graph.following[earlier] = later
    if later != graph.none:
        graph.previous[later] = earlier


@kernel
def _link(arrays: ProblemArrays, graph: Graph, op: int, option: int, previous: int, following: int) -> None:
    graph.option[op], graph.minutes[op] = option, arrays.option_minutes[option]
    _join(graph, arrays.option_machine[option], previous, op)
    _join(graph, arrays.option_machine[option], op, following)


@kernel
def _carry(graph: Graph, op: int, target: int, step: int, in_job: Ints, on_machine: Ints) -> None:
    """Mend the order: carry `op` to `target`, with all in between that depends on it."""
    graph.stamped[op] = stamp = graph.iteration
    carried, read, write = 0, graph.position[op], graph.position[op]
    while read != target + step:
        other = graph.order[read]
        read += step
        if graph.stamped[other] == stamp:
            graph.stamped[in_job[other]] = graph.stamped[on_machine[other]] = stamp
            graph.scratch[carried] = other
            carried += 1
        else:
            graph.order[write], graph.position[other] = other, write
            write += step
    for slot in range(carried):
        graph.order[write], graph.position[graph.scratch[slot]] = graph.scratch[slot], write
        write += step


@kernel
def make_move(arrays: ProblemArrays, graph: Graph) -> None:
    op, previous, following = graph.mover, graph.move_previous, graph.move_following
    low = high = graph.position[op]
    _join(graph, arrays.option_machine[graph.option[op]], graph.previous[op], graph.following[op])
    _link(arrays, graph, op, graph.move_option, previous, following)
    if previous != graph.none and graph.position[previous] > high:
        high = graph.position[previous]
        _carry(graph, op, high, 1, graph.job_after, graph.following)
    elif following != graph.none and graph.position[following] < low:
        low = graph.position[following]
        _carry(graph, op, low, -1, graph.job_before, graph.previous)
    _update_paths(arrays, graph, low, high)
