"""The rules of one machine: one thing at a time, the right setups, closed times and pauses."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from solvers.checker.calendar import Calendar
from solvers.checker.crews import Roster
from solvers.checker.history import fixed_ids
from solvers.model.problem import Machine, Problem
from solvers.model.schedule import Placement, Segment, SetupKind


def broken_machine_rules(problem: Problem, placements: Sequence[Placement]) -> Iterator[str]:
    lots = {operation.id: (job.family_of(operation), operation.times) for job, operation in problem.operations()}
    queues = defaultdict(list)
    # The sort is stable, which keeps zero-minute runs at one minute in the order listed.
    for placement in sorted(placements, key=lambda placement: (placement.start, placement.end)):
        queues[placement.machine].append(placement)
    roster, fixed = Roster(problem.workers), fixed_ids(problem)
    prepared = {own.id: own.machine for own in problem.history.setups} if problem.history else {}
    for machine in problem.machines:
        replay = _Replay(machine, roster)
        for placement in queues[machine.id]:
            family, times = lots[placement.id]
            is_fixed = placement.id in fixed
            yield from replay.take(placement, family, times[machine.id], is_fixed or placement.id in prepared, is_fixed)
        new = [placement.id for placement in queues[machine.id] if placement.id not in fixed]
        for name in new[1:]:
            if prepared.get(name) == machine.id:
                yield f"{name} on {machine.id}: {new[0]} comes between it and its setup"
    yield from roster.double_bookings()


class _Replay:
    """Follows one machine through its queue."""

    def __init__(self, machine: Machine, roster: Roster) -> None:
        self.machine = machine
        self.roster = roster
        self.closed = Calendar(machine.closed)
        self.closing_times = {start for start, _ in machine.closed}
        self.family = machine.last_family
        self.campaign = machine.last_campaign
        self.busy_until = 0
        self.busy_with: str | None = None
        self.new_work: str | None = None

    def take(
        self, placement: Placement, family: str, minutes: int, setup_fixed: bool, run_fixed: bool
    ) -> Iterator[str]:
        """What is fixed takes the machine and its crew, but breaks no rule. New work must stay clear of it."""
        machine, setup = self.machine, placement.setup
        run_name = f"{placement.id} on {machine.id}"
        setup_name = f"the setup for {run_name}"
        if run_fixed and self.new_work:
            yield f"{run_name}: is history, so {self.new_work} cannot go in front of it"
        fault = self.wrong_kind(setup.kind, family)
        setup_faults = [
            *([f"{run_name}, starting at {placement.start}: {fault}"] if fault else []),
            *self.work(
                setup_name, setup.segments, self.setup_minutes(setup.kind, family), machine.setup_crew, setup_fixed
            ),
            *self.split_setup(setup_name, setup.segments),
        ]
        run_faults = list(self.work(run_name, placement.segments, minutes, machine.run_crew, run_fixed))
        yield from [*([] if setup_fixed else setup_faults), *([] if run_fixed else run_faults)]
        if not run_fixed:
            self.new_work = placement.id
        self.campaign = self.campaign + 1 if setup.kind == "minor" and family == self.family else 1
        self.family = family

    def split_setup(self, name: str, segments: tuple[Segment, ...]) -> Iterator[str]:
        if self.machine.setup_in_one_shift and segments:
            pauses = [before.end for before, after in pairwise(segments) if before.end < after.start]
            change = self.roster.shift_change(self.machine.id, segments[0].start, segments[-1].end)
            if pauses or change is not None:
                yield f"{name}: must stay within one shift, but goes on past {pauses[0] if pauses else change}"

    def wrong_kind(self, kind: SetupKind, family: str) -> str | None:
        limit = self.machine.max_campaign
        if self.family is None:
            return None if kind == "none" else f"the machine is clean, so the setup must be 'none', not {kind!r}"
        if kind == "none":
            return f"a minor or major setup is owed after family {self.family!r}"
        if kind == "minor" and family != self.family:
            return f"a minor clean cannot change from family {self.family!r} to {family!r}"
        if kind == "minor" and limit is not None and self.campaign >= limit:
            return f"a major clean is owed, as the campaign holds {self.campaign} and max_campaign is {limit}"
        return None

    def setup_minutes(self, kind: SetupKind, family: str) -> int:
        if self.family is None or kind == "none":
            return 0
        if kind == "minor":
            return self.machine.minor_clean
        return self.machine.changeovers.get(self.family, {}).get(family, self.machine.major_clean)

    def work(self, name: str, segments: tuple[Segment, ...], minutes: int, crew: int, fixed: bool) -> Iterator[str]:
        worked = 0
        for segment in segments:
            start, end = segment.start, segment.end
            worked += end - start
            if start < self.busy_until:
                obstacle = "the plan starts" if self.busy_with is None else f"{self.busy_with} is done"
                yield f"{name}: works at {start}, before {obstacle} at {self.busy_until}"
            if end >= self.busy_until:
                self.busy_until, self.busy_with = end, name
            if start < end:
                if (closed_at := self.closed.first_minute_within(start, end)) is not None:
                    yield f"{name}: works from {start} to {end}, but the machine is closed at {closed_at}"
                yield from self.roster.book(name, self.machine.id, segment, crew, fixed)
            elif end < start or minutes:
                yield f"{name}: the segment from {start} to {end} must end after it starts"
        if worked != minutes:
            yield f"{name}: lasts {worked} minutes, but takes {minutes}"
        for before, after in pairwise(segments):
            if before.end < after.start and (fault := self.wrong_pause(before)):
                yield f"{name}: pauses from {before.end} to {after.start}, but {fault}"

    def wrong_pause(self, before: Segment) -> str | None:
        if not self.machine.resumable:
            return "the machine is not resumable"
        if before.end in self.closing_times or self.roster.someone_leaves(before.workers, before.end):
            return None
        return "the machine does not close then and none of its crew goes off shift"
