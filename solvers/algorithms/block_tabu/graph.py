"""A schedule as a disjunctive graph, with the longest path to and from each operation.

Each operation's times are in the open time of its machine. A path ends with minus the date by which its last operation
should end, so the longest path is the most by which any date is missed: the *excess*.

Node `n_ops + machine` joins the two ends of that machine's sequence, and the node after those stands for "none".
Only a *window* of the topological order is searched and timed. What lies before and behind it stays as it is.
"""

import numpy as np

from solvers.evaluation.evaluator import Evaluator
from solvers.kernel.compiler.bundle import Bundle, Ints, zeros
from solvers.kernel.compiler.jit import entry, inlined, kernel, shared
from solvers.kernel.constraints.setups import setup_or_penalty
from solvers.kernel.problem_arrays import NONE, ProblemArrays
from solvers.search.open_time import (
    ALWAYS_OPEN,
    FAR,
    Calendars,
    calendars_of,
    end_time,
    open_time,
    start_time,
    unbroken_from,
    unbroken_until,
)

TABU_SLOTS = 1 << 14


class Graph(Bundle):
    """The graph of one solution, and the memory of the search on it."""

    calendars: Calendars
    has_setups: int
    is_simple: int  # each operation has one link each way at most, and no time needs converting
    job_before: Ints
    job_after: Ints
    wait: Ints  # after `job_before`
    after_wait: Ints  # for each entry of `arrays.after`
    target: Ints  # when each operation should end, by the clock

    # For each node, on its present machine
    option: Ints
    machine: Ints
    calendar: Ints
    minutes: Ints
    release: Ints
    due: Ints
    setup: Ints
    campaign: Ints
    previous: Ints
    following: Ints

    order: Ints  # topological
    position: Ints
    low: int  # the window's first position
    high: int  # and its last
    ready: Ints  # the longest path to the operation that does not come along its machine
    end: Ints  # the longest path up to and with it
    rest: Ints  # the longest path after it that does not leave along its machine
    tail: Ints  # the longest path from it on, with it
    excess: int
    critical: int  # an operation on the longest path

    iteration: int
    tabu_until: Ints  # hashed by pair
    best_excess: int
    best_order: Ints
    best_option: Ints

    # The best move so far: `mover` goes to `move_option`, between `move_previous` and `move_following`.
    estimate: int
    ties: int
    mover: int
    move_option: int
    move_previous: int
    move_following: int
    refused: int  # an operation whose last move would have closed a cycle

    path: Ints
    scratch: Ints
    stamp: int
    stamped: Ints


def new_graph(evaluator: Evaluator) -> Graph:
    """A graph with no solution in it yet."""
    arrays = evaluator.arrays
    calendars = evaluator.derived(calendars_of)
    n = arrays.n_ops
    nodes = n + arrays.n_machines + 1
    job_before = np.full(nodes, nodes - 1)
    job_after = np.full(nodes, nodes - 1)
    wait = zeros(nodes)
    later = evaluator.link_target
    job_before[later] = arrays.before
    job_after[arrays.before] = later
    wait[later] = arrays.link_wait
    by_node = ("machine", "calendar", "minutes", "release", "due", "setup", "campaign", "previous", "following")
    return Graph(
        **{name: zeros(n) for name in ("option", "target", "order", "best_order", "best_option")},
        **{name: zeros(nodes) for name in (*by_node, "ready", "rest", "stamped", "scratch")},
        calendars=calendars,
        has_setups=evaluator.has_setups,
        is_simple=_is_simple(arrays, calendars),
        job_before=job_before,
        job_after=job_after,
        wait=wait,
        after_wait=evaluator.after_wait,
        position=np.full(nodes, NONE),
        end=np.full(nodes, -2 * FAR),
        tail=np.full(nodes, -2 * FAR),
        path=zeros(n),
        tabu_until=zeros(TABU_SLOTS),
    )


def _is_simple(arrays: ProblemArrays, calendars: Calendars) -> bool:
    if max(np.diff(arrays.before_from).max(), np.diff(arrays.after_from).max()) > 1:
        return False
    if not calendars.of_machine.any():
        return True
    one_calendar = len(np.unique(calendars.of_machine)) == 1
    return bool(one_calendar and arrays.resumable[: arrays.n_machines].all() and not arrays.link_wait.any())


@kernel
def ready_on(arrays: ProblemArrays, graph: Graph, op: int, calendar: int, release: int) -> int:
    """When the operation's earlier steps let it start, in the open time of a calendar."""
    ready = release
    for link in range(arrays.before_from[op], arrays.before_from[op + 1]):
        earlier = arrays.before[link]
        wait = arrays.link_wait[link]
        if graph.calendar[earlier] == calendar and (wait == 0 or calendar == ALWAYS_OPEN):
            ready = max(ready, graph.end[earlier] + wait)
        else:
            arrives = end_time(arrays, graph.calendars, graph.calendar[earlier], graph.end[earlier]) + wait
            ready = max(ready, open_time(arrays, graph.calendars, calendar, arrives))
    return ready


@kernel
def rest_on(arrays: ProblemArrays, graph: Graph, op: int, calendar: int, due: int) -> int:
    """Minus the time by which the operation's later steps need it to end, in the open time of a calendar."""
    rest = -due
    for link in range(arrays.after_from[op], arrays.after_from[op + 1]):
        later = arrays.after[link]
        wait = graph.after_wait[link]
        if graph.calendar[later] == calendar and (wait == 0 or calendar == ALWAYS_OPEN):
            rest = max(rest, graph.tail[later] + wait)
        else:
            needed = start_time(arrays, graph.calendars, graph.calendar[later], -graph.tail[later]) - wait
            rest = max(rest, -open_time(arrays, graph.calendars, calendar, needed))
    return rest


