"""When a machine works, as needed to make sense of a reported start and end."""

from bisect import bisect_right
from collections.abc import Iterable
from itertools import pairwise
from operator import itemgetter

from solvers.model.calendars import EmptyPlant
from solvers.model.intervals import without
from solvers.model.problem import Interval, Machine, Problem
from solvers.model.schedule import Placement, Segment


def within(intervals: list[Interval], start: int, end: int) -> list[Interval]:
    """The parts of merged intervals that lie in [start, end)."""
    parts = []
    for at in range(bisect_right(intervals, start, key=itemgetter(1)), len(intervals)):
        since, until = max(start, intervals[at][0]), min(end, intervals[at][1])
        if since >= until:
            break
        parts.append((since, until))
    return parts


def length(intervals: Iterable[Interval]) -> int:
    return sum(end - start for start, end in intervals)


def spans(segments: Iterable[Segment]) -> list[Interval]:
    return [(segment.start, segment.end) for segment in segments]


class WorkingHours:
    """Working time is when a machine is open and enough of its workers are on shift."""

    def __init__(self, problem: Problem) -> None:
        self._plant = EmptyPlant(problem)
        self.machines = self._plant.machines

    def running(self, name: str) -> list[Interval]:
        machine = self.machines[name]
        return self._plant.working_time(machine, machine.run_crew).stretches

    def worked(self, name: str, start: int, end: int, planned: Placement | None) -> list[Interval]:
        """A run pauses for the closed times and planned pauses that it spans. One that it only enters is overtime."""
        working = within(self.running(name), start - 1, end + 1)
        pauses = [(before[1], after[0]) for before, after in pairwise(working)]
        if planned and planned.machine == name:
            pauses += [(before.end, after.start) for before, after in pairwise(planned.segments)]
        inside = [(since, until) for since, until in pauses if start < since and until < end]
        return without([(start, end)], inside) or [(start, end)]

    def carried_on(self, name: str, start: int, minutes: int) -> list[Interval]:
        """So many minutes of a run from `start` on. If the working time runs out, the rest is done in one piece."""
        pieces = _taken(self.running(name), start, minutes)
        if left := minutes - length(pieces):
            end = pieces[-1][1] if pieces else start
            pieces.append((end, end + left))
        return pieces

    def cleaning(self, machine: Machine, start: int, end: int, minutes: int) -> list[Interval] | None:
        """The earliest setup of so many minutes between these times, if there is room for one."""
        time = self._plant.working_time(machine, machine.setup_crew)
        if minutes and (done := time.earliest_end(start, minutes)) <= end:
            return within(time.stretches, start if machine.resumable else done - minutes, done)
        return None if minutes else []


def _taken(stretches: list[Interval], start: int, minutes: int) -> list[Interval]:
    pieces = []
    for at in range(bisect_right(stretches, start, key=itemgetter(1)), len(stretches)):
        if minutes <= 0:
            break
        opens = max(start, stretches[at][0])
        pieces.append((opens, min(stretches[at][1], opens + minutes)))
        minutes -= pieces[-1][1] - opens
    return pieces
