"""Tabu steps along one critical path.

Within a block of the path that shares a machine, an operation moves to the block's edge or an edge moves inside
(N7 of Zhang, Li, Guan and Rao 2007), or it moves to where the block needs less setup. A critical operation may also
change machine (Mastrolilli and Gambardella 2000). Moves are judged by head and tail estimates alone.
"""

from solvers.algorithms.block_tabu.edits import make_move
from solvers.algorithms.block_tabu.graph import TABU_SLOTS, Graph, ready_on, rest_on
from solvers.kernel.compiler.jit import entry, inlined, kernel
from solvers.kernel.constraints.setups import setup_between
from solvers.kernel.problem_arrays import NEVER, NONE, ProblemArrays
from solvers.search.open_time import open_time
from solvers.search.sampler import Sampler, draw

SCALE = 8  # of estimates, so that less work can break a tie
REACH = 12  # places within a block, for a move that saves setup


@inlined
def _slot(first: int, second: int) -> int:
    return (first * 40503 + second * 9973 + (first * second >> 3)) & (TABU_SLOTS - 1)


@inlined
def _is_tabu(graph: Graph, first: int, second: int) -> bool:
    """Whether `first` may not go before `second`. With `n_ops + option` as the second, may not take that option."""
    return bool(graph.tabu_until[_slot(first, second)] > graph.iteration)


@inlined
def _in_window(graph: Graph, op: int) -> bool:
    return bool(graph.low <= graph.position[op] <= graph.high)


@kernel
def _owed(arrays: ProblemArrays, machine: int, earlier: int, later: int) -> int:
    return setup_between(arrays, machine, earlier, later) if later < arrays.n_ops else 0


@inlined
def _setup(arrays: ProblemArrays, graph: Graph, machine: int, earlier: int, later: int) -> int:
    return _owed(arrays, machine, earlier, later) if graph.has_setups else 0


@inlined
def _is_chosen(sampler: Sampler, graph: Graph, length: int, extra_work: int, tabu: bool) -> bool:
    """Whether a move is the best so far. A tabu one is if it promises a record, or if there is nothing else."""
    estimate = NEVER if tabu and length >= graph.best_excess else SCALE * length + extra_work
    if estimate > graph.estimate:
        return False
    graph.ties = graph.ties + 1 if estimate == graph.estimate else 1
    graph.estimate = estimate
    return graph.ties == 1 or draw(sampler, graph.ties) == 0


@inlined
def _choose(graph: Graph, op: int, option: int, previous: int, following: int) -> None:
    graph.mover = op
    graph.move_option = option
    graph.move_previous = previous
    graph.move_following = following


@kernel
def _move_in_block(arrays: ProblemArrays, sampler: Sampler, graph: Graph, source: int, target: int) -> None:
    """Judge moving the operation at one place of the path to another."""
    op = graph.path[source]
    other = graph.path[target]
    forward = source < target
    # These rule out nearly every cycle, and the moves whose estimates are far off.
    if forward:
        later = graph.job_after[op]
        if later == other or (later < arrays.n_ops and graph.tail[other] < graph.rest[op] - graph.wait[later]):
            return
    else:
        earlier = graph.job_before[op]
        if earlier == other or (earlier < arrays.n_ops and graph.end[other] < graph.ready[op] - graph.wait[op]):
            return
    if op == graph.refused:
        return
    low = min(source, target)
    high = max(source, target)
    turn = 1 if forward else -1
    machine = graph.machine[op]
    last = graph.previous[graph.path[low]]
    free = graph.end[last]
    length = -NEVER
    tabu = False
    for place in range(low, high + 1):
        moved = op if place == target else graph.path[place + turn]
        setup = graph.setup[moved] if graph.previous[moved] == last else _setup(arrays, graph, machine, last, moved)
        free = max(free + setup, graph.ready[moved]) + graph.minutes[moved]
        length = max(length, free + graph.rest[moved])
        if SCALE * length > graph.estimate:
            return
        if moved != op:
            tabu |= _is_tabu(graph, moved, op) if forward else _is_tabu(graph, op, moved)
        last = moved
    behind = graph.following[graph.path[high]]
    length = max(length, free + _setup(arrays, graph, machine, last, behind) + graph.tail[behind])
    if _is_chosen(sampler, graph, length, 0, tabu):
        previous = other if forward else graph.previous[other]
        _choose(graph, op, graph.option[op], previous, graph.following[previous])


