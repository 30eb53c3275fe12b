"""Insert one job into the alternative graph where it leaves the most slack, by depth-first branch and bound."""

from solvers.algorithms.job_reinsertion.graph import (
    AlternativeGraph,
    delay,
    pass_on_delays,
    put_in,
    take_out,
    undo_delays,
)
from solvers.kernel.compiler.bundle import Bundle, Ints, zeros
from solvers.kernel.compiler.jit import kernel
from solvers.kernel.constraints.same_machine import machine_in
from solvers.kernel.constraints.setups import setup_between
from solvers.kernel.problem_arrays import NEVER, NONE, ProblemArrays
from solvers.search.open_time import FAR, earliest_run, latest_run
from solvers.search.sampler import Sampler, draw

MOST_PLACES = 64  # kept for one operation


class Insertion(Bundle):
    """The stack of the search. Entry `step` is for the operation `steps[step]`."""

    steps: Ints  # the operations job by job, each job's in a topological order
    latest_end: Ints  # of each operation, by its own job alone
    most_nodes: int  # for each operation of the job
    banned: int  # an operation that must not go behind `banned_previous` again
    banned_previous: int

    n_places: Ints
    trail_size: Ints
    slack: Ints
    best_option: Ints
    best_previous: Ints

    # For each step, MOST_PLACES places that are still to be tried
    place_option: Ints
    place_previous: Ints
    place_start: Ints
    place_latest: Ints
    place_key: Ints


def new_insertion(steps: Ints, most_nodes: int) -> Insertion:
    """An empty stack."""
    n = len(steps)
    by_step = ("latest_end", "n_places", "trail_size", "slack", "best_option", "best_previous")
    by_place = ("place_option", "place_previous", "place_start", "place_latest", "place_key")
    return Insertion(
        **{name: zeros(n) for name in by_step},
        **{name: zeros(n * MOST_PLACES) for name in by_place},
        steps=steps,
        most_nodes=most_nodes,
    )


@kernel
def _window(arrays: ProblemArrays, graph: AlternativeGraph, op: int) -> tuple[int, int]:
    """The earliest and the latest start that the operation's earlier steps allow."""
    ready = arrays.release[op]
    latest = 2 * FAR
    for link in range(arrays.before_from[op], arrays.before_from[op + 1]):
        earlier = arrays.before[link]
        machine = graph.machine[earlier]
        if machine == NONE:
            continue
        ready = max(ready, graph.end[earlier] + arrays.link_wait[link])
        if arrays.link_hold[link] != NEVER:
            _, end = earliest_run(arrays, graph.calendars, machine, graph.latest[earlier], graph.minutes[earlier])
            latest = min(latest, end + arrays.link_hold[link])
        if arrays.no_buffer[machine] and link < arrays.inputs_end[op]:
            waiting = graph.following[earlier]
            latest = min(latest, graph.latest[waiting] - graph.setup[waiting])
    return ready, latest


@kernel
def _start_behind(arrays: ProblemArrays, graph: AlternativeGraph, op: int, machine: int, previous: int) -> int:
    """When the machine is set up for the operation after a node."""
    free = graph.end[previous]
    if previous < arrays.n_ops and arrays.no_buffer[machine]:
        for link in range(arrays.after_from[previous], arrays.takers_end[previous]):
            later = arrays.after[link]
            if later != op and graph.machine[later] != NONE:
                free = max(free, graph.start[later])
    _, clean = earliest_run(arrays, graph.calendars, machine, free, setup_between(arrays, machine, previous, op))
    return clean


@kernel
def _list_places(
    arrays: ProblemArrays, graph: AlternativeGraph, insertion: Insertion, sampler: Sampler, step: int
) -> None:
    op = insertion.steps[step]
    ready, latest_by_job = _window(arrays, graph, op)
    count = 0
    shared = NONE if arrays.next_mate[op] == op else machine_in(arrays, graph.machine, op)
    for option in range(arrays.option_from[op], arrays.option_from[op + 1]):
        machine = arrays.option_machine[option]
        if shared not in (NONE, machine):
            continue
        minutes = arrays.option_minutes[option]
        own = min(latest_by_job, latest_run(arrays, graph.calendars, machine, insertion.latest_end[op], minutes))
        previous = arrays.n_ops + machine
        while graph.end[previous] + graph.least_slack <= own and count < MOST_PLACES:
            following = graph.following[previous]
            is_banned = op == insertion.banned and previous == insertion.banned_previous
            if graph.latest[following] - minutes - ready >= graph.least_slack and not is_banned:
                start = max(ready, _start_behind(arrays, graph, op, machine, previous))
                latest = own
                if following < arrays.n_ops:
                    work = minutes + setup_between(arrays, machine, op, following)
                    latest = min(own, latest_run(arrays, graph.calendars, machine, graph.latest[following], work))
                if latest - start >= graph.least_slack:
                    place = step * MOST_PLACES + count
                    insertion.place_option[place] = option
                    insertion.place_previous[place] = previous
                    insertion.place_start[place] = start
                    insertion.place_latest[place] = latest
                    insertion.place_key[place] = 256 * min(latest - start, graph.slack) + draw(sampler, 256)
                    count += 1
            if following >= arrays.n_ops:
                break
            previous = following
    insertion.n_places[step] = count
    insertion.trail_size[step] = graph.trail_size
    insertion.slack[step] = graph.slack
    graph.work += 4


