"""Lags by the numbers of their operations, and which of them put their operations in an order."""

from typing import NamedTuple

from solvers.model.precedence import predecessors, topological_order
from solvers.model.problem import InitialState, Lag, Operation, Problem


class NumberedLag(NamedTuple):
    """A lag between two operations, which are numbered in `Problem.operations()` order.

    Attributes:
        source: The operation that it counts from.
        target: The operation that has it.
        lag: The lag.
        run_minutes: The minutes of the two runs that it spans, on their fastest machines. Without them, it would
            count from the source's end to the target's start.
        orders: Whether the source comes before the target in every list. That is not so if the target may run
            wholly before the source, or if the lag closes a cycle.
    """

    source: int
    target: int
    lag: Lag
    run_minutes: int
    orders: bool

    @property
    def wait(self) -> int:
        """About the least minutes from the source's end to the target's start. It is exact if neither pauses."""
        return self.lag.min - self.run_minutes


def numbered_lags(problem: Problem) -> list[NumberedLag]:
    """All lags, in the order of the operations that have them. Those from unknown operations are left out."""
    ops = [op for _, op in problem.operations()]
    if not any(op.lags for op in ops):
        return []
    number = {op.id: n for n, op in enumerate(ops)}
    markers = set((problem.opening or InitialState()).markers)
    before = predecessors(problem)
    lags = []
    for target, op in enumerate(ops):
        for lag in op.lags:
            if (source := number.get(lag.after)) is not None:
                spanned = _shortest(ops[source]) * (lag.from_ == "start") + _shortest(op) * (lag.to == "end")
                is_ordered = (
                    _keeps_order(lag, ops[source], op) or lag.after in markers or _follows(before, target, source)
                )
                orders = is_ordered and op.id not in markers
                lags.append(NumberedLag(source, target, lag, spanned, orders))
    return _without_cycles(ops, before, lags)


def _shortest(op: Operation) -> int:
    return min(op.times.values(), default=0)


def _keeps_order(lag: Lag, source: Operation, target: Operation) -> bool:
    """Whether the target cannot run wholly before the source."""
    if lag.to == "start" and lag.min >= 0:
        return True
    return lag.min + _shortest(source) * (lag.from_ == "end") + _shortest(target) * (lag.to == "start") > 0


def _without_cycles(ops: list[Operation], before: list[list[int]], lags: list[NumberedLag]) -> list[NumberedLag]:
    """On a cycle, the lags that put the starts furthest apart keep their order."""
    stuck = set(range(len(ops))).difference(topological_order(listed_before(before, lags)))
    doubtful = [n for n, own in enumerate(lags) if own.orders and own.source in stuck]
    earlier = {op: [other for other in before[op] if other in stuck] for op in stuck}
    for n in sorted(doubtful, key=lambda n: -lags[n].wait - _shortest(ops[lags[n].source])):
        if _follows(earlier, lags[n].source, lags[n].target):
            lags[n] = lags[n]._replace(orders=False)
        else:
            earlier[lags[n].target].append(lags[n].source)
    return lags


def _follows(before: list[list[int]] | dict[int, list[int]], op: int, other: int) -> bool:
    seen = {op}
    stack = [op]
    while stack and other not in seen:
        new = set(before[stack.pop()]) - seen
        seen |= new
        stack += new
    return other in seen


def listed_before(before: list[list[int]], lags: list[NumberedLag]) -> list[list[int]]:
    """For each operation, those in front of it in every list: its predecessors, then the sources of its lags."""
    if not lags:
        return before
    listed = [list(own) for own in before]
    for own in lags:
        if own.orders:
            listed[own.target].append(own.source)
    return listed
