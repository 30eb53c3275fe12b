"""Precedence: an operation starts after its release, and after its earlier steps and their waits."""

from graphlib import TopologicalSorter

from solvers.kernel.compiler.bundle import end_to_end
from solvers.kernel.compiler.jit import inlined
from solvers.kernel.problem_arrays import NONE, Fields, ProblemArrays, numbered
from solvers.kernel.state import ScheduleState
from solvers.model.links import Links
from solvers.model.problem import Problem


def precedence_fields(problem: Problem) -> Fields:
    """The arrays of the `after` links, and the longest chains of steps along them."""
    ops = [op for _, op in problem.operations()]
    number = numbered(op.id for op in ops)
    before = [[number[name] for name in op.after] for op in ops]
    after: list[list[int]] = [[] for _ in ops]
    for later, earlier_ones in enumerate(before):
        for earlier in earlier_ones:
            after[earlier].append(later)
    release = [max(job.release_of(op), op.pinned_start or 0) for job, op in problem.operations()]
    shortest = [min(op.times.values()) for op in ops]
    earliest_end = [0] * len(ops)
    work_ahead = [0] * len(ops)
    order = list(TopologicalSorter(dict(enumerate(before))).static_order())
    for op in order:
        ready = (earliest_end[earlier] + ops[op].min_wait for earlier in before[op])
        earliest_end[op] = shortest[op] + max([release[op], *ready])
    for op in reversed(order):
        work_ahead[op] = shortest[op] + max([0, *(work_ahead[later] + ops[later].min_wait for later in after[op])])
    links = Links(problem)
    return {
        "release": release,
        "min_wait": [op.min_wait for op in ops],
        "link_wait": [links.wait(name, op) for op in ops for name in op.after],
        "shortest": shortest,
        "earliest_end": earliest_end,
        "work_ahead": work_ahead,
        **end_to_end("before", before),
        **end_to_end("after", after),
    }


@inlined
def material_ready(arrays: ProblemArrays, state: ScheduleState, op: int) -> tuple[int, int]:
    """When the operation could start on a free machine, and the operation that it waits for, if any."""
    ready = arrays.release[op]
    supplier = NONE
    for link in range(arrays.before_from[op], arrays.before_from[op + 1]):
        arrives = state.end[arrays.before[link]] + arrays.link_wait[link]
        if arrives > ready:
            ready = arrives
            supplier = arrays.before[link]
    return ready, supplier
