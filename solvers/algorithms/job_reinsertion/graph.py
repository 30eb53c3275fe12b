"""The alternative graph of some of the jobs, with each operation's earliest and latest start.

Its arcs are the links, the hold times backward along them, and the machine sequences. Where a machine has no
buffer, the next lot also waits for the later steps of the lot before it. Node `n_ops + machine` joins the two ends of
that machine's sequence. Times are passed on by label correcting, in about the order of time.
"""

import numpy as np

from solvers.evaluation.evaluator import Evaluator
from solvers.kernel.compiler.bundle import Bundle, Ints, zeros
from solvers.kernel.compiler.jit import count_bits, inlined, kernel
from solvers.kernel.constraints.setups import setup_between
from solvers.kernel.problem_arrays import NEVER, NONE, ProblemArrays
from solvers.search.open_time import FAR, Calendars, calendars_of, earliest_run, latest_run, start_to_end_at

WORD = 32  # ranks in one word of `waiting`
TRAIL_PER_OPERATION = 200


class AlternativeGraph(Bundle):
    """The graph, with a trail on which changes of the earliest times can be taken back."""

    calendars: Calendars
    after_wait: Ints  # for each entry of `arrays.after`
    due: Ints

    # For each node. An operation that has been taken out has NONE as its machine.
    option: Ints
    machine: Ints
    minutes: Ints
    setup: Ints
    previous: Ints
    following: Ints
    start: Ints
    end: Ints
    latest: Ints

    # The operations whose new times are still to be passed on, as bits by rank
    ranked: Ints
    rank: Ints
    waiting: Ints
    n_words: int
    first_word: int

    origin: int  # the operation being inserted: to delay it again means a cycle
    slack: int  # the least by which any start is before its latest
    least_slack: int  # what the search still accepts
    failed: int
    work: int
    trail: Ints
    trail_size: int
    trail_limit: int


def new_alternative_graph(evaluator: Evaluator) -> AlternativeGraph:
    """A graph with no operation in it."""
    arrays = evaluator.arrays
    n = arrays.n_ops
    nodes = n + arrays.n_machines
    words = n // WORD + 1
    return AlternativeGraph(
        **{name: zeros(n) for name in ("due", "option", "ranked", "rank")},
        **{name: zeros(nodes) for name in ("minutes", "setup", "start")},
        calendars=evaluator.derived(calendars_of),
        after_wait=evaluator.after_wait,
        machine=np.full(nodes, NONE),
        previous=np.arange(nodes),
        following=np.arange(nodes),
        end=np.concatenate([zeros(n), arrays.free_from]),
        latest=np.full(nodes, 2 * FAR),
        waiting=zeros(words + 1),
        n_words=words,
        trail=np.empty(3 * TRAIL_PER_OPERATION * n, np.int64),
        trail_limit=3 * TRAIL_PER_OPERATION * n,
    )


@kernel
def join(arrays: ProblemArrays, graph: AlternativeGraph, earlier: int, later: int) -> None:
    """Make two nodes neighbours on their machine."""
    graph.following[earlier] = later
    graph.previous[later] = earlier
    if later < arrays.n_ops:
        graph.setup[later] = setup_between(arrays, graph.machine[later], earlier, later)


@kernel
def put_in(arrays: ProblemArrays, graph: AlternativeGraph, op: int, option: int, previous: int) -> None:
    """Add an operation behind a node of its machine."""
    graph.option[op] = option
    graph.machine[op] = arrays.option_machine[option]
    graph.minutes[op] = arrays.option_minutes[option]
    join(arrays, graph, op, graph.following[previous])
    join(arrays, graph, previous, op)


@kernel
def take_out(arrays: ProblemArrays, graph: AlternativeGraph, op: int) -> None:
    """Remove an operation."""
    join(arrays, graph, graph.previous[op], graph.following[op])
    graph.machine[op] = NONE


@inlined
def _enqueue(graph: AlternativeGraph, rank: int) -> None:
    word = rank >> 5
    graph.waiting[word] |= 1 << (rank & 31)
    graph.first_word = min(graph.first_word, word)


@inlined
def _dequeue(graph: AlternativeGraph) -> int:
    """The least rank that waits, or NONE."""
    word = graph.first_word
    while word < graph.n_words and not graph.waiting[word]:
        word += 1
    graph.first_word = word
    bits = graph.waiting[word]
    if not bits:
        return NONE
    graph.waiting[word] = bits & (bits - 1)
    return word * WORD + count_bits((bits & -bits) - 1)


@kernel
def delay(arrays: ProblemArrays, graph: AlternativeGraph, op: int, time: int) -> None:
    """Raise an operation's start, or set `failed`."""
    start, end = earliest_run(arrays, graph.calendars, graph.machine[op], time, graph.minutes[op])
    size = graph.trail_size
    slack = graph.latest[op] - start
    if op == graph.origin or slack < graph.least_slack or size == graph.trail_limit:
        graph.failed = 1
        return
    graph.trail[size] = op
    graph.trail[size + 1] = graph.start[op]
    graph.trail[size + 2] = graph.end[op]
    graph.trail_size = size + 3
    graph.slack = min(graph.slack, slack)
    graph.start[op] = start
    graph.end[op] = end
    _enqueue(graph, graph.rank[op])


