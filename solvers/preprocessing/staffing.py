"""Names the crews of work that has shifted. Actuals name nobody, but a running step still needs its people."""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cache
from itertools import pairwise

from solvers.model.intervals import merged
from solvers.model.problem import Interval, Machine, Maintenance, Problem
from solvers.model.schedule import Segment
from solvers.preprocessing.working_hours import within


class Staffing:
    """The workers' shifts and bookings, from which the runs that stay get their crews."""

    def __init__(
        self, problem: Problem, now: int, away: Mapping[str, list[Interval]], planned: Iterable[Segment]
    ) -> None:
        """`away` has the reported absences. Those of the `planned` segments take other work only if no one else can."""
        self._now = now
        merged_once = cache(merged)  # a plant has many workers but few rosters
        self._shifts = {worker.id: merged_once(worker.shifts) for worker in problem.workers}
        self._away = {name: merged(away.get(name, ())) for name in self._shifts}
        self._qualified: defaultdict[str, list[str]] = defaultdict(list)
        for worker in sorted(problem.workers, key=lambda worker: len(worker.machines)):
            for machine in dict.fromkeys(worker.machines):
                self._qualified[machine].append(worker.id)
        self._booked: defaultdict[str, list[Interval]] = defaultdict(list)
        duties = defaultdict(list)
        for segment in planned:
            for name in segment.workers:
                duties[name].append((segment.start, segment.end))
        self._planned = {name: merged(duties[name]) for name in self._shifts}

    def staffed(self, machine: str, crew: int, segments: Iterable[Segment]) -> tuple[tuple[Segment, ...], bool]:
        """The segments with their crews, and whether these are complete. Nobody is booked yet."""
        found: list[Segment] = []
        complete = True
        for segment in segments:
            if segment.start == segment.end or self._can_keep_crew(machine, crew, segment):
                found.append(segment)
                continue
            for start, end in pairwise(self._handover_times(machine, segment)):
                last_crew = found[-1].workers if found else ()
                free = [name for name in self._qualified[machine] if self._is_free(name, start, end)]
                free.sort(
                    key=lambda name: (self._is_planned_elsewhere(name, segment, start, end), name not in last_crew)
                )
                chosen = tuple(sorted(free[:crew]))
                complete &= len(chosen) == crew
                if start > segment.start and chosen == last_crew:
                    found[-1] = Segment(found[-1].start, end, chosen)
                else:
                    found.append(Segment(start, end, chosen))
        return tuple(found), complete

    def for_clean(self, machine: Machine, segments: Iterable[Segment]) -> tuple[tuple[Segment, ...], bool]:
        """`staffed` for a clean."""
        return self.staffed(machine.id, machine.setup_crew, segments)

    def for_maintenance(
        self, machine: Machine, task: Maintenance, segments: Iterable[Segment]
    ) -> tuple[tuple[Segment, ...], bool]:
        """`staffed` for a service or a calibration."""
        return self.staffed(machine.id, task.crew, segments)

    def book(self, segments: Iterable[Segment]) -> None:
        """Book each segment's workers for its time."""
        for segment in segments:
            if segment.start < segment.end:
                for name in segment.workers:
                    insort(self._booked[name], (segment.start, segment.end))

    def _can_keep_crew(self, machine: str, crew: int, segment: Segment) -> bool:
        """Rosters and crew sizes that have changed since say nothing about the past."""
        span = segment.start, segment.end
        if any(self._is_booked(name, *span) or within(self._away[name], *span) for name in segment.workers):
            return False
        if segment.end <= self._now:
            return bool(segment.workers) or not crew
        ahead = max(segment.start, self._now), segment.end
        able = [name for name in segment.workers if name in self._qualified[machine] and self._is_free(name, *ahead)]
        return len(able) == len(segment.workers) == crew

    def _handover_times(self, machine: str, segment: Segment) -> list[int]:
        """The segment's ends, and the minutes between them at which a qualified worker comes free or is taken."""
        times = {segment.start, segment.end}
        for name in self._qualified[machine]:
            for intervals in (self._shifts[name], self._booked[name], self._planned[name]):
                times.update(*within(intervals, segment.start, segment.end))
        return sorted(times)

    def _is_planned_elsewhere(self, name: str, segment: Segment, start: int, end: int) -> bool:
        return name not in segment.workers and bool(within(self._planned[name], start, end))

    def _is_booked(self, name: str, start: int, end: int) -> bool:
        later = bisect_left(self._booked[name], (end, end))
        return later > 0 and self._booked[name][later - 1][1] > start

    def _is_free(self, name: str, start: int, end: int) -> bool:
        return within(self._shifts[name], start, end) == [(start, end)] and not self._is_booked(name, start, end)
