"""Where an order's time went, as plain data. docs/how-to/explain.md defines the causes."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple, get_args

from solvers.model.problem import Job

Cause = Literal[
    "processing",
    "release",
    "min_wait",
    "transport",
    "lag",
    "past",
    "material",
    "expiry",
    "pin",
    "machine",
    "blocked",
    "ban",
    "same_machine",
    "maintenance",
    "load",
    "cleaning",
    "campaign",
    "reclean",
    "crew",
    "tool",
    "room",
    "bin",
    "calendar",
    "clean_hold",
    "dirty_hold",
    "idle",
]
CAUSES: tuple[Cause, ...] = get_args(Cause)

# The order itself asks for these, or they are over; no plan could save them.
GIVEN: tuple[Cause, ...] = ("processing", "release", "min_wait", "transport", "lag", "past")


class Holder(NamedTuple):
    """A lot that had a machine, a room, a worker, a tool or a bin while the order waited for it.

    Attributes:
        cause: One of `machine`, `blocked`, `ban`, `room`, `crew`, `tool` and `bin`; or `load`, for
            the lot that its load waited for.
        resource: The name of what it had.
        job: The id of the lot's job.
        minutes: For how much of the wait it had it.
    """

    cause: Cause
    resource: str
    job: str
    minutes: int


@dataclass(frozen=True)
class Step:
    """One operation in an explanation, from the end of the step before it (or from minute 0) to its own end.

    Where a lag lets two steps overlap, the earlier one counts only until the `since` of the later one.

    Attributes:
        operation: The id of the operation.
        job: The id of its job.
        machine: The id of the machine that it runs on.
        after: The step before it; None if its release came last.
        ready: The minute at which its lot is there.
        start: The minute at which its run starts.
        end: The minute at which its run ends.
        minutes: The minutes of each cause that took time, in the order of CAUSES.
        holders: The lots that were in its way, the longest first.
        held_for: The next operation, if that one's hold time kept this one from going earlier.
        lacking: The material that came last, if it waited for one.
        away: The tools that it waited for while copies of them were away.
        since: The minute from which its time counts.
        names: For a cause, what it concerns besides lots: a maintenance, a material, the family in the room, the
            banned changeover, or the operation of a lag or of the same machine.
        stands_for: The name of the step, if it needs no machine. `machine` is then no equipment.
    """

    operation: str
    job: str
    machine: str
    after: str | None
    ready: int
    start: int
    end: int
    minutes: dict[Cause, int]
    holders: tuple[Holder, ...]
    held_for: str | None = None
    lacking: str | None = None
    away: tuple[str, ...] = ()
    since: int = 0
    names: dict[Cause, tuple[str, ...]] = field(default_factory=dict)
    stands_for: str | None = None

    @property
    def place(self) -> str:
        """Its machine, or the name of the step if it needs none."""
        return self.machine if self.stands_for is None else self.stands_for


@dataclass(frozen=True)
class Explanation:
    """Where one order's time went, from minute 0 to its end.

    Attributes:
        job: The order.
        steps: The chain of steps that decided its end, first step first. It may begin in a lot that feeds it.
        earliest_end: No plan ends it sooner, even with no other work in the plant.
        bound_by: Which of `past`, `material` and `pin` the problem has, so that they count in `earliest_end`.
    """

    job: Job
    steps: tuple[Step, ...]
    earliest_end: int
    bound_by: tuple[Cause, ...] = ()

    @property
    def end(self) -> int:
        """The minute at which the order ends."""
        return self.steps[-1].end

    @property
    def lateness(self) -> int:
        """The minutes by which the order is late; 0 if it is on time or has no date."""
        return 0 if self.job.promised is None else max(0, self.end - self.job.promised)

    @property
    def hopeless(self) -> bool:
        """Whether it could not have met its due date, or its deadline, even in an empty plant."""
        return any(date is not None and self.earliest_end > date for date in (self.job.due, self.job.deadline))

    @cached_property
    def minutes(self) -> dict[Cause, int]:
        """The minutes of every cause, in the order of CAUSES. They sum to `end`, or to 0 if that is negative."""
        totals = dict.fromkeys(CAUSES, 0)
        for step in self.steps:
            for cause, minutes in step.minutes.items():
                totals[cause] += minutes
        return totals

    @property
    def main_cause(self) -> Cause | None:
        """The longest of the waits that depend on the plant and the plan; None if there was none."""
        waits = [cause for cause in CAUSES if cause not in GIVEN and self.minutes[cause]]
        return max(waits, key=self.minutes.__getitem__, default=None)

    @cached_property
    def holders(self) -> tuple[Holder, ...]:
        """The lots that were in the way of any step, the longest first."""
        held: Counter[tuple[Cause, str, str]] = Counter()
        for step in self.steps:
            for cause, resource, job, minutes in step.holders:
                held[cause, resource, job] += minutes
        return ranked(held)


def ranked(held: Counter[tuple[Cause, str, str]]) -> tuple[Holder, ...]:
    """The holders in a count of minutes by (cause, resource, job), the longest first."""
    return tuple(Holder(*key, minutes) for key, minutes in held.most_common())
