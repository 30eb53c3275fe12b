"""A schedule, field for field as in the schedule file."""

from typing import Literal

from msgspec import Struct, field

SCHEDULE_FORMAT = "pharmsched-schedule/1"

# Stands for a KPI that another tool's schedule file leaves out. No real KPI is negative.
NOT_STATED = -1

SetupKind = Literal["none", "minor", "major"]


class Segment(Struct, frozen=True):
    """A stretch of work with no pause and no handover.

    Attributes:
        start: Its first minute.
        end: The minute after its last.
        workers: The ids of its crew.
    """

    start: int
    end: int
    workers: tuple[str, ...] = ()


class Setup(Struct, frozen=True):
    """The clean or changeover before a run.

    Attributes:
        kind: `none` on a clean machine, `minor` within a campaign, and `major` at the start of a new one.
        segments: When it is done, and by whom. Empty if it takes no time.
    """

    kind: SetupKind = "none"
    segments: tuple[Segment, ...] = ()


class Placement(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """Where and when one operation runs.

    Attributes:
        id: The id of the operation.
        machine: The id of the machine.
        setup: The setup before the run.
        segments: The stretches of the run, in the order of time.
        reclean: A second clean between the setup and the run, if there is one.
        leader: The id of the operation that leads its load, if that is another; `with` in a file. It then repeats
            that one's machine and segments, and has no setup.
    """

    id: str
    machine: str
    setup: Setup = field(default_factory=Setup)  # by a factory, so that files state it always
    segments: tuple[Segment, ...]
    reclean: tuple[Segment, ...] = ()
    leader: str | None = field(default=None, name="with")

    @property
    def start(self) -> int:
        """The minute at which the run starts, after its setup."""
        return self.segments[0].start

    @property
    def end(self) -> int:
        """The minute at which the run ends."""
        return self.segments[-1].end

    @property
    def is_before_start(self) -> bool:
        """Whether it was over when the plan began. The machine's own record then says what state it is in."""
        return self.start < 0 and self.end <= 0


class Kpis(Struct, frozen=True, omit_defaults=True):
    """The key performance indicators of a schedule. Less is better.

    All but `late_jobs` and `shift_cost` are minutes. Those from `shift_cost` on are None where they do not apply.

    Attributes:
        deadline_overrun: The time by which jobs end after their deadlines, in total.
        wait_overrun: The time by which lots wait longer than their hold times, in total.
        max_tardiness: The longest time by which a job is late.
        makespan: The minute at which the last job ends.
        late_jobs: The number of jobs that are late.
        total_tardiness: The time by which jobs are late, in total.
        setup_time: The time spent on cleans and changeovers.
        shift_cost: The cost of the options taken.
        margin_shortfall: The time by which jobs end inside the margin before their dates, in total.
        weighted_tardiness: The time by which each job is late times its priority, in total.
        flow_time: The time from each job's first start to its end, in total.
        earliness: The time by which jobs end before their dates, in total.
    """

    deadline_overrun: int
    wait_overrun: int
    max_tardiness: int
    makespan: int
    late_jobs: int
    total_tardiness: int
    setup_time: int
    shift_cost: int | None = None
    margin_shortfall: int | None = None
    weighted_tardiness: int | None = None
    flow_time: int | None = None
    earliness: int | None = None

    @property
    def overrun(self) -> int:
        """The minutes past deadlines and hold times together, which count before all else."""
        return self.deadline_overrun + self.wait_overrun

    def score(self) -> tuple[int, ...]:
        """The KPIs that every problem has, as a tuple in their usual order. Less is better."""
        return self.overrun, self.max_tardiness, self.makespan, self.late_jobs, self.total_tardiness, self.setup_time


# Every schedule file states these. It may leave out the others.
STATED_KPIS = Kpis.__struct_fields__[:7]


class Schedule(Struct, frozen=True):
    """A solution of a problem: where and when each operation runs, and who attends it.

    Attributes:
        kpis: Its key performance indicators.
        operations: One placement for each operation.
        closing_cleans: For a machine with a dirty hold time, the clean after its last run.
        maintenance: When each service or calibration is done, by its id.
        chosen: The id of the option taken, for each choice. One that is left out takes its first.
    """

    kpis: Kpis
    operations: tuple[Placement, ...]
    closing_cleans: dict[str, tuple[Segment, ...]] = {}
    maintenance: dict[str, tuple[Segment, ...]] = {}
    chosen: dict[str, str] = {}

    def __hash__(self) -> int:
        """By the fields that are no dicts, which have no hash."""
        return hash((self.kpis, self.operations))

    def by_id(self) -> dict[str, Placement]:
        """Each operation's placement, by the operation's id."""
        return {placement.id: placement for placement in self.operations}
