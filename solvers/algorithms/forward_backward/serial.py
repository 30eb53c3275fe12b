"""The serial schedule generation scheme (Kolisch 1996): each operation of a list goes into the first gap that holds it.

Machines, tools and pools of workers are all *resources* with some capacity. Time may run either way.
"""

from solvers.kernel.compiler.bundle import Bundle, Ints
from solvers.kernel.compiler.jit import inlined, kernel
from solvers.search.open_time import FAR


class Resources(Bundle):
    """What each operation needs, and what is free of each resource: steps from a time on, in the order of time."""

    n_ops: int
    has_lags: int  # with them, a step may end before one that it is linked to
    n_resources: int
    minutes: Ints
    need_from: Ints
    need: Ints  # a resource
    amount: Ints
    capacity: Ints
    first_step: Ints
    last_step: Ints
    since: Ints
    free: Ints
    step_at: Ints  # for each need: the step in which the operation would start
    work: int


class Direction(Bundle):
    """The links and dates as seen forward or backward in time, and a schedule in that direction."""

    link_from: Ints
    link: Ints  # the operations that come first
    wait: Ints
    release: Ints
    due: Ints
    order: Ints
    end: Ints
    excess: int
    late: int  # the minutes past `due`, over all operations


@inlined
def is_linked(direction: Direction, op: int, other: int) -> bool:
    """Whether `other` must come before `op` in this direction."""
    found = False
    for link in range(direction.link_from[op], direction.link_from[op + 1]):
        found |= direction.link[link] == other
    return found


@inlined
def _first_gap(resources: Resources, need: int, start: int, minutes: int) -> int:
    step = resources.step_at[need]
    while resources.since[step + 1] <= start:
        step += 1
    found = step
    while resources.since[step] < start + minutes:
        step += 1
        if resources.free[step - 1] < resources.amount[need]:
            start = resources.since[step]
            found = step
    resources.step_at[need] = found
    return start


@inlined
def _split(resources: Resources, resource: int, step: int, time: int) -> None:
    """Begin a new step at a time within a step."""
    resources.last_step[resource] += 1
    for later in range(resources.last_step[resource], step, -1):
        resources.since[later + 1] = resources.since[later]
        resources.free[later] = resources.free[later - 1]
    resources.since[step + 1] = time


@inlined
def _book(resources: Resources, need: int, start: int, end: int) -> None:
    resource = resources.need[need]
    step = resources.step_at[need]
    if resources.since[step] < start:
        _split(resources, resource, step, start)
        step += 1
    while resources.since[step] < end:
        if resources.since[step + 1] > end:
            _split(resources, resource, step, end)
        resources.free[step] -= resources.amount[need]
        step += 1


@kernel
def _place(resources: Resources, op: int, start: int) -> int:
    minutes = resources.minutes[op]
    first = resources.need_from[op]
    stop = resources.need_from[op + 1]
    for need in range(first, stop):
        step = resources.last_step[resources.need[need]]
        while resources.since[step] > start:
            step -= 1
        resources.step_at[need] = step
        resources.work += 8 + resources.last_step[resources.need[need]] - step
    agreed = 0
    need = first
    while agreed < stop - first:
        gap = _first_gap(resources, need, start, minutes)
        agreed = agreed + 1 if gap == start else 1
        start = gap
        need = need + 1 if need + 1 < stop else first
    for need in range(first, stop):
        _book(resources, need, start, start + minutes)
    end: int = start + minutes
    return end


@kernel
def schedule_serially(resources: Resources, direction: Direction) -> None:
    """Place the operations in the direction's order."""
    for resource in range(resources.n_resources):
        step = resources.last_step[resource] = resources.first_step[resource]
        resources.since[step] = -4 * FAR
        resources.since[step + 1] = 4 * FAR
        resources.free[step] = resources.capacity[resource]
    excess = -4 * FAR
    late = 0
    for position in range(resources.n_ops):
        op = direction.order[position]
        ready = direction.release[op]
        for link in range(direction.link_from[op], direction.link_from[op + 1]):
            ready = max(ready, direction.end[direction.link[link]] + direction.wait[link])
        end = direction.end[op] = _place(resources, op, ready)
        excess = max(excess, end - direction.due[op])
        late += max(0, end - direction.due[op])
    direction.excess = excess
    direction.late = late
    resources.work += 4 * resources.n_ops


@kernel
def turn_round(resources: Resources, source: Direction, target: Direction) -> None:
    """List the operations for the other direction: the last to end first."""
    n = resources.n_ops
    for position in range(n):
        op = source.order[n - 1 - position]
        while position > 0 and source.end[target.order[position - 1]] < source.end[op]:
            if resources.has_lags and is_linked(target, op, target.order[position - 1]):
                break
            target.order[position] = target.order[position - 1]
            position -= 1
        target.order[position] = op