@kernel
def _next_place(graph: AlternativeGraph, insertion: Insertion, step: int) -> int:
    """The untried place that promises the most slack, or NONE if none promises enough."""
    best = NONE
    most = 256 * graph.least_slack - 1
    for place in range(step * MOST_PLACES, step * MOST_PLACES + insertion.n_places[step]):
        if insertion.place_key[place] > most:
            best = place
            most = insertion.place_key[place]
    if best != NONE:
        insertion.place_key[best] = -NEVER
    return best


@kernel
def _try_place(arrays: ProblemArrays, graph: AlternativeGraph, op: int, option: int, previous: int, start: int) -> bool:
    put_in(arrays, graph, op, option, previous)
    graph.origin = NONE
    delay(arrays, graph, op, start)
    graph.origin = op
    return pass_on_delays(arrays, graph)


@kernel
def insert_job(
    arrays: ProblemArrays, graph: AlternativeGraph, insertion: Insertion, sampler: Sampler, job: int, excess: int
) -> bool:
    """Insert the job so that no start is after its latest. False, with the job left out, if no way was found."""
    first = arrays.job_from[job]
    last = arrays.job_from[job + 1] - 1
    for step in range(last, first - 1, -1):
        op = insertion.steps[step]
        end = graph.due[op] + excess
        for link in range(arrays.after_from[op], arrays.after_from[op + 1]):
            later = arrays.after[link]
            if arrays.job[later] == job:
                end = min(end, insertion.latest_end[later] - arrays.shortest[later] - graph.after_wait[link])
        insertion.latest_end[op] = end

    graph.trail_size = 0
    graph.least_slack = 0
    nodes_left = insertion.most_nodes * (last - first + 1)
    step = first
    _list_places(arrays, graph, insertion, sampler, step)
    while step >= first:
        op = insertion.steps[step]
        if graph.machine[op] != NONE:
            take_out(arrays, graph, op)
            undo_delays(graph, insertion.trail_size[step])
            graph.slack = insertion.slack[step]
        place = _next_place(graph, insertion, step) if nodes_left > 0 else NONE
        if place == NONE:
            step -= 1
            continue
        nodes_left -= 1
        graph.latest[op] = insertion.place_latest[place]
        option = insertion.place_option[place]
        if not _try_place(arrays, graph, op, option, insertion.place_previous[place], insertion.place_start[place]):
            continue
        if step < last:
            step += 1
            _list_places(arrays, graph, insertion, sampler, step)
            continue
        graph.least_slack = graph.slack + 1
        for placed in range(first, last + 1):
            insertion.best_option[placed] = graph.option[insertion.steps[placed]]
            insertion.best_previous[placed] = graph.previous[insertion.steps[placed]]
    if graph.least_slack == 0:
        return False
    graph.least_slack = -FAR
    return _put_best_in(arrays, graph, insertion, first, last)


@kernel
def _put_best_in(arrays: ProblemArrays, graph: AlternativeGraph, insertion: Insertion, first: int, last: int) -> bool:
    for step in range(first, last + 1):
        op = insertion.steps[step]
        previous = insertion.best_previous[step]
        # Two steps of the job that share a machine may stand in another order than they are inserted.
        while previous < arrays.n_ops and graph.machine[previous] == NONE:
            other = first
            while insertion.steps[other] != previous:
                other += 1
            previous = insertion.best_previous[other]
        ready, _ = _window(arrays, graph, op)
        machine = arrays.option_machine[insertion.best_option[step]]
        start = max(ready, _start_behind(arrays, graph, op, machine, previous))
        if not _try_place(arrays, graph, op, insertion.best_option[step], previous, start):
            return False
    return True
