"""Assign named workers to setups and runs, with as few changes of crew as can be.

The kernel has already shown that a crew exists at every minute.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise

from msgspec.structs import replace

from solvers.model.intervals import merged
from solvers.model.problem import Interval
from solvers.model.schedule import Segment
from solvers.model.worker_pools import Skill, Term, WorkerPool


@dataclass(eq=False)
class Duty:
    """An unbroken piece of a clean, a run or maintenance."""

    machine: str
    crew: int
    start: int
    end: int
    needs_leaver: bool  # it pauses while the machine is open, so one of its workers must go off shift then
    is_cleaning: bool = False
    segments: list[Segment] = field(default_factory=list)
    planned: tuple[Segment, ...] = ()  # of the same setup or run in an earlier plan

    @property
    def skill(self) -> Skill:
        """What its workers must be qualified for."""
        return self.machine, self.is_cleaning

    def planned_crew(self, time: int) -> tuple[str, ...]:
        """Who was to attend it at that minute, if anyone."""
        for segment in self.planned:
            if segment.start <= time < segment.end:
                return segment.workers
        return ()


Seat = tuple[Duty, int]


def staff(pool: WorkerPool, duties: list[Duty], taken: dict[str, tuple[Interval, ...]]) -> None:
    """Fill in the segments of the pool's duties. Workers are `taken` by work that is already fixed."""
    comes: dict[int, dict[str, frozenset[Skill]]] = defaultdict(dict)
    goes: dict[int, set[str]] = defaultdict(set)
    goes_home: dict[int, set[str]] = defaultdict(set)
    last_end = max((duty.end for duty in duties), default=0)
    terms = pool.terms()
    for term in terms:
        shifts = tuple(shift for shift in term.worker.shifts if shift[0] <= last_end)  # calendars reach much further
        for start, end in term._replace(worker=replace(term.worker, shifts=shifts)).free(taken):
            comes[start][term.worker.id] = term.skills
            goes[end].add(term.worker.id)
        for _, end in merged(shifts):
            goes_home[end].add(term.worker.id)
    starting: dict[int, list[Duty]] = defaultdict(list)
    for duty in duties:
        starting[duty.start].append(duty)
    handovers = {segment.start for duty in duties for segment in duty.planned if duty.start < segment.start < duty.end}
    events = {*comes, *goes, *starting, *handovers, *(duty.end for duty in duties)}
    times = sorted(time for time in events if time <= last_end)

    floor = _Floor(terms)
    for time, until in pairwise(times):
        floor.move_on(time, goes.get(time, ()), comes.get(time), starting.get(time, ()))
        floor.seat_all(time, until, goes[until] & goes_home[until] if until in goes else set())
        floor.record(time)


