"""Each machine's queue: one thing at a time, for the right minutes, with its setups, calendar and crews."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from solvers.checker.calendars import Calendar
from solvers.checker.crews import CrewBookings
from solvers.checker.history import fixed_ids
from solvers.checker.setups import SetupRules, split_setup
from solvers.model.problem import Clean, Machine, Problem
from solvers.model.schedule import Placement, Segment
from solvers.model.when import When


def broken_machine_rules(problem: Problem, placements: Sequence[Placement], when: When) -> Iterator[str]:
    """A message for each fault in the machines' queues, and for each worker who is in two places."""
    lots = {operation.id: (job.family_of(operation), operation.times) for job, operation in problem.operations()}
    queues = defaultdict(list)
    # The sort is stable, which keeps zero-minute runs at one minute in the order listed.
    for placement in sorted(placements, key=lambda placement: (placement.start, placement.end)):
        queues[placement.machine].append(placement)
    crews = CrewBookings(problem.workers, when)
    fixed = fixed_ids(problem)
    prepared = {setup.id: setup.machine for setup in problem.history.setups} if problem.history else {}
    cleans = {clean.machine: clean for clean in problem.history.cleans} if problem.history else {}
    for machine in problem.machines:
        replay = _MachineWalk(machine, crews, when)
        new = [placement.id for placement in queues[machine.id] if placement.id not in fixed]
        for placement in queues[machine.id]:
            family, times = lots[placement.id]
            is_fixed = placement.id in fixed
            if is_fixed and placement.is_before_start:
                continue
            has_begun = is_fixed or placement.id in prepared
            if new and placement.id == new[0] and (clean := cleans.get(machine.id)):
                has_begun = placement.setup == clean.setup
                yield from replay.follow(clean, placement, family)
            yield from replay.take(placement, family, times[machine.id], has_begun, is_fixed)
        for name in new[1:]:
            if prepared.get(name) == machine.id:
                yield f"{name} on {machine.id}: {new[0]} comes between it and its setup"
    yield from crews.double_bookings()


class _MachineWalk:
    """Follows one machine through its queue."""

    def __init__(self, machine: Machine, crews: CrewBookings, when: When) -> None:
        self.machine = machine
        self.crews = crews
        self.when = when
        self.closed = Calendar(machine.closed)
        self.closing_times = {start for start, _ in machine.closed}
        self.setups = SetupRules(machine)
        self.busy_until = 0
        self.busy_with: str | None = None
        self.new_work: str | None = None

    def follow(self, clean: Clean, placement: Placement, family: str) -> Iterator[str]:
        """The first new run has the history's clean as its setup, if that serves it. Or else it waits for its end."""
        if placement.setup == clean.setup:
            if not self.setups.is_served_by(clean, family):
                yield f"{placement.id} on {self.machine.id}: the clean in the history does not serve family {family!r}"
        elif clean.setup.segments and clean.setup.segments[-1].end > self.busy_until:
            self.busy_until = clean.setup.segments[-1].end
            self.busy_with = "the clean in the history"

    def take(
        self, placement: Placement, family: str, minutes: int, setup_fixed: bool, run_fixed: bool
    ) -> Iterator[str]:
        """What is fixed takes the machine and its crew, but breaks no rule. New work must stay clear of it."""
        machine = self.machine
        setup = placement.setup
        run_name = f"{placement.id} on {machine.id}"
        setup_name = f"the setup for {run_name}"
        if run_fixed and self.new_work:
            yield f"{run_name}: is history, so {self.new_work} cannot go in front of it"
        setup_faults = []
        if fault := self.setups.wrong_kind(setup.kind, family):
            setup_faults.append(f"{run_name}, starting at {self.when(placement.start)}: {fault}")
        setup_minutes = self.setups.minutes(setup.kind, family)
        setup_faults += self.work(setup_name, setup.segments, setup_minutes, machine.setup_crew, setup_fixed)
        setup_faults += split_setup(machine, self.crews, setup_name, setup.segments, self.when)
        run_faults = list(self.work(run_name, placement.segments, minutes, machine.run_crew, run_fixed))
        if not setup_fixed:
            yield from setup_faults
        if not run_fixed:
            yield from run_faults
            self.new_work = placement.id
        self.setups.take(setup.kind, family)

    def work(self, name: str, segments: tuple[Segment, ...], minutes: int, crew: int, fixed: bool) -> Iterator[str]:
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
                yield from self.crews.book(name, self.machine.id, segment, crew, fixed)
            elif end < start or minutes:
                yield f"{name}: the segment from {when(start)} to {when(end)} must end after it starts"
        if worked != minutes:
            yield f"{name}: lasts {worked} minutes, but takes {minutes}"
        for before, after in pairwise(segments):
            if before.end < after.start and (fault := self.wrong_pause(before)):
                yield f"{name}: pauses from {when(before.end)} to {when(after.start)}, but {fault}"

    def wrong_pause(self, before: Segment) -> str | None:
        if not self.machine.resumable:
            return "the machine is not resumable"
        if before.end in self.closing_times or self.crews.someone_leaves(before.workers, before.end):
            return None
        return "the machine does not close then and none of its crew goes off shift"
