"""What keeps a clean or a run from going on, once no other lot is ahead of it on its machine."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from solvers.analysis.explain.tally import Stretch, Tally
from solvers.analysis.explain.usage import Timeline, Usage, Use
from solvers.model.calendars import FOREVER, EmptyPlant, qualified_shifts
from solvers.model.intervals import merged, within
from solvers.model.problem import Interval, Machine, Problem
from solvers.model.shifts import single_shifts
from solvers.model.tools import absences, absences_during


class Needs(NamedTuple):
    """What a clean or a run must have besides its machine."""

    crew: int
    minutes: int
    is_clean: bool = False
    tools: tuple[str, ...] = ()
    bins: Sequence[
        tuple[int, Timeline]
    ] = ()  # the limit and the lots of each buffer in which it needs a bin as it ends
    family: str | None = None  # the only one that the machine's room may hold


class Obstacles:
    """Gives a cause to the minutes in which work was due and did not go on."""

    def __init__(self, problem: Problem, usage: Usage, plant: EmptyPlant) -> None:
        self._plant = plant
        self._usage = usage
        self._copies = {tool.id: tool.copies for tool in problem.tools}
        self._absences = {tool.id: absences(tool) for tool in problem.tools}
        self._merged = cache(merged)  # A plant has many workers but few rosters.
        self._rosters: dict[tuple[str, bool], dict[str, list[Interval]]] = {}
        self._shift_ends = {
            machine.id: [end for _, end in single_shifts(problem, machine, FOREVER)]
            for machine in problem.machines
            if machine.setup_in_one_shift
        }

    def count(self, tally: Tally, machine: Machine, needs: Needs, start: int, end: int) -> None:
        """Count [start, end). Free time that was too short for the work is charged to whatever cut it short."""
        may_pause = machine.resumable and not self._handovers(machine, needs)
        free: list[Stretch] = []
        for stretch in self._stretches(machine, needs, start, end):
            if stretch.cause == "idle":
                free.append(stretch)
            elif stretch.cause == "calendar" and may_pause:
                tally.add(*stretch)  # The work could have paused here, so the free time runs on.
            else:
                # A bin is needed only at the end.
                too_short = sum(own.end - own.start for own in free) < needs.minutes and stretch.cause != "bin"
                for own in free:
                    tally.add(*(stretch._replace(start=own.start, end=own.end) if too_short else own))
                tally.add(*stretch)
                free = []
        for own in free:
            tally.add(*own)

    def _handovers(self, machine: Machine, needs: Needs) -> list[int]:
        """The ends of shifts that the work must not go on past."""
        return self._shift_ends.get(machine.id, []) if needs.is_clean else []

    def _stretches(self, machine: Machine, needs: Needs, now: int, until: int) -> Iterator[Stretch]:
        """What stood in the way, in the order of time; `idle` for nothing."""
        for start, end in within(self._plant.working_time(machine, needs.crew, needs.is_clean).stretches, now, until):
            if now < start:
                yield from self._closed(machine, needs, now, start)
            yield from self._shortages(machine, needs, start, end)
            now = end
        if now < until:
            yield from self._closed(machine, needs, now, until)

    def _closed(self, machine: Machine, needs: Needs, start: int, end: int) -> Iterator[Stretch]:
        """Closed time. Paused work keeps its machine, its room and its tools, so it cannot go on past their loss."""
        if machine.resumable:
            if tasks := self._usage.maintenance.during(machine.id, start, end):
                yield Stretch(start, start, "maintenance", tasks)
            if others := self._other_families(machine, needs, start, end):
                yield Stretch(start, start, "room", others)
            for tool in needs.tools:
                for since, _, _ in absences_during(self._absences[tool], start, end):
                    minute = max(start, since)
                    if len(uses := self._loans(tool, minute, minute + 1)) >= self._copies[tool]:
                        yield Stretch(start, start, "tool", uses)
        yield Stretch(start, end, "calendar")

    def _shortages(self, machine: Machine, needs: Needs, start: int, end: int) -> Iterator[Stretch]:
        minutes = needs.minutes
        people = self._people(machine, needs.is_clean) if needs.crew else {}
        shifts = [(name, shift) for name, roster in people.items() for shift in within(roster, start, end)]
        present = dict.fromkeys(name for name, _ in shifts)
        duties = [use for name in present for use in self._usage.workers.during(name, start, end)]
        loans = {tool: self._loans(tool, start, end) for tool in needs.tools}
        tasks = self._usage.maintenance.during(machine.id, start, end)
        others = self._other_families(machine, needs, start, end)
        stays = [(limit, lots.during(start + minutes, end + minutes)) for limit, lots in needs.bins]
        shift_ends = self._handovers(machine, needs)
        handovers = shift_ends[bisect_right(shift_ends, start) : bisect_right(shift_ends, end)]
        changes = {start, end, *handovers}.union(*(shift for _, shift in shifts))
        changes.update(time - minutes for _, uses in stays for use in uses for time in use[:2])
        changes.update(time for uses in (duties, tasks, others, *loans.values()) for use in uses for time in use[:2])
        for since, until in pairwise(sorted(time for time in changes if start <= time <= end)):
            lent = {tool: _at(uses, since) for tool, uses in loans.items()}
            on_shift = {name for name, (comes, goes) in shifts if comes <= since < goes}
            busy = [use for use in _at(duties, since) if use.resource in on_shift]
            waiting = ((limit, _at(uses, since + minutes)) for limit, uses in stays)
            if serviced := _at(tasks, since):
                yield Stretch(since, until, "maintenance", serviced)
            elif full := [use for limit, uses in waiting if len(uses) >= limit for use in uses]:
                yield Stretch(since, until, "bin", full)
            elif in_room := _at(others, since):
                yield Stretch(since, until, "room", in_room)
            elif taken := [use for tool, uses in lent.items() if len(uses) >= self._copies[tool] for use in uses]:
                yield Stretch(since, until, "tool", taken)
            elif len(on_shift) - len(busy) < needs.crew:
                yield Stretch(since, until, "crew", busy)
            else:
                yield Stretch(since, until, "idle")
            if until in handovers:
                yield Stretch(until, until, "calendar")

    def _people(self, machine: Machine, cleaning: bool) -> dict[str, list[Interval]]:
        """Who may run or set up the machine, and when."""
        if (machine.id, cleaning) not in self._rosters:
            workers = (self._plant.cleaners if cleaning else self._plant.qualified)[machine.id]
            shifts = {worker.id: self._merged(qualified_shifts(worker, machine.id, cleaning)) for worker in workers}
            self._rosters[machine.id, cleaning] = shifts
        return self._rosters[machine.id, cleaning]

    def _other_families(self, machine: Machine, needs: Needs, start: int, end: int) -> list[Use]:
        if machine.room is None or needs.family is None:
            return []
        return [use for use in self._usage.rooms.during(machine.room, start, end) if use.name != needs.family]

    def _loans(self, tool: str, start: int, end: int) -> list[Use]:
        """A use for each copy that a lot holds, or that is away, in [start, end)."""
        away = absences_during(self._absences[tool], start, end)
        uses = [Use(since, until, tool, name=tool) for since, until, copies in away for _ in range(copies)]
        return self._usage.tools.during(tool, start, end) + uses


def _at(uses: list[Use], minute: int) -> list[Use]:
    return [use for use in uses if use.start <= minute < use.end]
