"""The work to schedule."""

from typing import Literal

from msgspec import field

from solvers.model.records.base import Record
from solvers.model.records.plant import Machine

JobStatus = Literal["scrapped", "cancelled", "on hold"]
RunEvent = Literal["start", "end"]


class Lag(Record, frozen=True):
    """The time from the start or end of another operation to the start or end of the one that has the lag.

    Attributes:
        after: The id of the other operation. A lag does not make it one that must end first.
        from_: The event of the other operation; `from` in a file.
        to: The event of the operation that has the lag.
        min: The least minutes between the two.
        max: The most minutes; None for no limit. Minutes past it count in `Kpis.wait_overrun`.
    """

    after: str
    from_: RunEvent = field(default="end", name="from")
    to: RunEvent = "start"
    min: int = 0
    max: int | None = None


class Operation(Record, frozen=True):
    """One step of a job, which runs on one of its machines.

    Attributes:
        id: Its name, unique among the operations of all jobs.
        times: The machines that can run it, with the minutes that it takes on each.
        after: The ids of the operations, of any job, that must end before it starts.
        min_wait: The least minutes from the end of each operation in `after` to its start.
        max_wait: Its hold time: the most minutes for the same; None for no limit. A schedule may miss it, which
            counts in `Kpis.wait_overrun`.
        tools: The ids of the tools that it holds.
        family: Its cleaning family; None for that of its job.
        release: The minute before which it cannot start. The job's release applies as well.
        materials: The quantity of each material that it takes as its run starts.
        pinned_machine: The one of its machines that it must run on, if any.
        pinned_start: The minute at which its run must start, if any.
        part_of: The id of the step whose first part it is, if that step's rest runs apart from it.
        share: The share of that step's work that it has done.
        held_since: The finished lots outside the plan that it takes, each with the minute at which it ended.
            `min_wait` and `max_wait` count from these too.
        size: Its share of a load, on a machine with a capacity.
        lags: The least and most times from events of other operations.
        same_machine_as: The id of an operation whose machine it must run on, if any.
        crew: The workers that each minute of its run needs; None for the `run_crew` of its machine.
    """

    id: str
    times: dict[str, int]
    after: tuple[str, ...] = ()
    min_wait: int = 0
    max_wait: int | None = None
    tools: tuple[str, ...] = ()
    family: str | None = None
    release: int = 0
    materials: dict[str, float] = {}
    pinned_machine: str | None = None
    pinned_start: int | None = None
    part_of: str | None = None
    share: float = 0
    held_since: dict[str, int] = {}
    size: float = 1
    lags: tuple[Lag, ...] = ()
    same_machine_as: str | None = None
    crew: int | None = None

    def crew_on(self, machine: Machine) -> int:
        """The workers that its run needs on this machine."""
        return machine.run_crew if self.crew is None else self.crew


class Job(Record, frozen=True):
    """An order or a lot: operations that share dates and a family. It ends when all of them have.

    Attributes:
        id: Its name, unique among the jobs.
        operations: Its steps. Only their `after` links order them.
        family: The cleaning family of its operations. A change of family on a machine needs a major setup.
        release: The minute before which none of its operations can start.
        due: The minute from which it is late, if any.
        deadline: The minute by which it must end, if any. A schedule may miss it, but avoiding that comes first.
        priority: The larger it is, the later the job would be postponed. The search does not look at it.
        product: What it makes, for the reports.
        quantity: How much it makes, for the reports.
        value: What it is worth. This breaks ties of priority.
        notes: Further columns of the order, for the reports.
        status: Why nothing more of it is planned, if that is so. A hold may have an end.
        held_until: The end of its hold, or of that of a lot which it needs. Nothing more of it starts sooner.
    """

    id: str
    operations: tuple[Operation, ...]
    family: str = ""
    release: int = 0
    due: int | None = None
    deadline: int | None = None
    priority: int = 1
    product: str = ""
    quantity: float | None = None
    value: float | None = None
    notes: dict[str, str] = {}
    status: JobStatus | None = None
    held_until: int | None = None

    @property
    def is_dropped(self) -> bool:
        """Whether it is scrapped or cancelled."""
        return self.status in ("scrapped", "cancelled")

    @property
    def is_stopped(self) -> bool:
        """Whether it is dropped, or on a hold that has no end."""
        return self.is_dropped or (self.status == "on hold" and self.held_until is None)

    @property
    def promised(self) -> int | None:
        """The time that tardiness is measured against."""
        return self.deadline if self.due is None else self.due

    def family_of(self, operation: Operation) -> str:
        """The cleaning family of one of the job's operations."""
        return self.family if operation.family is None else operation.family

    def release_of(self, operation: Operation) -> int:
        """The first minute at which one of the job's operations may start."""
        return max(0, self.release, operation.release, self.held_until or 0)


class Postponed(Record, frozen=True):
    """A job that is left out of the plan. The search, the checker and the figures do not see it.

    If some of its steps stay, `Problem.jobs` has a job of the same id with those steps and no dates.

    Attributes:
        job: The whole job, unchanged.
        reason: Why it is left out, in words for the user.
        until: The horizon that it did not fit into, if that is why.
    """

    job: Job
    reason: str
    until: int | None = None

    @property
    def misses_deadline(self) -> bool:
        """Whether leaving the job out is sure to break its deadline."""
        return self.job.deadline is not None and (self.until is None or self.job.deadline <= self.until)
