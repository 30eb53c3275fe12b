"""A scheduling problem, field for field as in the problem file. Times are minutes; intervals are [from, to)."""

from collections.abc import Iterator
from typing import Literal

from msgspec import Struct, field

from solvers.model.reference import Reference
from solvers.model.schedule import Placement, Segment, Setup

PROBLEM_FORMAT = "pharmsched-problem/1"
DEFAULT_DEPARTMENT = "plant"

Interval = tuple[int, int]
JobStatus = Literal["scrapped", "cancelled", "on hold"]
RunEvent = Literal["start", "end"]


class Record(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """Plain, immutable data that round-trips through JSON and msgpack."""


class Maintenance(Record, frozen=True):
    """A service or a calibration, which takes its machine once and leaves the machine's family as it is.

    Attributes:
        id: Its name, unique among the maintenance of all machines.
        minutes: How long it takes.
        latest: The minute by which it must end. A schedule may miss it, which counts in `Kpis.deadline_overrun`.
        earliest: The minute before which it cannot start.
        crew: The workers that each minute of it needs, from those who may set the machine up.
    """

    id: str
    minutes: int
    latest: int
    earliest: int = 0
    crew: int = 0


class CampaignLimit(Record, frozen=True):
    """The limits of one family's campaigns on a machine. The machine's own limits apply as well.

    Attributes:
        lots: The most runs between two major cleans; None for no limit.
        minutes: The most minutes from the start of the first run to the end of any other; None for no limit.
    """

    lots: int | None = None
    minutes: int | None = None


class Machine(Record, frozen=True):
    """A machine or a room, which does one setup or one run at a time.

    Attributes:
        id: Its name, unique among the machines.
        department: The department that it belongs to.
        closed: The intervals in which it neither runs nor is set up. They may overlap, in any order.
        resumable: Whether work may pause when the machine closes or one of its crew goes off shift.
        minor_clean: The minutes of the setup between two lots of one family.
        major_clean: The minutes of the setup between two families, or after a full campaign.
        changeovers: Major setups that differ from `major_clean`, as `{previous family: {next family: minutes}}`.
        max_campaign: The most runs between two major cleans; None for no limit.
        run_crew: The workers that each minute of a run needs.
        setup_crew: The workers that each minute of a setup needs.
        last_family: The family that it ran last before minute 0; None if it is clean.
        last_campaign: The runs so far in the campaign that is open at minute 0.
        no_buffer: Whether a lot blocks it until the lot's next steps have started.
        setup_in_one_shift: Whether a setup must end without a pause, and before any qualified worker goes off
            shift.
        max_dirty_hold: The most minutes from the end of a run to the start of the next clean; None for no limit.
            With it, the last run gets a closing clean. Minutes past it count in `Kpis.wait_overrun`.
        max_clean_hold: The most minutes from the end of a clean to the start of its run, likewise.
        reclean: The minutes of a second clean between a setup and its run; None for those of `major_clean`.
        last_used: The minute, 0 or earlier, at which `last_family` ended or the clean machine was cleaned.
        max_campaign_minutes: The most minutes from the start of a campaign's first run to the end of any other.
        campaign_began: The start of the campaign that is open at minute 0, which is 0 or earlier.
        banned: For a family, the families that may never follow it directly.
        room: The room that it stands in. Runs in one room overlap only if they have the same family.
        capacity: The most that the sizes of the operations in one load add up to; None if it takes one at a time.
        maintenance: The services and calibrations that the plan must find a time for.
        campaign_limits: The campaign limits of single families.
        stands_for: If it is no equipment, the name of the step with no machine that it times, such as a QC release.
            Each such operation has a record of its own, so that any number of them go on at once.
    """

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
    no_buffer: bool = False
    setup_in_one_shift: bool = False
    max_dirty_hold: int | None = None
    max_clean_hold: int | None = None
    reclean: int | None = None
    last_used: int = 0
    max_campaign_minutes: int | None = None
    campaign_began: int = 0
    banned: dict[str, tuple[str, ...]] = {}
    room: str | None = None
    capacity: float | None = None
    maintenance: tuple[Maintenance, ...] = ()
    campaign_limits: dict[str, CampaignLimit] = {}
    stands_for: str | None = None

    @property
    def reclean_minutes(self) -> int:
        """The minutes of a reclean."""
        return self.major_clean if self.reclean is None else self.reclean


class Worker(Record, frozen=True):
    """A person who can be one of a crew, on one machine at a time.

    Attributes:
        id: The worker's name, unique among the workers.
        machines: The ids of the machines that the worker is qualified for.
        shifts: The intervals in which the worker is present. Shifts that touch or overlap count as one.
    """

    id: str
    machines: tuple[str, ...] = ()
    shifts: tuple[Interval, ...] = ()


class ToolDowntime(Record, frozen=True):
    """A time in which copies of a tool are away. The copies of such times add up where they overlap.

    Attributes:
        start: The minute at which they go.
        end: The minute at which they are back.
        copies: How many are away; None for all.
    """

    start: int
    end: int
    copies: int | None = None


class Tool(Record, frozen=True):
    """Equipment, such as a set of punches, of which a run holds one copy from its start to its end.

    Attributes:
        id: Its name, unique among the tools.
        copies: How many runs can hold it at once.
        downtime: The times in which some or all of the copies are away.
    """

    id: str
    copies: int = 1
    downtime: tuple[ToolDowntime, ...] = ()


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


class Receipt(Record, frozen=True):
    """A delivery of a material.

    Attributes:
        at: The minute from which it can be used.
        quantity: How much arrives, in the material's unit.
        expires: The minute from which no run may start with it, if any. The earliest expiry is used first.
    """

    at: int
    quantity: float
    expires: int | None = None


class Material(Record, frozen=True):
    """Something that operations use up. Quantities count to a millionth.

    Attributes:
        id: Its name, unique among the materials.
        stock: The quantity at minute 0.
        receipts: The deliveries still to come.
    """

    id: str
    stock: float = 0
    receipts: tuple[Receipt, ...] = ()


class Buffer(Record, frozen=True):
    """The way from one department to another. A lot waits there from its end until its next steps have started.

    Attributes:
        source: The department that lots come from.
        target: The department that they go to.
        limit: The most lots that may wait at once, which is the number of bins; None for no limit.
        transport: The minutes that the way takes.
    """

    source: str
    target: str
    limit: int | None = None
    transport: int = 0


class Prepared(Record, frozen=True):
    """A setup that has begun, for an operation that has not. That operation is the next on the machine.

    Attributes:
        id: The id of the operation.
        machine: The id of the machine.
        setup: The setup, which stays as it is.
        ran: What the operation had run when it was broken off. It runs again in full, and the machine holds its lot.
        reclean: The reclean that has begun after the setup, if any.
    """

    id: str
    machine: str
    setup: Setup
    ran: tuple[Segment, ...] = ()
    reclean: tuple[Segment, ...] = ()


class Clean(Record, frozen=True):
    """A clean that has begun or is done, and is tied to no operation. It is the setup of the next run that it serves.

    Attributes:
        machine: The id of the machine.
        setup: The clean, which stays as it is.
        family: The family that it was made for; None for a plain major clean.
        reclean: The reclean that has begun after it, if any.
    """

    machine: str
    setup: Setup
    family: str | None = None
    reclean: tuple[Segment, ...] = ()


class History(Record, frozen=True):
    """Work that stays as it is in a replan, whether or not it kept the rules.

    Attributes:
        now: The minute of the replan. Nothing else starts before it.
        operations: The runs that have started or are frozen. They may lie before minute 0.
        setups: The setups that have begun for runs that have not.
        cleans: The other cleans that have begun since their machines' last runs.
        maintenance: The maintenance that has begun or is frozen, by its id.
        earlier_cleans: Cleans that were done, but serve no run. Each only ends the dirty hold in which it lies.
    """

    now: int
    operations: tuple[Placement, ...] = ()
    setups: tuple[Prepared, ...] = ()
    cleans: tuple[Clean, ...] = ()
    maintenance: dict[str, tuple[Segment, ...]] = {}
    earlier_cleans: tuple[Clean, ...] = ()


class InitialState(Record, frozen=True):
    """What a history leaves to the search. `remaining_work` makes it, and it is in no file.

    Attributes:
        free_from: For each machine, the minute from which it can take new work.
        first_on: For a machine, the operation that must come first and needs no further setup.
        workers_taken: For a worker, the intervals that past or frozen work still takes.
        tools_taken: For a tool, until when each held copy is taken, the latest first.
        markers: The operations of no minutes that stand for past lots; see solvers.preprocessing.remaining_work.
        reference: The plan from which moves are priced, if they are.
        ended_before: For a marker, the minutes by which its lot was done before minute 0.
        open_campaigns: For a last family that stands for a finished minor clean, the family whose campaign goes on.
        cleaned_at: For a machine that has been cleaned since its last run, the end of the latest clean. Its dirty
            hold is over, and its clean hold counts from then.
        rooms_taken: For a room, the family that past or frozen runs keep there, and until when.
        ran: For a marker that a lag counts from, the start and the end of its lot's run.
    """

    free_from: dict[str, int] = {}
    first_on: dict[str, str] = {}
    workers_taken: dict[str, tuple[Interval, ...]] = {}
    tools_taken: dict[str, tuple[int, ...]] = {}
    markers: tuple[str, ...] = ()
    reference: Reference | None = None
    ended_before: dict[str, int] = {}
    open_campaigns: dict[str, str] = {}
    cleaned_at: dict[str, int] = {}
    rooms_taken: dict[str, tuple[str, int]] = {}
    ran: dict[str, Interval] = {}


class Problem(Record, frozen=True):
    """A plant and the jobs to schedule in it.

    Times are whole minutes from the start of the plan. An interval `(from, to)` includes `from` and leaves out `to`.

    Attributes:
        machines: The machines and rooms.
        jobs: The orders to schedule.
        workers: The people who form the crews.
        tools: The tools that operations hold.
        name: A title for the reports.
        start: Minute 0 as a local date and time with its offset, such as `2027-01-14T06:00+01:00`. With it,
            reports show local times.
        time_zone: The plant's time zone, such as `Europe/Rome`.
        objectives: The names of the KPIs that count first, after missed deadlines and hold times.
        materials: The materials that operations take.
        buffers: The ways between departments that take time, or hold only so many lots.
        history: The work that is done or frozen, in a replan.
        opening: What the history leaves to the search. Only preprocessing sets it.
        postponed: The jobs that are left out of the plan.
        dropped: The scrapped and cancelled jobs, whole. `jobs` has those of their steps that have run, with no dates.
    """

    machines: tuple[Machine, ...]
    jobs: tuple[Job, ...]
    workers: tuple[Worker, ...] = ()
    tools: tuple[Tool, ...] = ()
    name: str = ""
    start: str | None = None
    time_zone: str | None = None
    objectives: tuple[str, ...] = ()
    materials: tuple[Material, ...] = ()
    buffers: tuple[Buffer, ...] = ()
    history: History | None = None
    opening: InitialState | None = None
    postponed: tuple[Postponed, ...] = ()
    dropped: tuple[Job, ...] = ()

    def operations(self) -> Iterator[tuple[Job, Operation]]:
        """Every operation with its job. An operation's place in this order is its number in the kernel."""
        return ((job, operation) for job in self.jobs for operation in job.operations)

    def departments(self) -> list[str]:
        """The names of the departments, in the order of their first machines."""
        return list(dict.fromkeys(machine.department for machine in self.machines))
