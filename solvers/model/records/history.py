"""The work that stays as it is in a replan, and the state that it leaves."""

from solvers.model.records.base import Interval, Record
from solvers.model.reference import Reference
from solvers.model.schedule import Placement, Segment, Setup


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
        chosen: For each choice whose shifts have been announced, the id of the option that stays.
    """

    now: int
    operations: tuple[Placement, ...] = ()
    setups: tuple[Prepared, ...] = ()
    cleans: tuple[Clean, ...] = ()
    maintenance: dict[str, tuple[Segment, ...]] = {}
    earlier_cleans: tuple[Clean, ...] = ()
    chosen: dict[str, str] = {}

    def __hash__(self) -> int:
        """By the fields that are no dicts, which have no hash."""
        return hash((self.now, self.operations, self.setups, self.cleans))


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
        began: For a job that the history has begun, its first start, from which its flow time counts.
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
    began: dict[str, int] = {}