@inlined
def _delay_next_lot(arrays: ProblemArrays, graph: AlternativeGraph, following: int, free: int) -> None:
    if following < arrays.n_ops:
        _, clean = earliest_run(arrays, graph.calendars, graph.machine[following], free, graph.setup[following])
        if clean > graph.start[following]:
            delay(arrays, graph, following, clean)


@kernel
def pass_on_delays(arrays: ProblemArrays, graph: AlternativeGraph) -> bool:
    """Pass the waiting operations' starts on along all arcs. False if there is a cycle, or too little slack."""
    while not graph.failed:
        rank = _dequeue(graph)
        if rank == NONE:
            return True
        op = graph.ranked[rank]
        start = graph.start[op]
        end = graph.end[op]
        graph.work += 1
        for link in range(arrays.before_from[op], arrays.before_from[op + 1]):
            earlier = arrays.before[link]
            machine = graph.machine[earlier]
            if machine == NONE:
                continue
            held = start - arrays.link_hold[link]
            if held > graph.end[earlier]:
                time = start_to_end_at(arrays, graph.calendars, machine, held, graph.minutes[earlier])
                delay(arrays, graph, earlier, time)
            if arrays.no_buffer[machine] and graph.following[earlier] != op and link < arrays.inputs_end[op]:
                _delay_next_lot(arrays, graph, graph.following[earlier], start)
        for link in range(arrays.after_from[op], arrays.after_from[op + 1]):
            later = arrays.after[link]
            if graph.machine[later] != NONE and end + graph.after_wait[link] > graph.start[later]:
                delay(arrays, graph, later, end + graph.after_wait[link])
        _delay_next_lot(arrays, graph, graph.following[op], end)
    for word in range(graph.first_word, graph.n_words):
        graph.waiting[word] = 0
    graph.failed = 0
    return False


@kernel
def undo_delays(graph: AlternativeGraph, size: int) -> None:
    """Take back the delays since the trail had that size."""
    for at in range(graph.trail_size - 3, size - 1, -3):
        op = graph.trail[at]
        graph.start[op] = graph.trail[at + 1]
        graph.end[op] = graph.trail[at + 2]
    graph.trail_size = size


@kernel
def find_earliest(arrays: ProblemArrays, graph: AlternativeGraph, horizon: int) -> bool:
    """Time the graph afresh. False if it has a cycle, which shows as a start after the horizon."""
    graph.origin = NONE
    graph.least_slack = 0
    for op in range(arrays.n_ops):
        if graph.machine[op] != NONE:
            graph.latest[op] = horizon
            graph.trail_size = 0
            delay(arrays, graph, op, arrays.release[op])
    for node in range(arrays.n_ops, arrays.n_ops + arrays.n_machines):
        _delay_next_lot(arrays, graph, graph.following[node], graph.end[node])
    return pass_on_delays(arrays, graph)


@kernel
def _hasten(arrays: ProblemArrays, graph: AlternativeGraph, op: int, latest: int) -> None:
    graph.latest[op] = latest
    graph.slack = min(graph.slack, latest - graph.start[op])
    _enqueue(graph, arrays.n_ops - 1 - graph.rank[op])


@inlined
def _end_by(arrays: ProblemArrays, graph: AlternativeGraph, op: int, end: int) -> None:
    latest = latest_run(arrays, graph.calendars, graph.machine[op], end, graph.minutes[op])
    if latest < graph.latest[op]:
        _hasten(arrays, graph, op, latest)


@kernel
def find_latest(arrays: ProblemArrays, graph: AlternativeGraph, excess: int) -> bool:
    """Find the latest starts at which no date is missed by more than `excess`. False if one is too early."""
    graph.slack = FAR
    for op in range(arrays.n_ops):
        if graph.machine[op] != NONE:
            graph.latest[op] = 2 * FAR
            _end_by(arrays, graph, op, graph.due[op] + excess)
    # Only a pause may keep a cycle from growing. Times with no date lie past all pauses, and would fall without end.
    most_work = graph.work + TRAIL_PER_OPERATION * arrays.n_ops
    while True:
        rank = _dequeue(graph)
        if rank == NONE:
            return graph.slack >= 0
        if graph.work > most_work:
            graph.slack = -1
        if graph.slack < 0:
            continue
        op = graph.ranked[arrays.n_ops - 1 - rank]
        latest = graph.latest[op]
        graph.work += 1
        for link in range(arrays.after_from[op], arrays.after_from[op + 1]):
            later = arrays.after[link]
            hold = arrays.link_hold[arrays.after_link[link]]
            if hold != NEVER and graph.machine[later] != NONE:
                _, end = earliest_run(arrays, graph.calendars, graph.machine[op], latest, graph.minutes[op])
                if end + hold < graph.latest[later]:
                    _hasten(arrays, graph, later, end + hold)
        for link in range(arrays.before_from[op], arrays.before_from[op + 1]):
            if graph.machine[arrays.before[link]] != NONE:
                _end_by(arrays, graph, arrays.before[link], latest - arrays.link_wait[link])
        last = graph.previous[op]
        if last >= arrays.n_ops:
            continue
        free = latest_run(arrays, graph.calendars, graph.machine[op], latest, graph.setup[op])
        _end_by(arrays, graph, last, free)
        if arrays.no_buffer[graph.machine[op]]:
            for link in range(arrays.after_from[last], arrays.takers_end[last]):
                later = arrays.after[link]
                if later != op and graph.machine[later] != NONE and free < graph.latest[later]:
                    _hasten(arrays, graph, later, free)
