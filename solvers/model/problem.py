"""A scheduling problem, field for field as in the problem file. Times are minutes; intervals are [from, to)."""

from collections.abc import Iterator

from msgspec import Struct

from solvers.model.schedule import Placement, Setup

PROBLEM_FORMAT = "pharmsched-problem/1"
DEFAULT_DEPARTMENT = "plant"

Interval = tuple[int, int]


class Record(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """Plain, immutable data that round-trips through JSON and msgpack."""


class Machine(Record, frozen=True):
    id: str
    department: str = DEFAULT_DEPARTMENT
    closed: tuple[Interval, ...] = ()
    resumable: bool = False
    minor_clean: int = 0
    major_clean: int = 0
    changeovers: dict[str, dict[str, int]] = {}
    max_campaign: int | None = None
    run_crew: int = 0
    setup_crew: int = 0
    last_family: str | None = None
    last_campaign: int = 1
    no_buffer: bool = False  # a lot blocks it until the lot's next steps have started
    setup_in_one_shift: bool = False


class Worker(Record, frozen=True):
    id: str
    machines: tuple[str, ...] = ()
    shifts: tuple[Interval, ...] = ()


class Tool(Record, frozen=True):
    id: str
    copies: int = 1


class Operation(Record, frozen=True):
    id: str
    times: dict[str, int]
    after: tuple[str, ...] = ()
    min_wait: int = 0
    max_wait: int | None = None
    tools: tuple[str, ...] = ()
    family: str | None = None
    release: int = 0
    materials: dict[str, float] = {}  # taken as the run starts
    pinned_machine: str | None = None
    pinned_start: int | None = None


class Job(Record, frozen=True):
    id: str
    operations: tuple[Operation, ...]
    family: str = ""
    release: int = 0
    due: int | None = None
    deadline: int | None = None
    priority: int = 1
    # What the order says besides. The search does not look at these.
    product: str = ""
    quantity: float | None = None
    value: float | None = None
    notes: dict[str, str] = {}

    @property
    def promised(self) -> int | None:
        """The time that tardiness is measured against."""
        return self.deadline if self.due is None else self.due

    def family_of(self, operation: Operation) -> str:
        return self.family if operation.family is None else operation.family

    def release_of(self, operation: Operation) -> int:
        return max(0, self.release, operation.release)


class Postponed(Record, frozen=True):
    """A job that is left out of the plan. The search, the checker and the figures do not see it."""

    job: Job
    reason: str
    until: int | None = None  # the horizon that it did not fit into

    @property
    def misses_deadline(self) -> bool:
        return self.job.deadline is not None and (self.until is None or self.job.deadline <= self.until)


class Receipt(Record, frozen=True):
    at: int
    quantity: float


class Material(Record, frozen=True):
    id: str
    stock: float = 0
    receipts: tuple[Receipt, ...] = ()


class Buffer(Record, frozen=True):
    """The way from one department to another. A lot waits there from its end until its next steps have started."""

    source: str
    target: str
    limit: int | None = None  # lots
    transport: int = 0


class Prepared(Record, frozen=True):
    """A setup that has begun, for an operation that has not. That operation is the next on the machine."""

    id: str
    machine: str
    setup: Setup


class History(Record, frozen=True):
    """Work that stays as it is, whether or not it kept the rules. Nothing else starts before `now`."""

    now: int
    operations: tuple[Placement, ...] = ()
    setups: tuple[Prepared, ...] = ()


class InitialState(Record, frozen=True):
    """What a history leaves to the search, by the ids of machines, workers and tools. It is in no file."""

    free_from: dict[str, int] = {}
    first_on: dict[str, str] = {}  # an operation that needs no further setup
    workers_taken: dict[str, tuple[Interval, ...]] = {}
    tools_taken: dict[str, tuple[int, ...]] = {}  # until when, the latest first
    markers: tuple[str, ...] = ()  # see solvers.preprocessing.remaining_work


class Problem(Record, frozen=True):
    machines: tuple[Machine, ...]
    jobs: tuple[Job, ...]
    workers: tuple[Worker, ...] = ()
    tools: tuple[Tool, ...] = ()
    name: str = ""
    start: str | None = None  # minute 0 as a local date and time with its offset, such as 2027-01-14T06:00+01:00
    time_zone: str | None = None
    objectives: tuple[str, ...] = ()  # the KPIs that count first; see solvers.model.objectives
    materials: tuple[Material, ...] = ()
    buffers: tuple[Buffer, ...] = ()
    history: History | None = None
    opening: InitialState | None = None
    postponed: tuple[Postponed, ...] = ()  # see solvers.preprocessing.postponed

    def operations(self) -> Iterator[tuple[Job, Operation]]:
        """Every operation with its job. An operation's place in this order is its number in the kernel."""
        return ((job, operation) for job in self.jobs for operation in job.operations)

    def departments(self) -> list[str]:
        return list(dict.fromkeys(machine.department for machine in self.machines))
