"""Tabu steps along one critical path.

Within a block of the path that shares a machine, an operation moves to the block's edge or an edge moves inside
(Zhang's N7). A critical operation may also change machine. Moves are judged by head and tail estimates alone.
"""

from solvers.algorithms.block_tabu.graph import TABU_SLOTS, Graph, make_move
from solvers.kernel.candidate import Candidate, below
from solvers.kernel.compiler.jit import entry, inlined, kernel
from solvers.kernel.problem_arrays import NEVER, ProblemArrays

# Estimates are scaled, so that a faster machine can break a tie.
SCALE = 8


@inlined
def _slot(first: int, second: int) -> int:
    return (first * 40503 + second * 9973 + (first * second >> 3)) & (TABU_SLOTS - 1)


@inlined
def _is_tabu(graph: Graph, first: int, second: int) -> bool:
    """Whether `first` may not go before `second`. With `none + option` as the second, may not take that option."""
    return bool(graph.tabu_until[_slot(first, second)] > graph.iteration)


@inlined
def _ready(arrays: ProblemArrays, graph: Graph, op: int) -> int:
    ready: int = max(arrays.release[op], graph.end[graph.job_before[op]])
    return ready


@inlined
def _consider(
    candidate: Candidate,
    graph: Graph,
    length: int,
    extra: int,
    tabu: bool,
    op: int,
    option: int,
    previous: int,
    following: int,
) -> None:
    # A tabu move is taken if it promises a record, or at random if there is nothing else.
    estimate = NEVER if tabu and length >= graph.best_makespan else SCALE * length + extra
    if estimate > graph.estimate:
        return
    graph.ties = graph.ties + 1 if estimate == graph.estimate else 1
    if graph.ties == 1 or below(candidate, graph.ties) == 0:
        graph.estimate, graph.mover, graph.move_option = estimate, op, option
        graph.move_previous, graph.move_following = previous, following


@kernel
def _move_in_block(arrays: ProblemArrays, candidate: Candidate, graph: Graph, source: int, target: int) -> None:
    """Judge moving the operation at one place of the path to another."""
    op, other = graph.path[source], graph.path[target]
    low, high, forward = min(source, target), max(source, target), source < target
    # These rule out a cycle.
    if forward and (graph.tail[other] < graph.tail[graph.job_after[op]] or graph.job_after[op] == other):
        return
    if not forward and (graph.end[other] < graph.end[graph.job_before[op]] or graph.job_before[op] == other):
        return
    free, tabu, turn = graph.end[graph.previous[graph.path[low]]], False, 1 if forward else -1
    for place in range(low, high + 1):
        moved = op if place == target else graph.path[place + turn]
        graph.scratch[place] = max(free, _ready(arrays, graph, moved))
        free = graph.scratch[place] + graph.minutes[moved]
        if moved != op:
            tabu |= _is_tabu(graph, moved, op) if forward else _is_tabu(graph, op, moved)
    tail, length = graph.tail[graph.following[graph.path[high]]], 0
    for place in range(high, low - 1, -1):
        moved = op if place == target else graph.path[place + turn]
        tail = max(tail, graph.tail[graph.job_after[moved]]) + graph.minutes[moved]
        length = max(length, graph.scratch[place] + tail)
    previous, following = (other, graph.following[other]) if forward else (graph.previous[other], other)
    _consider(candidate, graph, length, 0, tabu, op, graph.option[op], previous, following)