@inlined
def _time_head(arrays: ProblemArrays, graph: Graph, simple: bool, op: int) -> None:
    free = graph.end[graph.previous[op]]
    if simple:
        ready = max(graph.release[op], graph.end[graph.job_before[op]] + graph.wait[op])
        start = max(ready, free + graph.setup[op])
    else:
        calendar = graph.calendar[op]
        ready = ready_on(arrays, graph, op, calendar, graph.release[op])
        start = max(ready, free + graph.setup[op])
        if calendar != ALWAYS_OPEN and not arrays.resumable[graph.machine[op]]:
            free = unbroken_from(arrays, graph.calendars, calendar, free, graph.setup[op]) + graph.setup[op]
            start = unbroken_from(arrays, graph.calendars, calendar, max(ready, free), graph.minutes[op])
    graph.ready[op] = ready
    graph.end[op] = start + graph.minutes[op]


@inlined
def _time_tail(arrays: ProblemArrays, graph: Graph, simple: bool, op: int) -> None:
    following = graph.following[op]
    along = graph.tail[following] + graph.setup[following]
    if simple:
        later = graph.job_after[op]
        rest = max(-graph.due[op], graph.tail[later] + graph.wait[later])
        after = max(rest, along)
    else:
        calendar = graph.calendar[op]
        rest = rest_on(arrays, graph, op, calendar, graph.due[op])
        after = max(rest, along)
        if calendar != ALWAYS_OPEN and not arrays.resumable[graph.machine[op]]:
            setup = graph.setup[following]
            along = setup - unbroken_until(arrays, graph.calendars, calendar, -graph.tail[following], setup)
            after = -unbroken_until(arrays, graph.calendars, calendar, -max(rest, along), graph.minutes[op])
    graph.rest[op] = rest
    graph.tail[op] = after + graph.minutes[op]


@inlined
def _time_window(arrays: ProblemArrays, graph: Graph, simple: bool, first: int, last: int) -> None:
    """Heads have changed from position `first` on, and tails up to `last`."""
    excess = -4 * FAR
    critical = NONE
    for position in range(last, first - 1, -1):
        _time_tail(arrays, graph, simple, graph.order[position])
    for position in range(first - 1, graph.low - 1, -1):
        op = graph.order[position]
        _time_tail(arrays, graph, simple, op)
        length = graph.end[op] + graph.tail[op] - graph.minutes[op]
        critical = op if length > excess else critical
        excess = max(excess, length)
    for position in range(first, graph.high + 1):
        op = graph.order[position]
        _time_head(arrays, graph, simple, op)
        length = graph.end[op] + graph.tail[op] - graph.minutes[op]
        critical = op if length > excess else critical
        excess = max(excess, length)
    graph.excess = excess
    graph.critical = critical


@shared
def update_paths(arrays: ProblemArrays, graph: Graph, first: int, last: int) -> None:
    """Time the window after a change between two positions, and keep the solution if it is the best one."""
    if graph.is_simple:
        _time_window(arrays, graph, True, first, last)
    else:
        _time_window(arrays, graph, False, first, last)
    if graph.excess < graph.best_excess:
        graph.best_excess = graph.excess
        for position in range(graph.low, graph.high + 1):
            op = graph.order[position]
            graph.best_order[position] = op
            graph.best_option[op] = graph.option[op]


@kernel
def assign_option(arrays: ProblemArrays, graph: Graph, op: int, option: int) -> None:
    """Give the operation a machine, and put its dates into that machine's open time."""
    machine = arrays.option_machine[option]
    calendar = graph.calendars.of_machine[machine]
    graph.option[op] = option
    graph.machine[op] = machine
    graph.calendar[op] = calendar
    graph.minutes[op] = arrays.option_minutes[option]
    graph.release[op] = open_time(arrays, graph.calendars, calendar, arrays.release[op])
    graph.due[op] = open_time(arrays, graph.calendars, calendar, graph.target[op])


@kernel
def update_setups(arrays: ProblemArrays, graph: Graph, op: int) -> int:
    """Work out the setups from `op` to the end of its campaign. Return the last position that has changed."""
    changed: int = NONE
    while op < arrays.n_ops:
        last = graph.previous[op]
        setup, campaign = setup_or_penalty(
            arrays, graph.machine[op], arrays.family[last], graph.campaign[last], arrays.family[op]
        )
        graph.setup[op] = setup
        changed = graph.position[op]
        if campaign == graph.campaign[op]:
            break
        graph.campaign[op] = campaign
        op = graph.following[op]
    return changed


@inlined
def link(graph: Graph, earlier: int, later: int) -> None:
    """Make two nodes neighbours on their machine."""
    graph.following[earlier] = later
    graph.previous[later] = earlier


@entry
def link_up(arrays: ProblemArrays, graph: Graph) -> None:
    """Build and time the whole graph from `order` and `option`, which become the best solution."""
    n = arrays.n_ops
    for machine in range(arrays.n_machines):
        link(graph, n + machine, n + machine)
        calendar = graph.calendars.of_machine[machine]
        graph.end[n + machine] = open_time(arrays, graph.calendars, calendar, arrays.free_from[machine])
        graph.campaign[n + machine] = arrays.last_campaign[machine]
    for position in range(n):
        op = graph.order[position]
        graph.position[op] = position
        assign_option(arrays, graph, op, graph.option[op])
        link(graph, graph.previous[n + graph.machine[op]], op)
        link(graph, op, n + graph.machine[op])
        update_setups(arrays, graph, op)
    graph.low = 0
    graph.high = n - 1
    graph.best_excess = 4 * FAR
    update_paths(arrays, graph, 0, n - 1)
