"""Gives a cause to each minute from when an operation has its lot and its materials until its end."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from operator import itemgetter
from typing import NamedTuple

from solvers.analysis.explain.explanation import Cause
from solvers.analysis.explain.usage import Timeline, Usage, Use
from solvers.model.calendars import FOREVER, EmptyPlant
from solvers.model.intervals import merged
from solvers.model.problem import Interval, Machine, Operation, Problem
from solvers.model.schedule import Placement, Schedule, Segment
from solvers.model.shifts import single_shifts
from solvers.model.tools import absences, absences_during

# A stretch of waiting: its minutes, what stood in the way then (idle for nothing), and who had that.
_Piece = tuple[int, Cause, list[Use]]
_AWAY = ""  # in place of a job, for a copy of a tool that is away


class _Needs(NamedTuple):
    """What a setup or a run must have besides its machine."""

    crew: int
    tools: tuple[str, ...]
    bins: list[tuple[int, Timeline]]  # the limit and the lots of each buffer in which it needs a bin as it ends
    minutes: int
    shift_ends: list[int]  # it must not go on past any of these


class Tally:
    """The minutes of one step by cause, and by the lots that were in its way."""

    def __init__(self) -> None:
        self.minutes: Counter[Cause] = Counter()
        self.held: Counter[tuple[Cause, str, str]] = Counter()
        self.away: dict[str, None] = {}  # the tools

    def add(self, minutes: int, cause: Cause, uses: list[Use]) -> None:
        """Count minutes for a cause, and for each use that stood in the way during them."""
        if not minutes:
            return
        self.minutes[cause] += minutes
        for use in uses:
            if use.job == _AWAY:
                self.away[use.resource] = None
            else:
                self.held[cause, use.resource, use.job] += minutes


class Waits:
    """Finds what each operation of a schedule waited for, once it had its lot and its materials."""

    def __init__(self, problem: Problem, schedule: Schedule, plant: EmptyPlant) -> None:
        self._plant = plant
        self._usage = Usage(problem, schedule)
        self._copies = {tool.id: tool.copies for tool in problem.tools}
        self._absences = {tool.id: absences(tool) for tool in problem.tools}
        # A plant has many workers but few rosters.
        roster = cache(merged)
        self._shifts = {worker.id: roster(worker.shifts) for worker in problem.workers}
        self._shift_ends = {
            machine.id: [end for _, end in single_shifts(problem, machine, FOREVER)]
            for machine in problem.machines
            if machine.setup_in_one_shift
        }

    def split(self, tally: Tally, operation: Operation, run: Placement, ready: int) -> None:
        """Count each minute from `ready` to the end of the run under its cause."""
        machine = self._plant.machines[run.machine]
        now = max(ready, self._usage.turn[run.id])
        if ready < now:
            self._queue(tally, machine, operation.times[machine.id], ready, now)
        phases: tuple[tuple[Cause, tuple[Segment, ...], int], ...] = (
            ("cleaning", run.setup.segments, machine.setup_crew),
            ("processing", run.segments, machine.run_crew),
        )
        for cause, segments, crew in phases:
            left = sum(segment.end - segment.start for segment in segments)
            for segment in segments:
                if now < segment.start and not left:
                    tally.minutes["idle"] += segment.start - now  # Nothing can stop work of zero minutes.
                elif now < segment.start:
                    tools = operation.tools if now < run.start else ()
                    bins = self._usage.bins.get(run.id, []) if segment is run.segments[0] else []
                    shift_ends = self._shift_ends.get(machine.id, []) if cause == "cleaning" else []
                    needs = _Needs(crew, tools, bins, left, shift_ends)
                    pieces = list(self._obstacles(machine, needs, now, segment.start))
                    _charge(tally, pieces, left, machine.resumable and not shift_ends)
                tally.minutes[cause] += max(0, segment.end - max(now, segment.start))
                now = max(now, segment.end)
                left -= segment.end - segment.start

    def _queue(self, tally: Tally, machine: Machine, minutes: int, ready: int, turn: int) -> None:
        """A night in the queue is the queue's doing, unless the lot would have met that night on a free machine too."""
        working = self._plant.working_time(machine, machine.run_crew)
        alone = working.earliest_end(ready, minutes)
        # A run that cannot pause has no use for the stretches before the one that it fits.
        usable_from = ready if machine.resumable else alone - minutes
        queued = merged([*_within(working.stretches, usable_from, min(alone, turn)), (alone, turn)])
        tally.minutes["calendar"] += turn - ready - sum(end - start for start, end in queued)
        for start, end in queued:
            tally.minutes["machine"] += end - start
            for since, until, _, job in self._usage.machines[machine.id].during(start, end):
                tally.held["machine", machine.id, job] += min(end, until) - max(start, since)
            if machine.no_buffer:
                for use in self._usage.blocks[machine.id].during(start, end):
                    blocked = min(end, use.end) - max(start, use.start)
                    tally.add(blocked, "blocked", [use])
                    tally.minutes["machine"] -= blocked

    def _obstacles(self, machine: Machine, needs: _Needs, now: int, until: int) -> Iterator[_Piece]:
        """What stood in the way from `now` to `until`, when the machine had no other lot."""
        for start, end in _within(self._plant.working_time(machine, needs.crew).stretches, now, until):
            if now < start:
                yield from self._closed(machine, needs, now, start)
            yield from self._shortages(machine, needs, start, end)
            now = end
        if now < until:
            yield from self._closed(machine, needs, now, until)

    def _closed(self, machine: Machine, needs: _Needs, start: int, end: int) -> Iterator[_Piece]:
        """Closed time. A run keeps its tools while it pauses, so it cannot go on past the absence of one."""
        for tool in needs.tools if machine.resumable else ():
            for since, _, _ in absences_during(self._absences[tool], start, end):
                minute = max(start, since)
                if len(uses := self._loans(tool, minute, minute + 1)) >= self._copies[tool]:
                    yield 0, "tool", uses
        yield end - start, "calendar", []

    def _shortages(self, machine: Machine, needs: _Needs, start: int, end: int) -> Iterator[_Piece]:
        crew, tools, bins, minutes, shift_ends = needs
        people = [worker.id for worker in self._plant.qualified[machine.id]] if crew else []
        shifts = [(name, shift) for name in people for shift in _within(self._shifts[name], start, end)]
        present = dict.fromkeys(name for name, _ in shifts)
        duties = [use for name in present for use in self._usage.workers[name].during(start, end)]
        loans = {tool: self._loans(tool, start, end) for tool in tools}
        stays = [(limit, lots.during(start + minutes, end + minutes)) for limit, lots in bins]
        handovers = shift_ends[bisect_right(shift_ends, start) : bisect_right(shift_ends, end)]
        changes = {start, end, *handovers}.union(*(shift for _, shift in shifts))
        changes.update(time - minutes for _, uses in stays for use in uses for time in use[:2])
        changes.update(time for uses in (duties, *loans.values()) for use in uses for time in use[:2])
        for since, until in pairwise(sorted(time for time in changes if start <= time <= end)):
            lent = {tool: _at(uses, since) for tool, uses in loans.items()}
            busy = _at(duties, since)
            waiting = ((limit, _at(uses, since + minutes)) for limit, uses in stays)
            if full := [use for limit, uses in waiting if len(uses) >= limit for use in uses]:
                yield until - since, "bin", full
            elif taken := [use for tool, uses in lent.items() if len(uses) >= self._copies[tool] for use in uses]:
                yield until - since, "tool", taken
            elif sum(comes <= since < goes for _, (comes, goes) in shifts) - len(busy) < crew:
                yield until - since, "crew", busy
            else:
                yield until - since, "idle", []
            if until in handovers:
                yield 0, "calendar", []

    def _loans(self, tool: str, start: int, end: int) -> list[Use]:
        """A use for each copy that a lot holds, or that is away, in [start, end)."""
        away = absences_during(self._absences[tool], start, end)
        uses = [Use(since, until, tool, _AWAY) for since, until, copies in away for _ in range(copies)]
        return self._usage.tools[tool].during(start, end) + uses


def _charge(tally: Tally, pieces: list[_Piece], needed: int, resumable: bool) -> None:
    """Free time that was too short for the work is charged to whatever cut it short."""
    room = 0
    for minutes, cause, uses in pieces:
        if cause == "idle":
            room += minutes
        elif cause == "calendar" and resumable:
            tally.minutes[cause] += minutes  # The work could have paused here, so the free time runs on.
        else:
            too_short = room if room < needed and cause != "bin" else 0  # A bin is needed only at the end.
            tally.add(minutes + too_short, cause, uses)
            tally.minutes["idle"] += room - too_short
            room = 0
    tally.minutes["idle"] += room


def _at(uses: list[Use], minute: int) -> list[Use]:
    return [use for use in uses if use.start <= minute < use.end]


def _within(intervals: list[Interval], start: int, end: int) -> Iterator[Interval]:
    """The parts of merged intervals that lie in [start, end)."""
    for at in range(bisect_right(intervals, start, key=itemgetter(1)), len(intervals)):
        since = max(start, intervals[at][0])
        until = min(end, intervals[at][1])
        if since >= until:
            return
        yield since, until
