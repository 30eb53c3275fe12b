"""Work on a machine: one thing at a time, for the right minutes, with its crew, while the machine is open."""

from collections.abc import Iterator
from itertools import pairwise

from solvers.checker.calendars import Calendar
from solvers.checker.crews import CrewBookings, Need
from solvers.model.problem import Machine
from solvers.model.schedule import Segment
from solvers.model.when import When


class MachineWork:
    """Takes one machine's cleans and runs in their order, and judges each by the calendar and by the one before."""

    def __init__(self, machine: Machine, crews: CrewBookings, when: When) -> None:
        self.machine = machine
        self.crews = crews
        self.when = when
        self.closed = Calendar(machine.closed)
        self.closing_times = {start for start, _ in machine.closed}
        self.busy_until = 0
        self.busy_with: str | None = None
        self.taken: list[tuple[int, int, str, bool]] = []  # from, to, by what, and whether that is history

    def rewind(self) -> None:
        """Let the next work lie anywhere among that so far."""
        self.busy_until = 0
        self.busy_with = None

    def keep_clear(self, name: str, segments: tuple[Segment, ...]) -> None:
        """Note work of the history that the schedule does not repeat. What follows must wait for its end."""
        for segment in segments:
            self.crews.reserve(name, segment)
        if segments:
            self.taken.append((segments[0].start, segments[-1].end, name, True))
            if segments[-1].end > self.busy_until:
                self.busy_until = segments[-1].end
                self.busy_with = name

    def do(self, name: str, segments: tuple[Segment, ...], need: Need, is_history: bool) -> list[str]:
        """What is wrong with the work. History takes the machine and its crew, but breaks no rule."""
        faults = list(self._faults(name, segments, need, is_history))
        if segments:
            self.taken.append((segments[0].start, segments[-1].end, name, is_history))
        return [] if is_history else faults

    def _faults(self, name: str, segments: tuple[Segment, ...], need: Need, fixed: bool) -> Iterator[str]:
        when = self.when
        worked = 0
        for segment in segments:
            start = segment.start
            end = segment.end
            worked += end - start
            if start < self.busy_until:
                obstacle = "the plan starts" if self.busy_with is None else f"{self.busy_with} is done"
                yield f"{name}: works at {when(start)}, before {obstacle} at {when(self.busy_until)}"
            if end >= self.busy_until:
                self.busy_until = end
                self.busy_with = name
            if start < end:
                if (closed_at := self.closed.first_minute_within(start, end)) is not None:
                    cause = f"the machine is closed at {when(closed_at)}"
                    yield f"{name}: works from {when(start)} to {when(end)}, but {cause}"
                yield from self.crews.book(name, self.machine.id, segment, need, fixed)
            elif end < start or need.minutes:
                yield f"{name}: the segment from {when(start)} to {when(end)} must end after it starts"
        if worked != need.minutes:
            yield f"{name}: lasts {worked} minutes, but takes {need.minutes}"
        for before, after in pairwise(segments):
            if before.end < after.start and (fault := self._wrong_pause(before)):
                yield f"{name}: pauses from {when(before.end)} to {when(after.start)}, but {fault}"

    def _wrong_pause(self, before: Segment) -> str | None:
        if not self.machine.resumable:
            return "the machine is not resumable"
        if before.end in self.closing_times or self.crews.someone_leaves(before.workers, before.end):
            return None
        return "the machine does not close then and none of its crew goes off shift"
