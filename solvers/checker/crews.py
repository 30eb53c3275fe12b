"""Crews: the right number of people, qualified, on shift, and in one place at a time."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from solvers.checker.calendars import Calendar
from solvers.model.problem import Worker
from solvers.model.schedule import Segment
from solvers.model.when import When


class Need(NamedTuple):
    """What a piece of work takes: so many minutes of a crew, of those who may set the machine up or who may run it."""

    minutes: int
    crew: int
    is_cleaning: bool


class CrewBookings:
    """The workers' skills and shifts, and the work that the schedule has given them so far."""

    def __init__(self, workers: tuple[Worker, ...], when: When) -> None:
        self.when = when
        self.workers = {worker.id: worker for worker in workers}
        self.skills = {(w.id, cleaning): set(w.skills(cleaning)) for w in workers for cleaning in (False, True)}
        self.shifts = {worker.id: Calendar(worker.shifts) for worker in workers}
        self.bookings: defaultdict[str, list[tuple[int, int, str, bool]]] = defaultdict(list)

    def book(self, task: str, machine: str, segment: Segment, need: Need, is_history: bool) -> Iterator[str]:
        """Note who works in the segment, and yield what is wrong with them."""
        start = segment.start
        end = segment.end
        people = dict.fromkeys(segment.workers)
        when = self.when
        if len(people) < len(segment.workers):
            yield f"{task}: a worker is named twice from {when(start)} to {when(end)}"
        if len(people) != need.crew:
            yield f"{task}: has a crew of {len(people)} from {when(start)} to {when(end)}, but needs {need.crew}"
        for person in people:
            if person not in self.workers:
                yield f"{task}: the problem has no worker {person}, who is named from {when(start)} to {when(end)}"
                continue
            if lack := self._unqualified(self.workers[person], machine, segment, need.is_cleaning):
                yield f"{task}: {person} works from {when(start)} to {when(end)}, but {lack}"
            if not self.shifts[person].covers(start, end):
                yield f"{task}: {person} is not on shift for all of {when(start)} to {when(end)}"
            self.bookings[person].append((start, end, task, is_history))

    def _unqualified(self, worker: Worker, machine: str, segment: Segment, is_cleaning: bool) -> str | None:
        if machine not in self.skills[worker.id, is_cleaning]:
            if machine in self.skills[worker.id, not is_cleaning]:
                return f"may only {'run' if is_cleaning else 'set up'} {machine}"
            return f"is not qualified for {machine}"
        dates = worker.qualified_during(machine, is_cleaning)
        if dates is not None and not Calendar(dates).covers(segment.start, segment.end):
            return f"is not qualified for {machine} for all of that time"
        return None

    def reserve(self, task: str, segment: Segment) -> None:
        """Note who works in a segment of the history."""
        if segment.start < segment.end:
            for person in segment.workers:
                self.bookings[person].append((segment.start, segment.end, task, True))

    def someone_leaves(self, people: tuple[str, ...], minute: int) -> bool:
        """Whether the shift of one of these people ends at this minute."""
        return any(person in self.shifts and self.shifts[person].ends_at(minute) for person in people)

    def shift_change(self, machine: str, start: int, end: int) -> int | None:
        """A minute strictly between the two at which someone who may set the machine up goes off shift."""
        ends = (self.shifts[person].next_end(start) for person in self.shifts if machine in self.skills[person, True])
        return min((minute for minute in ends if minute is not None and minute < end), default=None)

    def double_bookings(self) -> Iterator[str]:
        """A message for each booking that overlaps another of the same worker, unless both are history."""
        for person, bookings in self.bookings.items():
            (_, busy_until, busy_with, was_history), *later = sorted(bookings)
            for start, end, task, is_history in later:
                if start < busy_until and not (is_history and was_history):
                    both = f"from {self.when(start)} to {self.when(min(end, busy_until))}"
                    yield f"{task}: {person} also attends {busy_with} {both}"
                if end > busy_until:
                    busy_until = end
                    busy_with = task
                    was_history = is_history
