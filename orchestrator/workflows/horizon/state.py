"""How far the choice of orders has come, and what it has spent. A resumed run goes on from here."""

from collections.abc import Iterable
from typing import Literal

from msgspec import field
from msgspec.structs import replace

from orchestrator.cluster.search_clock import search_clock
from orchestrator.planning.budget import WORK_PER_ITERATION, Budget, share_used
from orchestrator.planning.options import Options
from orchestrator.stored import Stored
from solvers.construction.warm_start import Sequence
from solvers.model.problem import Record
from solvers.preprocessing.date_limits import DateLimits

GRACE_SECONDS = 0.3  # for choosing without the workers, even with no time at all


class Selection(Record, frozen=True):
    """Jobs, and a sequence in which they fit."""

    jobs: tuple[str, ...] = ()
    sequence: Sequence = ()


class SelectionState(Stored, frozen=True, tag="pharmsched-overload/1"):
    """The checkpoint of the choice of orders.

    Attributes:
        stage: The stage that comes next: begin, bisect ("halve"), insert ("refill"), improve the leading orders
            ("punctual"), insert the later ones ("later") or tighten ("mend").
        allowance: The latest ends and longest waits with which orders count as fitting.
        kept: The orders that have their place.
        inserted: More orders than `kept`, which fit by insertion but have not been planned by themselves yet.
        decided: How many groups, from the most important on, have been kept or left out.
        too_many: The fewest leading groups that were not found to fit together.
        searches: How many searches the workers have run.
        seconds: The time spent.
        work_share: The share of the iterations spent.
        deadlines: The latest ends of begun orders for as long as they have no place.
    """

    stage: Literal["begin", "halve", "refill", "punctual", "later", "mend", "chosen"] = "begin"
    allowance: DateLimits = DateLimits({}, {})
    kept: Selection = Selection()
    inserted: Selection | None = None
    decided: int = 0
    too_many: int = 0
    searches: int = 0
    seconds: float = 0
    work_share: float = 0
    deadlines: dict[str, int] = field(default_factory=dict)

    def limits(self, placed: Iterable[str]) -> DateLimits:
        """The limits of a plan in which these orders have a place."""
        ends = self.allowance.ends
        return replace(self.allowance, ends=self.deadlines | {name: ends[name] for name in placed})


class BudgetShares:
    """Hands out the options' whole budget to one search after another, in shares."""

    def __init__(self, options: Options, seconds: float = 0, work_share: float = 0) -> None:
        self._options = options
        self.work_share = work_share
        self._clock = search_clock()
        self._made = self._clock.now()
        self._started = self._made - seconds

    @property
    def seconds(self) -> float:
        """The time spent, by earlier processes too."""
        return self._clock.now() - self._started

    @property
    def used(self) -> float:
        """The share that is spent, of the time or of the work."""
        work_limit = 0 if self._options.iterations == 0 else 1  # work is counted in shares
        return share_used(self.seconds, self._options.seconds, self.work_share, work_limit)

    def time_is_past(self, share: float) -> bool:
        """Whether this share of the time limit is over, and the grace period too."""
        limit = self._options.seconds
        return limit is not None and self.seconds > share * limit and self._clock.now() - self._made > GRACE_SECONDS

    def take(self, share: float) -> Budget:
        """The budget for a search: this share, or what is left.

        Time that the search does not use comes back. Work does not, as what it used may depend on the workers.
        """
        limit = self._options.seconds
        iterations = self._options.iterations
        share = max(0.0, min(share, 1 - self.used))
        seconds = None if limit is None else share * limit
        if iterations is None:
            return Budget(seconds, None)
        self.work_share += share
        return Budget(seconds, int(share * iterations * WORK_PER_ITERATION))