@kernel
def _setup_saved_by_leaving(arrays: ProblemArrays, graph: Graph, op: int) -> int:
    following = graph.following[op]
    joined = _setup(arrays, graph, graph.machine[op], graph.previous[op], following)
    saved: int = graph.setup[op] + graph.setup[following] - joined
    return saved


@kernel
def _move_to_save_setup(
    arrays: ProblemArrays, sampler: Sampler, graph: Graph, first: int, last: int, source: int
) -> None:
    op = graph.path[source]
    machine = graph.machine[op]
    saved = _setup_saved_by_leaving(arrays, graph, op)
    for target in range(max(first, source - REACH), min(last, source + REACH) + 1):
        if target != source:
            previous = graph.path[target] if target > source else graph.previous[graph.path[target]]
            following = graph.following[previous]
            added = _owed(arrays, machine, previous, op) + _owed(arrays, machine, op, following)
            if added - graph.setup[following] < saved:
                _move_in_block(arrays, sampler, graph, source, target)


@kernel
def _move_to_machine(arrays: ProblemArrays, sampler: Sampler, graph: Graph, op: int, option: int) -> None:
    machine = arrays.option_machine[option]
    calendar = graph.calendars.of_machine[machine]
    minutes = arrays.option_minutes[option]
    ready = graph.ready[op]
    rest = graph.rest[op]
    if calendar != graph.calendar[op]:
        ready = ready_on(arrays, graph, op, calendar, open_time(arrays, graph.calendars, calendar, arrays.release[op]))
        rest = rest_on(arrays, graph, op, calendar, open_time(arrays, graph.calendars, calendar, graph.target[op]))
    extra_work = minutes - graph.minutes[op]
    if graph.has_setups:
        extra_work -= _setup_saved_by_leaving(arrays, graph, op)
    if SCALE * (ready + minutes + rest) + extra_work > graph.estimate:
        return
    tabu = _is_tabu(graph, op, arrays.n_ops + option)
    previous = arrays.n_ops + machine
    following = graph.following[previous]
    # Whatever ends before the job is ready and has more ahead of it stays in front. That covers every earlier step.
    while following < arrays.n_ops and graph.position[following] <= graph.high:
        if graph.position[following] >= graph.low and (graph.end[following] > ready or graph.tail[following] <= rest):
            break
        previous = following
        following = graph.following[following]
    while True:
        before = _setup(arrays, graph, machine, previous, op)
        behind = _setup(arrays, graph, machine, op, following)
        length = max(ready, graph.end[previous] + before) + minutes + max(rest, graph.tail[following] + behind)
        if _is_chosen(sampler, graph, length, extra_work + before + behind - graph.setup[following], tabu):
            _choose(graph, op, option, previous, following)
        if not _in_window(graph, following) or graph.tail[following] <= rest:
            return
        previous = following
        following = graph.following[following]


@kernel
def _critical_before(arrays: ProblemArrays, sampler: Sampler, graph: Graph, op: int) -> int:
    """The node that the operation waits for, or NONE if it waits for its release."""
    lead = graph.ready[op] - graph.end[graph.previous[op]] - graph.setup[op]
    if lead < 0 or (lead == 0 and draw(sampler, 2)):
        previous: int = graph.previous[op]
        return previous
    found = NONE
    latest = -NEVER
    for link in range(arrays.before_from[op], arrays.before_from[op + 1]):
        earlier = arrays.before[link]
        if graph.end[earlier] + arrays.link_wait[link] > latest:
            found = earlier
            latest = graph.end[earlier] + arrays.link_wait[link]
    return found if graph.ready[op] > graph.release[op] else NONE


@kernel
def _critical_after(arrays: ProblemArrays, sampler: Sampler, graph: Graph, op: int) -> int:
    """The node that the operation holds up most, or NONE if its own date is the most pressing."""
    following: int = graph.following[op]
    lead = graph.rest[op] - graph.tail[following] - graph.setup[following]
    if lead < 0 or (lead == 0 and draw(sampler, 2)):
        return following
    found = NONE
    longest = -NEVER
    for link in range(arrays.after_from[op], arrays.after_from[op + 1]):
        later = arrays.after[link]
        if graph.tail[later] + graph.after_wait[link] > longest:
            found = later
            longest = graph.tail[later] + graph.after_wait[link]
    return found if graph.rest[op] > -graph.due[op] else NONE


