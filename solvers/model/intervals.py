"""Sets of minutes, as sorted lists of [from, to) intervals."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import chain
from operator import itemgetter, lt

from solvers.model.limits import MAX_MINUTES
from solvers.model.problem import Interval


def merged(intervals: Iterable[Interval]) -> list[Interval]:
    """The same minutes, sorted, with touching and overlapping intervals joined."""
    intervals = sorted(intervals)
    edges = list(chain.from_iterable(intervals))
    if all(map(lt, edges, edges[1:])):  # as in most calendars, which may have thousands
        return list(zip(edges[::2], edges[1::2], strict=True))
    result: list[Interval] = []
    for start, end in intervals:
        if result and start <= result[-1][1]:
            result[-1] = (result[-1][0], max(result[-1][1], end))
        elif start < end:
            result.append((start, end))
    return result


def gaps(intervals: Iterable[Interval], until: int) -> list[Interval]:
    """The minutes of [0, until) that the intervals leave out."""
    result = []
    free_from = 0
    for start, end in merged([interval for interval in intervals if interval[0] < until]):
        if free_from < start:
            result.append((free_from, start))
        free_from = max(free_from, end)
    if free_from < until:
        result.append((free_from, until))
    return result


def without(intervals: Iterable[Interval], lost: Iterable[Interval], until: int = MAX_MINUTES) -> list[Interval]:
    """The minutes of [0, until) that are in the intervals, and not lost."""
    return gaps([*gaps(intervals, until), *lost], until)


def within(intervals: list[Interval], start: int, end: int) -> Iterator[Interval]:
    """The parts of merged intervals that lie in [start, end)."""
    for at in range(bisect_right(intervals, start, key=itemgetter(1)), len(intervals)):
        since = max(start, intervals[at][0])
        until = min(end, intervals[at][1])
        if since >= until:
            return
        yield since, until