@kernel
def _move_to_machine(arrays: ProblemArrays, candidate: Candidate, graph: Graph, op: int, option: int) -> None:
    before, after = graph.job_before[op], graph.job_after[op]
    ready, rest, minutes = _ready(arrays, graph, op), graph.tail[after], arrays.option_minutes[option]
    tabu, extra = _is_tabu(graph, op, graph.none + option), minutes - graph.minutes[op]
    if SCALE * (ready + minutes + rest) + extra > graph.estimate:
        return
    previous, following = graph.none, graph.first_on[arrays.option_machine[option]]
    # Whatever ends before the job is ready and has more ahead of it stays in front. That covers every ancestor.
    while following != graph.none and graph.end[following] <= graph.end[before] and graph.tail[following] > rest:
        previous, following = following, graph.following[following]
    while True:
        length = max(ready, graph.end[previous]) + minutes + max(rest, graph.tail[following])
        _consider(candidate, graph, length, extra, tabu, op, option, previous, following)
        if graph.tail[following] <= rest:
            return
        previous, following = following, graph.following[following]


@kernel
def _trace_path(arrays: ProblemArrays, candidate: Candidate, graph: Graph) -> int:
    """Fill `path` with a random critical path, and return its length."""
    op, found = graph.none, 0
    for machine in range(arrays.n_machines):
        first = graph.first_on[machine]
        if first != graph.none and graph.end[first] - graph.minutes[first] + graph.tail[first] == graph.makespan:
            found += 1
            if below(candidate, found) == 0:
                op = first
    if op == graph.none:  # the path begins at a release
        op = 0
        while graph.end[op] - graph.minutes[op] + graph.tail[op] != graph.makespan:
            op += 1
    while True:
        start = graph.end[op] - graph.minutes[op]
        if start == arrays.release[op]:
            break
        op = graph.job_before[op] if graph.end[graph.job_before[op]] == start else graph.previous[op]
    length = 0
    while op != graph.none:
        graph.path[length] = op
        length += 1
        lead = graph.tail[graph.job_after[op]] - graph.tail[graph.following[op]]
        op = graph.job_after[op] if lead > 0 or (lead == 0 and below(candidate, 2)) else graph.following[op]
    return length


@kernel
def _choose_move(arrays: ProblemArrays, candidate: Candidate, graph: Graph) -> None:
    length, first = _trace_path(arrays, candidate, graph), 0
    graph.estimate, graph.ties = NEVER, 0
    for last in range(length):
        op = graph.path[last]
        for option in range(arrays.option_from[op], arrays.option_from[op + 1]):
            if option != graph.option[op]:
                _move_to_machine(arrays, candidate, graph, op, option)
        if last + 1 < length and graph.following[op] == graph.path[last + 1]:
            continue
        # Nothing is gained at the plan's very start or very end.
        at_front = first > 0 or graph.end[graph.path[0]] > graph.minutes[graph.path[0]]
        for inner in range(first, last + 1):
            if last + 1 < length and inner < last:
                _move_in_block(arrays, candidate, graph, inner, last)
                if inner + 1 < last:
                    _move_in_block(arrays, candidate, graph, last, inner)
            if at_front and inner > first and (inner < last or last + 1 == length):
                _move_in_block(arrays, candidate, graph, inner, first)
                if inner - 1 > first:
                    _move_in_block(arrays, candidate, graph, first, inner)
        first = last + 1


@kernel
def _forbid_return(graph: Graph, until: int) -> None:
    op = graph.mover
    if graph.move_option != graph.option[op]:
        graph.tabu_until[_slot(op, graph.none + graph.option[op])] = until
    elif graph.move_previous != graph.none and graph.position[graph.move_previous] > graph.position[op]:
        other = graph.following[op]
        while other != graph.move_following:
            graph.tabu_until[_slot(op, other)] = until
            other = graph.following[other]
    else:
        other = graph.move_following
        while other != op:
            graph.tabu_until[_slot(other, op)] = until
            other = graph.following[other]


@entry
def take_steps(arrays: ProblemArrays, candidate: Candidate, graph: Graph, steps: int, tenure: int) -> bool:
    """False if there is no move at all."""
    for _ in range(steps):
        graph.iteration += 1
        _choose_move(arrays, candidate, graph)
        if graph.ties == 0:
            return False
        _forbid_return(graph, graph.iteration + 1 + tenure + below(candidate, tenure + 1))
        make_move(arrays, graph)
    return True
