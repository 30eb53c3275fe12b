"""Assign named workers to setups and runs, with as few changes of crew as can be.

The kernel has already shown that a crew exists at every minute.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise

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
        return next((segment.workers for segment in self.planned if segment.start <= time < segment.end), ())


Seat = tuple[Duty, int]


def staff(pool: WorkerPool, duties: list[Duty], taken: dict[str, tuple[Interval, ...]]) -> None:
    """Fill in the segments of the pool's duties. Workers are `taken` by work that is already fixed."""
    comes: dict[int, dict[str, frozenset[Skill]]] = defaultdict(dict)
    goes: dict[int, set[str]] = defaultdict(set)
    goes_home: dict[int, set[str]] = defaultdict(set)
    terms = pool.terms()
    for term in terms:
        for start, end in term.free(taken):
            comes[start][term.worker.id] = term.skills
            goes[end].add(term.worker.id)
        for _, end in merged(term.worker.shifts):
            goes_home[end].add(term.worker.id)
    starting: dict[int, list[Duty]] = defaultdict(list)
    for duty in duties:
        starting[duty.start].append(duty)
    handovers = {segment.start for duty in duties for segment in duty.planned if duty.start < segment.start < duty.end}
    last_end = max((duty.end for duty in duties), default=0)
    events = {*comes, *goes, *starting, *handovers, *(duty.end for duty in duties)}
    times = sorted(time for time in events if time <= last_end)

    floor = _Floor(terms)
    for time, until in pairwise(times):
        floor.move_on(time, goes.get(time, set()), comes.get(time, {}), starting.get(time, []))
        floor.seat_all(time, until, goes.get(until, set()) & goes_home.get(until, set()))
        floor.record(time, until)


class _Floor:
    """Who attends what, at one moment."""

    def __init__(self, terms: list[Term]) -> None:
        self._qualified: dict[Skill, list[str]] = defaultdict(list)  # at some time
        for term in terms:
            for skill in term.skills:
                self._qualified[skill].append(term.worker.id)
        self._present: dict[str, frozenset[Skill]] = {}  # with the skills that they have now
        self._seat_of: dict[str, Seat] = {}
        self._crews: dict[Duty, list[str | None]] = {}
        self._last_crew: dict[str, tuple[str, ...]] = {}
        self._until = 0
        self._leavers: set[str] = set()

    def move_on(self, time: int, going: set[str], coming: dict[str, frozenset[Skill]], starting: list[Duty]) -> None:
        self._present = {worker: skills for worker, skills in self._present.items() if worker not in going} | coming
        for worker, (duty, _) in list(self._seat_of.items()):
            if duty.end <= time or worker in going:
                self._unseat(worker)
        self._crews = {duty: crew for duty, crew in self._crews.items() if duty.end > time}
        self._crews |= {duty: [None] * duty.crew for duty in starting}

    def seat_all(self, time: int, until: int, leavers: set[str]) -> None:
        self._until = until
        self._leavers = leavers
        self._seat_as_planned(time)
        for duty, crew in self._crews.items():
            if self._for_leaver((duty, 0)) and crew[0] is not None and crew[0] not in leavers:
                self._unseat(crew[0])
        for duty, crew in self._crews.items():
            for place in range(duty.crew):
                if crew[place] is None and not self._fill((duty, place)):
                    raise AssertionError(f"no crew for {duty.machine} before minute {until}")

    def record(self, start: int, end: int) -> None:
        for duty, crew in self._crews.items():
            names = self._last_crew[duty.machine] = tuple(sorted(name for name in crew if name))
            carries_on = duty.segments and duty.segments[-1].workers == names
            duty.segments.append(Segment(duty.segments.pop().start if carries_on else start, end, names))

    def _seat_as_planned(self, time: int) -> None:
        """Seat first those who were to attend each duty at this minute, then those who were to at any time."""
        planned = [duty for duty in self._crews if duty.planned]
        for duty in planned:
            wanted = [worker for worker in duty.planned_crew(time) if self._may_attend(worker, duty)]
            if len(wanted) == duty.crew:
                for worker in (*self._crews[duty], *wanted):
                    if worker is not None and worker in self._seat_of:
                        self._unseat(worker)
                self._seat(duty, wanted)
        for duty in planned:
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
