"""When each machine could work if no other machine needed its people. Every answer is a best case."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import accumulate, pairwise

from solvers.model.intervals import gaps, merged, without
from solvers.model.problem import Interval, Machine, Problem, Worker

FOREVER = 1 << 62


class WorkingTime:
    """The stretches in which one machine is open and has a crew. A handover does not break a stretch."""

    def __init__(self, stretches: list[Interval], resumable: bool) -> None:
        self.resumable = resumable
        self.stretches = stretches
        self._ends = [end for _, end in stretches]
        lengths = (end - start for start, end in reversed(stretches))
        self._room_from = list(accumulate(lengths, None if resumable else max, initial=0))[::-1]

    def room(self, start: int) -> int:
        """The most minutes that one run or setup can take, if it begins at `start` or later."""
        at = bisect_right(self._ends, start)
        if at == len(self._ends):
            return 0
        first = self._ends[at] - max(start, self.stretches[at][0])
        later = self._room_from[at + 1]
        return first + later if self.resumable else max(first, later)

    def earliest_end(self, start: int, minutes: int) -> int:
        """When work of so many minutes ends at best, if it begins at `start` or later. FOREVER if it never fits."""
        if minutes == 0:
            return start
        for at in range(bisect_right(self._ends, start), len(self._ends)):
            opens, closes = self.stretches[at]
            opens = max(opens, start)
            if opens + minutes <= closes:
                return opens + minutes
            if self.resumable:
                minutes -= closes - opens
        return FOREVER

    def latest_start(self, end: int, minutes: int) -> int:
        """When work must start to end by `end`, taking it as resumable, and time before the first stretch as open."""
        for at in range(min(bisect_left(self._ends, end), len(self._ends) - 1), -1, -1):
            opens, closes = self.stretches[at]
            end = min(end, closes)
            if end - minutes >= opens:
                break
            if end > opens:
                minutes = minutes - (end - opens)
                end = opens
        return end - minutes


class EmptyPlant:
    """The plant with no work in it: when each machine is open with a crew.

    Attributes:
        machines: Each machine, by its id.
        qualified: For each machine, the workers who may run it at some time.
        cleaners: For each machine, those who may set it up.
    """

    def __init__(self, problem: Problem) -> None:
        self.machines = {machine.id: machine for machine in problem.machines}
        self.qualified: dict[str, list[Worker]] = {machine.id: [] for machine in problem.machines}
        self.cleaners: dict[str, list[Worker]] = {machine.id: [] for machine in problem.machines}
        for worker in problem.workers:
            for machine in set(worker.machines):
                self.qualified[machine].append(worker)
            for machine in set(worker.skills(cleaning=True)):
                self.cleaners[machine].append(worker)
        self._working_times: dict[tuple[str, int, bool], WorkingTime] = {}

    def working_time(self, machine: Machine, crew: int, cleaning: bool = False) -> WorkingTime:
        """When the machine is open with `crew` workers on shift who may run it, or if `cleaning` set it up."""
        key = machine.id, crew, cleaning
        if key not in self._working_times:
            workers = (self.cleaners if cleaning else self.qualified)[machine.id]
            rosters = (qualified_shifts(worker, machine.id, cleaning) for worker in workers)
            lost = [*machine.closed, *gaps(_staffed(rosters, crew), FOREVER)]
            self._working_times[key] = WorkingTime(gaps(lost, FOREVER), machine.resumable)
        return self._working_times[key]

    def cleaning_time(self, machine: Machine, crew: int | None = None) -> WorkingTime:
        """When its setup crew, or one of this size, can set the machine up. That may have to be within one shift."""
        time = self.working_time(machine, machine.setup_crew if crew is None else crew, cleaning=True)
        if not machine.setup_in_one_shift:
            return time
        rosters = {worker.shifts for worker in self.cleaners[machine.id]}
        ends = sorted({end for shifts in rosters for _, end in merged(shifts)})
        cuts = ([a, *ends[bisect_right(ends, a) : bisect_left(ends, b)], b] for a, b in time.stretches)
        return WorkingTime([piece for times in cuts for piece in pairwise(times)], resumable=False)

    def longest_clean(self, machine: Machine) -> int:
        """The most minutes that a clean of the machine can be listed with, and still be done by one of its crews."""
        percents = machine.ways_to_clean(100)
        return max(self.cleaning_time(machine, crew).room(0) * 100 // percent for crew, percent in percents.items())

    def earliest_end(self, times: dict[str, int], start: int, crew: int | None = None) -> int:
        """When a run with these machine options, and with a crew of its own if given, ends at best, setups aside."""
        options = ((self.machines[name], minutes) for name, minutes in times.items())
        return min(
            self.working_time(machine, machine.run_crew if crew is None else crew).earliest_end(start, minutes)
            for machine, minutes in options
        )


def qualified_shifts(worker: Worker, machine: str, cleaning: bool) -> tuple[Interval, ...]:
    """The parts of a worker's shifts in which the qualification for one of the worker's machines holds."""
    if (dates := worker.qualified_during(machine, cleaning)) is None:
        return worker.shifts
    return tuple(without(worker.shifts, gaps(dates, FOREVER), FOREVER))


def _staffed(rosters: Iterable[tuple[Interval, ...]], crew: int) -> list[Interval]:
    if crew == 0:
        return [(0, FOREVER)]
    changes: defaultdict[int, int] = defaultdict(int)
    # A plant has many workers but few rosters.
    for shifts, people in Counter(rosters).items():
        for start, end in merged(shifts):
            changes[start] += people
            changes[end] -= people
    times = sorted(changes)
    present = accumulate(changes[time] for time in times)
    return [(start, end) for start, end, count in zip(times, times[1:], present, strict=False) if count >= crew]
