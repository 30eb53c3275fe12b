"""Precedence: an operation starts after its release, and after its earlier steps and their waits."""

from graphlib import TopologicalSorter
from itertools import chain
from typing import NamedTuple

from solvers.kernel.compiler.bundle import end_to_end
from solvers.kernel.compiler.jit import inlined
from solvers.kernel.problem_arrays import NEVER, NONE, Fields, ProblemArrays, numbered
from solvers.kernel.state import ScheduleState
from solvers.model.lags import numbered_lags
from solvers.model.links import Links
from solvers.model.problem import Problem


class _Link(NamedTuple):
    earlier: int
    wait: int
    hold: int
    rest: int  # the wait with no transport
    is_lag: bool = False


def precedence_fields(problem: Problem) -> Fields:
    """The arrays of the links, and the longest chains of steps along them."""
    ops = [op for _, op in problem.operations()]
    links = _links(problem)
    every = list(chain.from_iterable(links))
    later_of = [later for later, own in enumerate(links) for _ in own]
    onward: list[list[int]] = [[] for _ in ops]
    for link in sorted(range(len(every)), key=lambda link: every[link].is_lag):
        onward[every[link].earlier].append(link)
    before = end_to_end("before", [[link.earlier for link in own] for own in links])
    after = end_to_end("after", [[later_of[link] for link in own] for own in onward])
    takers = (sum(not every[link].is_lag for link in own) for own in onward)
    release = [max(job.release_of(op), op.pinned_start or 0) for job, op in problem.operations()]
    shortest = [min(op.times.values()) for op in ops]
    return {
        "release": release,
        "min_wait": [op.min_wait for op in ops],
        "link_wait": [link.wait for link in every],
        "link_hold": [link.hold for link in every],
        "inputs_end": [first + len(op.after) for first, op in zip(before["before_from"], ops, strict=False)],
        "takers_end": [first + count for first, count in zip(after["after_from"], takers, strict=False)],
        "after_link": list(chain.from_iterable(onward)),
        "shortest": shortest,
        **_chains(links, release, shortest),
        **before,
        **after,
    }


def _links(problem: Problem) -> list[list[_Link]]:
    """For each operation, its `after` links and then the lags that order it."""
    layout = Links(problem)
    number = numbered(layout.operations)
    links = []
    for op in layout.operations.values():
        hold = NEVER if op.max_wait is None else op.max_wait
        links.append([_Link(number[name], layout.wait(name, op), hold, op.min_wait) for name in op.after])
    for own in numbered_lags(problem):
        if own.orders:
            hold = NEVER if own.lag.max is None else own.lag.max - own.run_minutes
            links[own.target].append(_Link(own.source, own.wait, hold, own.wait, is_lag=True))
    return links


def _chains(links: list[list[_Link]], release: list[int], shortest: list[int]) -> Fields:
    earliest_end = [0] * len(links)
    work_ahead = list(shortest)
    order = list(TopologicalSorter({op: [link.earlier for link in own] for op, own in enumerate(links)}).static_order())
    for op in order:
        earliest_end[op] = shortest[op] + max(
            [release[op], *(earliest_end[own.earlier] + own.rest for own in links[op])]
        )
    for op in reversed(order):
        for link in links[op]:
            work_ahead[link.earlier] = max(
                work_ahead[link.earlier], shortest[link.earlier] + link.rest + work_ahead[op]
            )
    return {"earliest_end": earliest_end, "work_ahead": work_ahead}


@inlined
def material_ready(arrays: ProblemArrays, state: ScheduleState, op: int) -> tuple[int, int]:
    """When its release and its lots let the operation start, and the operation that it waits for, if any."""
    ready = arrays.release[op]
    supplier = NONE
    for link in range(arrays.before_from[op], arrays.inputs_end[op]):
        arrives = state.end[arrays.before[link]] + arrays.link_wait[link]
        if arrives > ready:
            ready = arrives
            supplier = arrays.before[link]
    return ready, supplier


@inlined
def about_ready(arrays: ProblemArrays, state: ScheduleState, op: int) -> int:
    """About when an operation that is not placed could start on a free machine, given its lags too."""
    ready, _ = material_ready(arrays, state, op)
    for link in range(arrays.inputs_end[op], arrays.before_from[op + 1]):
        ready = max(ready, state.end[arrays.before[link]] + arrays.link_wait[link])
    return ready


@inlined
def has_lag_link(arrays: ProblemArrays, earlier: int, later: int) -> bool:
    """Whether a lag keeps one operation in front of the other in the list."""
    found = False
    for link in range(arrays.inputs_end[later], arrays.before_from[later + 1]):
        found |= arrays.before[link] == earlier
    return found
