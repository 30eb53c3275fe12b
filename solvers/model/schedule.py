"""A schedule, field for field as in the schedule file."""

from typing import Literal

from msgspec import Struct

SCHEDULE_FORMAT = "pharmsched-schedule/1"

# Stands for a KPI that another tool's schedule file leaves out. No real KPI is negative.
NOT_STATED = -1

SetupKind = Literal["none", "minor", "major"]


class Segment(Struct, frozen=True):
    """A stretch of work with no pause and no handover."""

    start: int
    end: int
    workers: tuple[str, ...] = ()


class Setup(Struct, frozen=True):
    kind: SetupKind = "none"
    segments: tuple[Segment, ...] = ()


class Placement(Struct, frozen=True, kw_only=True):
    """Where and when one operation runs."""

    id: str
    machine: str
    setup: Setup = Setup()
    segments: tuple[Segment, ...]

    @property
    def start(self) -> int:
        return self.segments[0].start

    @property
    def end(self) -> int:
        return self.segments[-1].end


class Kpis(Struct, frozen=True):
    deadline_overrun: int
    wait_overrun: int
    max_tardiness: int
    makespan: int
    late_jobs: int
    total_tardiness: int
    setup_time: int

    @property
    def overrun(self) -> int:
        return self.deadline_overrun + self.wait_overrun

    def score(self) -> tuple[int, ...]:
        """Schedules compare by this tuple; less is better."""
        return self.overrun, self.max_tardiness, self.makespan, self.late_jobs, self.total_tardiness, self.setup_time


class Schedule(Struct, frozen=True):
    kpis: Kpis
    operations: tuple[Placement, ...]

    def by_id(self) -> dict[str, Placement]:
        """Each operation's placement, by the operation's id."""
        return {placement.id: placement for placement in self.operations}