class _Floor:
    """Who attends what, at one moment. Most moments change the crew of only one duty, so only such are looked at."""

    def __init__(self, terms: list[Term]) -> None:
        self._qualified: dict[Skill, list[str]] = defaultdict(list)  # at some time
        for term in terms:
            for skill in term.skills:
                self._qualified[skill].append(term.worker.id)
        self._present: dict[str, frozenset[Skill]] = {}  # with the skills that they have now
        self._seat_of: dict[str, Seat] = {}
        self._crews: dict[Duty, list[str | None]] = {}
        self._last_crew: dict[str, tuple[str, ...]] = {}
        self._changed: set[Duty] = set()  # since the last record
        self._until = 0
        self._leavers: set[str] = set()

    def move_on(
        self, time: int, going: Iterable[str], coming: dict[str, frozenset[Skill]] | None, starting: Iterable[Duty]
    ) -> None:
        for duty in [duty for duty in self._crews if duty.end <= time]:
            for seated in self._crews.pop(duty):
                if seated is not None:
                    del self._seat_of[seated]
        for worker in going:
            self._present.pop(worker, None)
            if worker in self._seat_of:
                self._unseat(worker)
        if coming:
            self._present |= coming
        for duty in starting:
            self._crews[duty] = [None] * duty.crew
            self._changed.add(duty)

    def seat_all(self, time: int, until: int, leavers: set[str]) -> None:
        self._until = until
        self._leavers = leavers
        pausing = [duty for duty in self._crews if duty.needs_leaver and duty.end == until]
        self._changed.update(pausing)
        self._seat_as_planned(time)
        for duty in pausing:
            if (first := self._crews[duty][0]) is not None and first not in leavers:
                self._unseat(first)
        for duty, crew in self._crews.items():
            while None in crew:
                if not self._fill((duty, crew.index(None))):
                    raise AssertionError(f"no crew for {duty.machine} before minute {until}")

    def record(self, time: int) -> None:
        """A duty's last segment reaches to its end, until another crew takes over."""
        for duty in self._changed:
            names = self._last_crew[duty.machine] = tuple(sorted(filter(None, self._crews[duty])))
            segments = duty.segments
            if segments and segments[-1].workers == names:
                continue
            if segments:
                segments[-1] = replace(segments[-1], end=time)
            segments.append(Segment(time, duty.end, names))
        self._changed.clear()

    def _seat_as_planned(self, time: int) -> None:
        """Seat first those who were to attend each duty at this minute, then those who were to at any time."""
        for duty in self._crews:
            crew = duty.planned_crew(time)
            if not crew or (duty not in self._changed and crew == duty.segments[-1].workers):
                continue
            wanted = [worker for worker in crew if self._may_attend(worker, duty)]
            if len(wanted) == duty.crew:
                for worker in (*self._crews[duty], *wanted):
                    if worker is not None and worker in self._seat_of:
                        self._unseat(worker)
                self._seat(duty, wanted)
        for duty, seats in self._crews.items():
            if duty.planned and duty in self._changed and (None in seats or duty.needs_leaver):
                self._seat(duty, [worker for segment in duty.planned for worker in segment.workers])

    def _seat(self, duty: Duty, workers: list[str]) -> None:
        """Fill the duty's empty seats with those of the workers who are free. A leaver that it needs goes first."""
        crew = self._crews[duty]
        for worker in workers:
            if None in crew and worker not in self._seat_of and self._may_attend(worker, duty):
                crew[place := crew.index(None)] = worker
                self._seat_of[worker] = (duty, place)
        if self._for_leaver((duty, 0)):
            crew.sort(key=lambda worker: worker not in self._leavers)
            self._seat_of |= {worker: (duty, place) for place, worker in enumerate(crew) if worker is not None}

    def _may_attend(self, worker: str, duty: Duty) -> bool:
        return duty.skill in self._present.get(worker, ())

    def _for_leaver(self, seat: Seat) -> bool:
        return seat[1] == 0 and seat[0].needs_leaver and seat[0].end == self._until

    def _unseat(self, worker: str) -> None:
        duty, place = self._seat_of.pop(worker)
        self._crews[duty][place] = None
        self._changed.add(duty)

    def _fill(self, empty: Seat) -> bool:
        """Seat a free worker, or move as few seated ones as it takes: a breadth-first augmenting path."""
        wanted_at: dict[str, Seat] = {}
        seats = [empty]
        for seat in seats:
            duty = seat[0]
            allowed = self._leavers if self._for_leaver(seat) else self._present
            for worker in (*self._last_crew.get(duty.machine, ()), *self._qualified[duty.skill]):
                if worker in wanted_at or worker not in allowed or not self._may_attend(worker, duty):
                    continue
                wanted_at[worker] = seat
                if worker not in self._seat_of:
                    self._move_along(worker, wanted_at)
                    return True
                seats.append(self._seat_of[worker])
        return False

    def _move_along(self, worker: str | None, wanted_at: dict[str, Seat]) -> None:
        while worker is not None:
            duty, place = self._seat_of[worker] = wanted_at[worker]
            self._crews[duty][place], worker = worker, self._crews[duty][place]
            self._changed.add(duty)
