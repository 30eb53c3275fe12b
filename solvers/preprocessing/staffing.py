"""Names the crews of work that has shifted. Actuals name nobody, but a running step still needs its people."""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cache
from itertools import pairwise

from solvers.model.calendars import qualified_shifts
from solvers.model.intervals import merged
from solvers.model.problem import Interval, Machine, Problem
from solvers.model.schedule import Segment
from solvers.preprocessing.working_hours import crew_of_clean, within

Skill = tuple[str, bool]  # a machine, and whether to set it up rather than run it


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
        self._workers = {worker.id: worker for worker in problem.workers}
        self._qualified: defaultdict[Skill, list[str]] = defaultdict(list)
        for worker in sorted(problem.workers, key=lambda worker: len({*worker.machines, *(worker.cleans or ())})):
            for cleaning in (False, True):
                for machine in dict.fromkeys(worker.skills(cleaning)):
                    self._qualified[machine, cleaning].append(worker.id)
        self._dated_shifts: dict[tuple[str, Skill], list[Interval]] = {}
        self._booked: defaultdict[str, list[Interval]] = defaultdict(list)
        duties = defaultdict(list)
        for segment in planned:
            for name in segment.workers:
                duties[name].append((segment.start, segment.end))
        self._planned = {name: merged(duties[name]) for name in self._shifts}

    def staffed(
        self, machine: str, crew: int, segments: Iterable[Segment], cleaning: bool = False
    ) -> tuple[tuple[Segment, ...], bool]:
        """The segments with their crews, and whether these are complete. Nobody is booked yet."""
        skill = machine, cleaning
        found: list[Segment] = []
        complete = True
        for segment in segments:
            if segment.start == segment.end or self._can_keep_crew(skill, crew, segment):
                found.append(segment)
                continue
            for start, end in pairwise(self._handover_times(skill, segment)):
                last_crew = found[-1].workers if found else ()
                free = [name for name in self._qualified[skill] if self._is_free(name, skill, start, end)]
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

    def for_clean(self, machine: Machine, segments: tuple[Segment, ...]) -> tuple[tuple[Segment, ...], bool]:
        """`staffed` for a clean. One that was planned for a larger crew needs that."""
        return self.staffed(machine.id, crew_of_clean(machine, segments).on(machine), segments, cleaning=True)

    def book(self, segments: Iterable[Segment]) -> None:
        """Book each segment's workers for its time."""
        for segment in segments:
            if segment.start < segment.end:
                for name in segment.workers:
                    insort(self._booked[name], (segment.start, segment.end))

    def _can_keep_crew(self, skill: Skill, crew: int, segment: Segment) -> bool:
        """Rosters and crew sizes that have changed since say nothing about the past."""
        span = segment.start, segment.end
        if any(self._is_booked(name, *span) or within(self._away.get(name, []), *span) for name in segment.workers):
            return False
        if segment.end <= self._now:
            return bool(segment.workers) or not crew
        ahead = max(segment.start, self._now), segment.end
        able = [
            name for name in segment.workers if name in self._qualified[skill] and self._is_free(name, skill, *ahead)
        ]
        return len(able) == len(segment.workers) == crew

    def _handover_times(self, skill: Skill, segment: Segment) -> list[int]:
        """The segment's ends, and the minutes between them at which a qualified worker comes free or is taken."""
        times = {segment.start, segment.end}
        for name in self._qualified[skill]:
            for intervals in (self._hours(name, skill), self._booked[name], self._planned[name]):
                times.update(*within(intervals, segment.start, segment.end))
        return sorted(times)

    def _is_planned_elsewhere(self, name: str, segment: Segment, start: int, end: int) -> bool:
        return name not in segment.workers and bool(within(self._planned[name], start, end))

    def _is_booked(self, name: str, start: int, end: int) -> bool:
        later = bisect_left(self._booked[name], (end, end))
        return later > 0 and self._booked[name][later - 1][1] > start

    def _is_free(self, name: str, skill: Skill, start: int, end: int) -> bool:
        return within(self._hours(name, skill), start, end) == [(start, end)] and not self._is_booked(name, start, end)

    def _hours(self, name: str, skill: Skill) -> list[Interval]:
        """The parts of a qualified worker's shifts in which the qualification holds."""
        worker = self._workers[name]
        if worker.qualified_during(*skill) is None:
            return self._shifts[name]
        if (name, skill) not in self._dated_shifts:
            self._dated_shifts[name, skill] = merged(qualified_shifts(worker, *skill))
        return self._dated_shifts[name, skill]
