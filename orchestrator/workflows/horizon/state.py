"""How far the choice of orders has come, and what it has spent. A resumed run goes on from here."""

import time
from typing import Literal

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
    stage: Literal["begin", "halve", "refill", "mend", "chosen"] = "begin"
    allowance: DateLimits = DateLimits({}, {})
    kept: Selection = Selection()
    inserted: Selection | None = None  # more than `kept`, but not yet planned by themselves
    decided: int = 0  # so many turns, from the most important on
    too_many: int = 0  # so many turns were not found to fit together
    searches: int = 0
    seconds: float = 0
    work_share: float = 0


class Meter:
    """Shares of the options' whole budget."""

    def __init__(self, options: Options, seconds: float = 0, work_share: float = 0) -> None:
        self._options, self.work_share = options, work_share
        self._made = time.monotonic()
        self._started = self._made - seconds

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    @property
    def used(self) -> float:
        work_limit = 0 if self._options.iterations == 0 else 1  # work is counted in shares
        return share_used(self.seconds, self._options.seconds, self.work_share, work_limit)

    def time_is_past(self, share: float) -> bool:
        limit = self._options.seconds
        return limit is not None and self.seconds > share * limit and time.monotonic() - self._made > GRACE_SECONDS

    def take(self, share: float) -> Budget:
        """Time that a search does not use comes back. Work does not: what it used may depend on the workers."""
        limit, iterations = self._options.seconds, self._options.iterations
        share = max(0.0, min(share, 1 - self.used))
        self.work_share += 0 if iterations is None else share
        work = None if iterations is None else int(share * iterations * WORK_PER_ITERATION)
        return Budget(None if limit is None else share * limit, work)
