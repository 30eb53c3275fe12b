"""Sort the list by urgency, so that the operations with the least time to spare get their crews first.

A list in the order of time lets an operation that could wait take the crew from one that cannot.
"""

from solvers.kernel.candidate import Candidate
from solvers.kernel.compiler.bundle import Bundle, Ints, zeros
from solvers.kernel.compiler.jit import entry, kernel
from solvers.kernel.constraints.calendars import latest_start
from solvers.kernel.forward import advance
from solvers.kernel.problem_arrays import NEVER, NONE, ProblemArrays
from solvers.search.cost import Goal
from solvers.search.edits import sort_list


class Urgency(Bundle):
    """How late each operation could be without pushing a job past its target, if there were always a crew."""

    latest_start: Ints
    latest_setup: Ints
    key: Ints  # the latest setup, or less where the operation must stay in front of a more urgent one
    next_lot_key: Ints  # for each buffer: the key of the next lot in the list that goes into it


def new_urgency(arrays: ProblemArrays) -> Urgency:
    """An `Urgency` with its arrays allocated, for `sort_by_urgency` to fill in."""
    per_op = {name: zeros(arrays.n_ops) for name in ("latest_start", "latest_setup", "key")}
    return Urgency(**per_op, next_lot_key=zeros(len(arrays.bin_limit)))


@kernel
def _before_next_lots(arrays: ProblemArrays, urgency: Urgency, op: int, key: int) -> int:
    """The key, lowered to that of the next lot in each buffer that the operation's lot goes to."""
    for use in range(arrays.buffer_from[op], arrays.buffer_from[op + 1]):
        key = min(key, urgency.next_lot_key[arrays.buffer[use]])
    return key


@kernel
def _rate(arrays: ProblemArrays, candidate: Candidate, urgency: Urgency, op: int, end: int) -> None:
    """Fill in the urgency of an operation that is due at `end`. All that are later in the list have theirs."""
    state = candidate.state
    key = NEVER
    for link in range(arrays.after_from[op], arrays.after_from[op + 1]):
        later = arrays.after[link]
        wait = arrays.min_wait[later] if link < arrays.takers_end[op] else arrays.link_wait[arrays.after_link[link]]
        end = min(end, urgency.latest_start[later] - wait)
        key = min(key, urgency.key[later])
    later = candidate.following[op]
    if later != NONE:
        end = min(end, urgency.latest_setup[later])
        key = min(key, urgency.key[later])
    machine = candidate.machine[op]
    start = latest_start(arrays, machine, end, arrays.option_minutes[state.option[op]])
    if arrays.pinned_start[op] != NEVER:
        start = min(start, arrays.pinned_start[op])
    urgency.latest_start[op] = start
    urgency.latest_setup[op] = latest_start(arrays, machine, start, state.setup_minutes[op])
    key = min(key, urgency.latest_setup[op])

    # A lot needs the steps that empty its bin in front of it.
    for link in range(arrays.before_from[op], arrays.inputs_end[op]):
        key = _before_next_lots(arrays, urgency, arrays.before[link], key)
    key = _before_next_lots(arrays, urgency, op, key)
    for use in range(arrays.buffer_from[op], arrays.buffer_from[op + 1]):
        urgency.next_lot_key[arrays.buffer[use]] = key
    urgency.key[op] = key


@entry
def sort_by_urgency(arrays: ProblemArrays, candidate: Candidate, goal: Goal, urgency: Urgency) -> None:
    """A move that sorts the kept list by the latest start of each setup. Each machine keeps its sequence."""
    state = candidate.state
    advance(arrays, state, arrays.n_ops)
    makespan = 0
    for op in range(arrays.n_ops):
        makespan = max(makespan, state.end[op])
        for use in range(arrays.buffer_from[op], arrays.buffer_from[op + 1]):
            urgency.next_lot_key[arrays.buffer[use]] = NEVER
    undated = 2 * makespan
    for position in range(arrays.n_ops - 1, -1, -1):
        op = state.order[position]
        _rate(arrays, candidate, urgency, op, min(goal.target[op], goal.limit[op], goal.promised[op], undated))
    sort_list(arrays, candidate, urgency.key)
    state.work += arrays.n_ops
