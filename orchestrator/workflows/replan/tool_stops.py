"""Finds the started and frozen runs that the downtime of a tool leaves without a copy."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from msgspec.structs import replace

from orchestrator.workflows.replan.run_ends import cut_off, minutes_in, resumed
from orchestrator.workflows.replan.situation import Situation
from solvers.model.calendars import FOREVER
from solvers.model.schedule import Placement, Segment
from solvers.model.tools import Absence, absences, absences_during
from solvers.preprocessing.working_hours import WorkingHours, segments_of, within


class ToolStop(NamedTuple):
    """A time in which a run finds no copy of a tool."""

    start: int
    end: int
    tool: str


class ToolStops:
    """Hands out the copies that are not away. The runs that are taken first keep theirs."""

    def __init__(self, situation: Situation, hours: WorkingHours) -> None:
        self._situation = situation
        self._hours = hours
        self._copies = {tool.id: tool.copies for tool in situation.problem.tools}
        self._absences = {tool.id: absences(tool) for tool in situation.problem.tools if tool.downtime}
        self._old_absences = {tool.id: absences(tool) for tool in situation.old.problem.tools if tool.downtime}
        self._held: defaultdict[str, list[Segment]] = defaultdict(list)

    def concerned(self, runs: Iterable[Placement]) -> list[Placement]:
        """The runs with a tool that has downtime, or had in the old plan."""
        tools = {*self._absences, *self._old_absences}
        return [run for run in runs if not tools.isdisjoint(self._tools_of(run))] if tools else []

    def _hours_of(self, run: Placement) -> WorkingHours:
        return self._hours.of(self._situation.crew_for(run.id))

    def _tools_of(self, run: Placement) -> tuple[str, ...]:
        return self._situation.steps[run.id][1].tools

    def take(self, run: Placement) -> None:
        """Give the run its copies for the minutes in which it works."""
        for tool in self._tools_of(run):
            self._held[tool] += (one for one in run.segments if self._away(self._absences, tool, one.start, one.end))

    def first_stop(self, run: Placement, since: int) -> ToolStop | None:
        """The first time from `since` on at which the run works, and finds no copy left."""
        return min((stop for tool in self._tools_of(run) for stop in self._stops(run, tool, since)), default=None)

    def _stops(self, run: Placement, tool: str, since: int) -> Iterator[ToolStop]:
        for segment in run.segments:
            start = max(since, segment.start)
            for goes, comes_back, away in self._away(self._absences, tool, start, segment.end):
                first = max(start, goes)
                last = min(segment.end, comes_back)
                held = [other for other in self._held[tool] if other.start < last and first < other.end]
                for minute in {first, *(other.start for other in held if other.start > first)}:
                    ends = [other.end for other in held if other.start <= minute < other.end]
                    if len(ends) + away >= self._copies[tool]:
                        is_all = away == self._copies[tool]
                        yield ToolStop(minute, comes_back if is_all else min(comes_back, *ends), tool)

    def paused(self, run: Placement, stop: ToolStop) -> Placement | None:
        """The run that waits at this stop, and at any later one. None if its tool never comes back."""
        following: ToolStop | None = stop
        while following:
            if following.end == FOREVER:
                return None
            done = cut_off(run, following.start)
            rest = self._hours_of(run).carried_on(run.machine, following.end, minutes_in(run) - minutes_in(done))
            run = replace(run, segments=done.segments + segments_of(rest))
            following = self.first_stop(run, following.end)
        return run

    def without_needless_pause(self, run: Placement) -> Placement:
        """The run, timed again from the first minute of a pause at which more copies are there than were."""
        for before, after in pairwise(run.segments):
            for start, end in within(self._hours_of(run).running(run.machine), before.end, after.start):
                gained = [minute for tool in self._tools_of(run) for minute in self._gained(tool, start, end)]
                if gained:
                    return resumed(run, min(gained), self._hours_of(run))
        return run

    def _gained(self, tool: str, start: int, end: int) -> Iterator[int]:
        for goes, comes_back, away in self._away(self._old_absences, tool, start, end):
            first = max(start, goes)
            last = min(end, comes_back)
            stretches = self._away(self._absences, tool, first, last)
            for minute in (first, *(until for _, until, _ in stretches if until < last)):
                if sum(count for _, _, count in absences_during(stretches, minute, minute + 1)) < away:
                    yield minute

    @staticmethod
    def _away(by_tool: dict[str, list[Absence]], tool: str, start: int, end: int) -> list[Absence]:
        return absences_during(by_tool.get(tool, []), start, end)