@kernel
def _trace_path(arrays: ProblemArrays, sampler: Sampler, graph: Graph) -> int:
    """Fill `path` with the part of a critical path that lies in the window, and return its length."""
    length = 0
    op = graph.critical
    while op != NONE and _in_window(graph, op):
        graph.scratch[length] = op
        length += 1
        op = _critical_before(arrays, sampler, graph, op)
    for place in range(length):
        graph.path[place] = graph.scratch[length - 1 - place]
    op = _critical_after(arrays, sampler, graph, graph.critical)
    while op != NONE and _in_window(graph, op):
        graph.path[length] = op
        length += 1
        op = _critical_after(arrays, sampler, graph, op)
    return length


@kernel
def _judge_block(arrays: ProblemArrays, sampler: Sampler, graph: Graph, first: int, last: int, length: int) -> None:
    head = graph.path[first]
    end = graph.path[last]
    # At the ends of the path, a new edge gains nothing unless it can start earlier or is needed later.
    at_front = first > 0
    at_back = last + 1 < length
    for inner in range(first, last + 1):
        at_front |= inner > first and graph.ready[graph.path[inner]] < graph.end[head] - graph.minutes[head]
        at_back |= inner < last and graph.rest[graph.path[inner]] < graph.tail[end] - graph.minutes[end]
    for inner in range(first, last + 1):
        if at_back and inner < last:
            _move_in_block(arrays, sampler, graph, inner, last)
            if inner + 1 < last:
                _move_in_block(arrays, sampler, graph, last, inner)
        if at_front and inner > first and (inner < last or not at_back):
            _move_in_block(arrays, sampler, graph, inner, first)
            if inner - 1 > first:
                _move_in_block(arrays, sampler, graph, first, inner)
        if graph.has_setups and first < last:
            _move_to_save_setup(arrays, sampler, graph, first, last, inner)
    sampler.work_left -= (last - first) ** 2 // 8


@inlined
def _waits_for_machine(graph: Graph, op: int, later: int) -> bool:
    """Two steps of a job may be neighbours on a machine, and yet be kept apart by a wait. That ends a block."""
    return bool(graph.following[op] == later and graph.ready[later] <= graph.end[op] + graph.setup[later])


@kernel
def _choose_move(arrays: ProblemArrays, sampler: Sampler, graph: Graph) -> None:
    length = _trace_path(arrays, sampler, graph)
    graph.estimate = NEVER
    graph.ties = 0
    first = 0
    for last in range(length):
        op = graph.path[last]
        for option in range(arrays.option_from[op], arrays.option_from[op + 1]):
            if option != graph.option[op] and op != graph.refused and arrays.next_mate[op] == op:
                _move_to_machine(arrays, sampler, graph, op, option)
        sampler.work_left -= 2 * (arrays.option_from[op + 1] - arrays.option_from[op])
        if last + 1 == length or not _waits_for_machine(graph, op, graph.path[last + 1]):
            _judge_block(arrays, sampler, graph, first, last, length)
            first = last + 1


@kernel
def _forbid_return(arrays: ProblemArrays, graph: Graph, until: int) -> None:
    op = graph.mover
    if graph.move_option != graph.option[op]:
        graph.tabu_until[_slot(op, arrays.n_ops + graph.option[op])] = until
    elif graph.position[graph.move_previous] > graph.position[op]:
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
def take_steps(arrays: ProblemArrays, sampler: Sampler, graph: Graph, tenure: int, enough: int) -> bool:
    """Step until the work is used up, or the excess is down to `enough`. False if there is no move at all."""
    graph.refused = NONE
    while sampler.work_left > 0 and graph.best_excess > enough:
        sampler.work_left -= 1 + (graph.high - graph.low) // 4
        sampler.moves += 1
        graph.iteration += 1
        _choose_move(arrays, sampler, graph)
        if graph.ties == 0:
            return False
        _forbid_return(arrays, graph, graph.iteration + 1 + tenure + draw(sampler, tenure + 1))
        graph.refused = NONE if make_move(arrays, graph) else graph.mover
    return True
