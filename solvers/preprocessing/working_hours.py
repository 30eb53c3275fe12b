"""The working hours of the machines, by which reported times become the segments of a run or a clean."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from copy import copy
from itertools import pairwise
from operator import itemgetter
from typing import NamedTuple

from solvers.model.calendars import EmptyPlant, WorkingTime
from solvers.model.intervals import without
from solvers.model.problem import Interval, Machine, Problem
from solvers.model.schedule import Placement, Segment


def within(intervals: list[Interval], start: int, end: int) -> list[Interval]:
    """The parts of sorted, disjoint intervals that lie in [start, end)."""
    parts = []
    for index in range(bisect_right(intervals, start, key=itemgetter(1)), len(intervals)):
        since = max(start, intervals[index][0])
        until = min(end, intervals[index][1])
        if since >= until:
            break
        parts.append((since, until))
    return parts


def length(intervals: Iterable[Interval]) -> int:
    """The minutes in all of the intervals."""
    return sum(end - start for start, end in intervals)


def spans(segments: Iterable[Segment]) -> list[Interval]:
    """The segments as intervals, without their crews."""
    return [(segment.start, segment.end) for segment in segments]


def segments_of(intervals: Iterable[Interval]) -> tuple[Segment, ...]:
    """The intervals as segments with no crew."""
    return tuple(Segment(start, end) for start, end in intervals)


class Crew(NamedTuple):
    """Whom a piece of work needs.

    Attributes:
        size: How many; None for the machine's own run crew or setup crew.
        cleaning: Whether they are of those who may set the machine up.
    """

    size: int | None = None
    cleaning: bool = False

    def on(self, machine: Machine) -> int:
        """How many on this machine."""
        usual = machine.setup_crew if self.cleaning else machine.run_crew
        return usual if self.size is None else self.size


def crew_of_clean(machine: Machine, segments: Iterable[Segment]) -> Crew:
    """The crew of a clean: a larger one if it has that, and is faster for it."""
    size = max((len(segment.workers) for segment in segments), default=0)
    return Crew(size if str(size) in machine.setup_percent_by_crew else None, cleaning=True)


class WorkingHours:
    """The times at which each machine is open and enough of its workers are on shift: for its usual runs, or `of`."""

    def __init__(self, problem: Problem) -> None:
        self._plant = EmptyPlant(problem)
        self.machines = self._plant.machines
        self._cleaning_times: dict[str, WorkingTime] = {}
        self._resumable_times: dict[tuple[str, Crew], WorkingTime] = {}
        self._crew = Crew()

    def of(self, crew: Crew) -> "WorkingHours":
        """The hours of work that needs this crew."""
        if crew == self._crew:
            return self
        hours = copy(self)
        hours._crew = crew
        return hours

    def running(self, name: str) -> list[Interval]:
        """The stretches in which this machine can run."""
        machine = self.machines[name]
        return self._plant.working_time(machine, self._crew.on(machine), self._crew.cleaning).stretches

    def worked(self, name: str, start: int, end: int, planned: Placement | None) -> list[Interval]:
        """The pieces of a run with this reported start and end.

        It pauses for each closed time and each planned pause that it spans. One that it only enters is overtime.
        """
        working = within(self.running(name), start - 1, end + 1)
        pauses = [(before[1], after[0]) for before, after in pairwise(working)]
        if planned and planned.machine == name:
            pauses += [(before.end, after.start) for before, after in pairwise(planned.segments)]
        spanned = [(since, until) for since, until in pauses if start < since and until < end]
        return without([(start, end)], spanned) or [(start, end)]

    def carried_on(self, name: str, start: int, minutes: int) -> list[Interval]:
        """The pieces of so many minutes of a run from `start` on, pausing outside the working hours.

        If the working hours run out, the rest is done in one piece.
        """
        if (key := (name, self._crew)) not in self._resumable_times:
            self._resumable_times[key] = WorkingTime(self.running(name), resumable=True)
        time = self._resumable_times[key]
        in_hours = min(minutes, time.room(start))
        end = time.earliest_end(start, in_hours)
        pieces = within(time.stretches, start, end)
        if in_hours < minutes:
            pieces.append((end, end + minutes - in_hours))
        return pieces

    def cleaning(self, machine: Machine, start: int, end: int, minutes: int) -> list[Interval] | None:
        """The pieces of the earliest clean of so many minutes between these times, or None if there is no room."""
        if not minutes:
            return []
        time = self._cleaning_time(machine)
        done = time.earliest_end(start, minutes)
        if done > end:
            return None
        return within(time.stretches, start if time.resumable else done - minutes, done)

    def breaks_one_shift(self, machine: Machine, clean: Sequence[Segment]) -> bool:
        """Whether this clean has to stay within one shift, and does not."""
        if not machine.setup_in_one_shift or not clean:
            return False
        return self.cleaning(machine, clean[0].start, clean[-1].end, clean[-1].end - clean[0].start) is None

    def _cleaning_time(self, machine: Machine) -> WorkingTime:
        if machine.id not in self._cleaning_times:
            self._cleaning_times[machine.id] = self._plant.cleaning_time(machine)
        return self._cleaning_times[machine.id]
