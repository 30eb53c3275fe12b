"""Edits that let operations start before their planned time, or put them back. They change `arrays.release`."""

from solvers.kernel.candidate import Candidate, below, touch
from solvers.kernel.compiler.bundle import Bundle, Ints
from solvers.kernel.compiler.jit import kernel
from solvers.kernel.constraints.same_machine import option_on
from solvers.kernel.problem_arrays import NONE, ProblemArrays
from solvers.model.reference import NOTICED_SHIFT
from solvers.search.edits import EARLIER, LATER, assign, nearest_on, put_beside

MOST_EDITS = 64  # of releases, in one move


class Waits(Bundle):
    """The earliest and the usual release of each operation, and a log of those that the move has changed."""

    own_release: Ints
    planned_release: Ints
    best_release: Ints  # of the best solution
    edits: int
    edited: Ints
    before_edit: Ints


@kernel
def set_release(arrays: ProblemArrays, candidate: Candidate, waits: Waits, op: int, release: int) -> None:
    """Change a release as part of the move."""
    if arrays.release[op] != release and waits.edits < MOST_EDITS:
        waits.edited[waits.edits] = op
        waits.before_edit[waits.edits] = arrays.release[op]
        waits.edits += 1
        arrays.release[op] = release
        touch(candidate, candidate.state.position[op])


@kernel
def undo_releases(arrays: ProblemArrays, waits: Waits) -> None:
    """Take back the move's changes of releases."""
    while waits.edits:
        waits.edits -= 1
        arrays.release[waits.edited[waits.edits]] = waits.before_edit[waits.edits]


@kernel
def free_job(arrays: ProblemArrays, candidate: Candidate, waits: Waits, op: int) -> None:
    """Let the operation's job, and all that it needs, start as soon as they can."""
    job = arrays.job[op]
    candidate.stamp += 1
    found = 0
    for member in range(arrays.job_from[job], arrays.job_from[job + 1]):
        candidate.stamped[member] = candidate.stamp
        candidate.dragged[found] = member
        found += 1
    while found:
        found -= 1
        member = candidate.dragged[found]
        set_release(arrays, candidate, waits, member, waits.own_release[member])
        for link in range(arrays.before_from[member], arrays.before_from[member + 1]):
            earlier = arrays.before[link]
            if candidate.stamped[earlier] != candidate.stamp:
                candidate.stamped[earlier] = candidate.stamp
                candidate.dragged[found] = earlier
                found += 1


@kernel
def _holding_up(arrays: ProblemArrays, candidate: Candidate, op: int) -> int:
    """Of the operation's earlier steps and the one before it on its machine, the last to start. NONE if none."""
    last: int = candidate.previous[op]
    for link in range(arrays.before_from[op], arrays.before_from[op + 1]):
        if last == NONE or candidate.start[arrays.before[link]] > candidate.start[last]:
            last = arrays.before[link]
    return last


@kernel
def free_chain(arrays: ProblemArrays, candidate: Candidate, waits: Waits, op: int) -> None:
    """Let the operation start as soon as it can, and likewise some of the chain that holds it up."""
    for _ in range(1 + below(candidate, 1 + below(candidate, MOST_EDITS // 4))):
        set_release(arrays, candidate, waits, op, waits.own_release[op])
        op = _holding_up(arrays, candidate, op)
        if op == NONE:
            return


@kernel
def nudge(arrays: ProblemArrays, candidate: Candidate, waits: Waits, op: int) -> None:
    """Let the operation, and some of the chain that holds it up, start too little earlier to count as moved."""
    minutes = 1 + below(candidate, 1 + below(candidate, NOTICED_SHIFT))
    for _ in range(1 + below(candidate, 1 + below(candidate, MOST_EDITS // 4))):
        early = max(waits.own_release[op], waits.planned_release[op] - minutes)
        set_release(arrays, candidate, waits, op, min(arrays.release[op], early))
        op = _holding_up(arrays, candidate, op)
        if op == NONE:
            return


@kernel
def put_back(arrays: ProblemArrays, candidate: Candidate, waits: Waits, op: int) -> None:
    """Put an operation on its planned machine, among the lots that run there at its planned time."""
    set_release(arrays, candidate, waits, op, waits.planned_release[op])
    machine = arrays.planned_machine[op]
    option = option_on(arrays, op, machine)
    if option == NONE:
        return
    if option != candidate.state.option[op]:
        assign(arrays, candidate, op, option)
    other = nearest_on(arrays, candidate, machine, arrays.planned_start[op])
    if other not in (NONE, op):
        is_planned_there = arrays.planned_machine[other] == machine
        time = arrays.planned_start[other] if is_planned_there else candidate.start[other]
        put_beside(arrays, candidate, op, other, LATER if time < arrays.planned_start[op] else EARLIER)


@kernel
def put_job_back(arrays: ProblemArrays, candidate: Candidate, waits: Waits, op: int) -> None:
    """`put_back` for each step of the operation's job."""
    job = arrays.job[op]
    for member in range(arrays.job_from[job], arrays.job_from[job + 1]):
        put_back(arrays, candidate, waits, member)
