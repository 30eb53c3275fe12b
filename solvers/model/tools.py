"""When the copies of each tool are away."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable
from itertools import accumulate, pairwise
from operator import itemgetter

from solvers.model.calendars import FOREVER
from solvers.model.intervals import merged
from solvers.model.limits import MAX_MINUTES
from solvers.model.problem import Interval, Problem, Tool

Absence = tuple[int, int, int]  # from, to, and the copies that are away


def absences(tool: Tool) -> list[Absence]:
    """The tool's downtime as sorted stretches that do not overlap. One that lasts for good ends at FOREVER."""
    changes: Counter[int] = Counter()
    for down in tool.downtime:
        copies = down.copies or tool.copies
        changes[down.start] += copies
        changes[down.end if down.end < MAX_MINUTES else FOREVER] -= copies
    times = sorted(changes)
    counts = zip(pairwise(times), accumulate(changes[time] for time in times), strict=False)
    return [(start, end, min(count, tool.copies)) for (start, end), count in counts if count]


def absences_during(stretches: list[Absence], start: int, end: int) -> list[Absence]:
    """Those of a tool's `absences` that overlap [start, end)."""
    first = bisect_right(stretches, start, key=itemgetter(1))
    return stretches[first : bisect_right(stretches, end - 1, key=itemgetter(0))] if start < end else []


class MissingTools:
    """The times at which every copy of a tool is away, so that no run can hold it even in an empty plant."""

    def __init__(self, problem: Problem) -> None:
        self._times = {
            tool.id: merged((start, end) for start, end, copies in absences(tool) if copies == tool.copies)
            for tool in problem.tools
            if tool.downtime
        }

    def first_during(self, tools: Iterable[str], start: int, end: int) -> tuple[Interval, str] | None:
        """The first such time that overlaps [start, end), and its tool."""
        found = []
        for name in tools:
            times = self._times.get(name, ())
            at = bisect_right(times, start, key=itemgetter(1))
            if at < len(times) and max(start, times[at][0]) < end:
                found.append((times[at], name))
        return min(found, default=None)

    def for_good(self, tools: Iterable[str]) -> tuple[int, str] | None:
        """The first minute from which one of the tools never comes back, and that tool."""
        found = self.first_during(tools, FOREVER - 1, FOREVER)
        return found and (found[0][0], found[1])
