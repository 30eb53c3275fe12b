"""Where an order's time went, as plain data. docs/how-to/explain.md defines the causes."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, get_args

from solvers.model.problem import Job

Cause = Literal[
    "processing",
    "release",
    "min_wait",
    "transport",
    "past",
    "material",
    "pin",
    "machine",
    "blocked",
    "cleaning",
    "crew",
    "tool",
    "bin",
    "calendar",
    "idle",
]
CAUSES: tuple[Cause, ...] = get_args(Cause)

# The order itself asks for these, or they are over; no plan could save them.
GIVEN: tuple[Cause, ...] = ("processing", "release", "min_wait", "transport", "past")


class Holder(NamedTuple):
    """A lot that had a machine, a worker, a tool or a bin while the order waited for it."""

    cause: Cause  # machine, blocked, crew, tool or bin
    resource: str
    job: str
    minutes: int


@dataclass(frozen=True)
class Step:
    """One operation, from the end of the step before it (or from minute 0) to its own end."""

    operation: str
    job: str
    machine: str
    after: str | None  # the step before it; None if its release came last
    ready: int  # its lot is there
    start: int
    end: int
    minutes: dict[Cause, int]  # only the causes that took time, in the order of CAUSES
    holders: tuple[Holder, ...]  # the longest first
    held_for: str | None = None  # the next operation, if its hold time kept this one from going earlier
    lacking: str | None = None  # the material that came last, if it waited for one


@dataclass(frozen=True)
class Explanation:
    job: Job
    steps: tuple[Step, ...]  # the chain that decided the end, first step first; it may begin in a lot that feeds it
    earliest_end: int  # no plan ends it sooner, even with no other work in the plant
    bound_by: tuple[Cause, ...] = ()  # which of past, material and pin the problem has, so that they count there too

    @property
    def end(self) -> int:
        return self.steps[-1].end

    @property
    def lateness(self) -> int:
        return 0 if self.job.promised is None else max(0, self.end - self.job.promised)

    @property
    def hopeless(self) -> bool:
        """It could not have met its due date, or its deadline, even in an empty plant."""
        return any(date is not None and self.earliest_end > date for date in (self.job.due, self.job.deadline))

    @cached_property
    def minutes(self) -> dict[Cause, int]:
        """Every cause, in the order of CAUSES. They sum to `end`, since the count begins at minute 0."""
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
        """Those of all steps together, the longest first."""
        held: Counter[tuple[Cause, str, str]] = Counter()
        for step in self.steps:
            for cause, resource, job, minutes in step.holders:
                held[cause, resource, job] += minutes
        return ranked(held)


def ranked(held: Counter[tuple[Cause, str, str]]) -> tuple[Holder, ...]:
    return tuple(Holder(*key, minutes) for key, minutes in held.most_common())
