"""The records that say how a replanned plan differs from the old one, and what the replan was told."""

import dataclasses
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple

from msgspec import Struct, field

from orchestrator.inputs.actuals import Outage, Pin
from orchestrator.planning.archive import Archive
from orchestrator.stored import Stored
from solvers.model.problem import Choice, Job
from solvers.model.reference import has_moved
from solvers.model.schedule import Kpis, Placement, Segment

TOLD, TOLD_FORMAT = "replan.json", "pharmsched-replan/1"
CLOSING_CLEAN = "closing clean"  # in the place of an operation's id

Change = Literal[
    "other machine",
    "later",
    "earlier",
    "other end",
    "as reported",
    "new",
    "postponed",
    "removed",
    "other clean",
    "other crew",
]
MOVED: tuple[Change, ...] = ("other machine", "later", "earlier", "other end")


class DatedLot(NamedTuple):
    """So much of a material, which can be used from one minute until it expires."""

    material: str
    at: int
    quantity: float
    expires: int


class StockCount(Struct, frozen=True):
    """How a plan's stock follows from the latest that the planner has stated.

    Attributes:
        at: The minute that the planner's stock is of.
        added: For each material, what the plan's stock has been raised by, as its own runs took that before `at`.
        received: For each material, the receipts since `at` that have become part of the plan's stock.
        lots: The dated lots that were counted, or that came before the archive's end, less what archived runs took.
    """

    at: int
    added: dict[str, float] = field(default_factory=dict)
    received: dict[str, float] = field(default_factory=dict)
    lots: tuple[DatedLot, ...] = ()


class ReplanInputs(Stored, frozen=True, tag=TOLD_FORMAT):
    """What the planner has told the replans so far, and the problem does not show.

    Attributes:
        now: The minute that the last replan started from.
        reported: The operations whose actuals were reported. The rest of the history is only assumed.
        outages: The reported downtime of machines and workers.
        pins: The operations that the planner has pinned.
        stand_ins: For each operation that ran on a machine outside its recipe: that machine, and the minutes that
            take the place of the recipe's.
        broken_off: For each operation that a breakdown has made start again, what it had run until then.
        stock: The count of the stock. None while the plan's stock is still that of minute 0.
        archive: The orders that have left the plan, if any have.
        dropped_at: For each scrapped or cancelled order, the minute of the first replan that had it so.
        frozen_until: The minute at which the last replan's freeze ends. None in the plans of earlier releases.
        maintenance: The maintenance that was reported as done or running, also if the plant lists it no more.
        announced_until: The shifts that begin before this minute have been announced.
        uncut: In a plan with no tables, the choices that outages have cut hours out of, as they were before.
    """

    now: int = 0
    reported: tuple[str, ...] = ()
    outages: tuple[Outage, ...] = ()
    pins: tuple[Pin, ...] = ()
    stand_ins: dict[str, tuple[str, int]] = field(default_factory=dict)
    broken_off: dict[str, Placement] = field(default_factory=dict)
    stock: StockCount | None = None
    archive: Archive | None = None
    dropped_at: dict[str, int] = field(default_factory=dict)
    frozen_until: int | None = None
    maintenance: tuple[str, ...] = ()
    announced_until: int = 0
    uncut: tuple[Choice, ...] = ()


class Move(NamedTuple):
    """An operation whose placement differs between the old plan and the new one.

    Attributes:
        change: What happened to it.
        order: The id of its job.
        operation: Its id.
        old: Its placement in the old plan, or None if it is new.
        new: Its placement in the new plan, or None if it was postponed or removed.
        why: The reason, if one is known.
        has_other_crew: Whether other people attend its run.
        has_other_clean: Whether the cleans before it are others, or have moved apart from the run.
        has_other_cleaners: Whether other people do that clean.
    """

    change: Change
    order: str
    operation: str
    old: Placement | None
    new: Placement | None
    why: str = ""
    has_other_crew: bool = False
    has_other_clean: bool = False
    has_other_cleaners: bool = False

    @property
    def is_far(self) -> bool:
        """Whether its run has changed machine, or shifted by over two hours."""
        return bool(self.old and self.new and has_moved(self.old, self.new))

    @property
    def shift(self) -> int | None:
        """The minutes by which it starts later, or None if it is in only one of the plans."""
        return self.new.start - self.old.start if self.old and self.new else None


def crew_of(segments: Iterable[Segment]) -> tuple[str, ...]:
    """Everybody who takes part in a run or a clean, in the order in which they join it."""
    return tuple(dict.fromkeys(name for segment in segments for name in sorted(segment.workers)))


class OtherOption(NamedTuple):
    """A choice of shifts that a replan has changed.

    Attributes:
        choice: The id of the choice.
        old, new: The ids of the option that the old plan took, and of the one that the new plan takes.
    """

    choice: str
    old: str
    new: str


class Outlook(NamedTuple):
    """How some orders end in a plan.

    Attributes:
        max_tardiness: The longest time by which one of them is late.
        late_jobs: How many of them are late.
        makespan: The minute at which the last of them ends.
    """

    max_tardiness: int
    late_jobs: int
    makespan: int


class Slip(NamedTuple):
    """An order that ends at another time than in the old plan.

    Attributes:
        job: The order.
        old_end: The minute at which it ended in the old plan.
        new_end: The minute at which it ends now.
    """

    job: Job
    old_end: int
    new_end: int

    @property
    def late_by(self) -> int:
        """The minutes by which it now ends after its promised date."""
        return 0 if self.job.promised is None else max(0, self.new_end - self.job.promised)

    @property
    def is_newly_late(self) -> bool:
        """Whether it is late now and was on time before."""
        return 0 < self.late_by <= self.new_end - self.old_end


@dataclass(frozen=True)
class Changes:
    """The differences between a replanned plan and the plan that it began from.

    Attributes:
        told: The actuals, downtime and pins that the replans were given.
        frozen_until: The minute at which the frozen period ends.
        old_kpis: The KPIs of the old plan.
        moves: The operations that changed: what comes soonest first, and the past last.
        slips: The open orders that end at another time: the newly late first, then by how much later.
        ahead: How many operations of the old plan are not done.
        notices: What the replan has to tell the planner.
        before: How the old plan ended the orders that are still open. None if it had none of them.
        upkeep: The maintenance and the closing cleans that changed, each in the form of a run with no order.
        places: For each record of a step with no machine, the name that users see.
        shifts: The choices that take another option than in the old plan.
    """

    told: ReplanInputs
    frozen_until: int
    old_kpis: Kpis
    moves: list[Move]
    slips: list[Slip]
    ahead: int
    notices: tuple[str, ...]
    before: Outlook | None = None
    upkeep: tuple[Move, ...] = ()
    places: dict[str, str] = dataclasses.field(default_factory=dict)
    shifts: tuple[OtherOption, ...] = ()

    def place_of(self, run: Placement) -> str:
        """The run's machine, as users see it."""
        return self.places.get(run.machine, run.machine)

    @property
    def moved(self) -> list[Move]:
        """The moves to another machine or time, without reported, new and dropped operations."""
        return [move for move in self.moves if move.change in MOVED]

    @property
    def far(self) -> list[Move]:
        """Those of `moved` that change machine, or shift by over two hours."""
        return [move for move in self.moved if move.is_far]

    @property
    def slid(self) -> list[Move]:
        """The others of `moved`."""
        return [move for move in self.moved if not move.is_far]

    @property
    def counts(self) -> Counter[Change]:
        """The number of moves of each kind."""
        return Counter(move.change for move in self.moves)
