"""How much search is left: time, work, or whichever of the two ends first."""

import math
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from orchestrator.cluster.search_clock import search_clock
from orchestrator.planning.options import Options
from orchestrator.planning.progress import Progress

WORK_PER_ITERATION = 1_000_000  # operation timings


def share_used(seconds: float, time_limit: float | None, work: float, work_limit: float | None) -> float:
    """The share of a budget that is gone, from 0 to 1: of the time or of the work, whichever is greater.

    A limit of None does not count, and a limit of 0 is used up.
    """
    limits = ((seconds, time_limit), (work, work_limit))
    shares = [used / limit if limit else 1.0 for used, limit in limits if limit is not None]
    return min(1.0, max([0.0, *shares]))


def share_searched(options: Options, progress: Progress) -> float:
    """The share of the options' budget that a search has used."""
    return share_used(progress.seconds, options.seconds, progress.work, _work_limit(options))


def _work_limit(options: Options) -> int | None:
    return None if options.iterations is None else options.iterations * WORK_PER_ITERATION


class Budget:
    """An amount of search, in seconds, in work or in both. None is no limit.

    The seconds start at once, on the search clock. `ends_by` is a Unix time at which they end even if that clock stood.
    """

    def __init__(self, seconds: float | None, work: int | None, ends_by: float = math.inf) -> None:
        self.clock = search_clock()
        self._started = self.clock.now()
        self._ends_by = ends_by
        self._seconds = seconds
        self._work = work
        self._charged = 0
        self._skipped = 0.0  # seconds of the past that no phase has taken yet

    @classmethod
    def of(cls, options: Options) -> "Budget":
        """The whole budget that the options give."""
        return cls(options.seconds, _work_limit(options))

    @property
    def reproducible(self) -> bool:
        """Whether there is no time limit. Then no decision may depend on when replies come, or on the workers."""
        return self._seconds is None

    @property
    def counts_work(self) -> bool:
        """Whether there is a limit on work."""
        return self._work is not None

    @property
    def seconds_left(self) -> float:
        """The time that is left, or infinity."""
        if self._seconds is None:
            return math.inf
        return max(0.0, min(self._started + self._seconds - self.clock.now(), self._ends_by - time.time()))

    @property
    def work_left(self) -> int:
        """The operation timings that are left, or a huge number."""
        return 1 << 60 if self._work is None else max(0, self._work - self._charged)

    @property
    def spent(self) -> bool:
        """Whether the time or the work is used up."""
        return self.seconds_left < 0.005 or self.work_left == 0

    def used(self, in_seconds: float = 0) -> float:
        """The share that is gone now, or will be in so many seconds."""
        seconds = 0.0 if self._seconds is None else self._seconds - self.seconds_left + in_seconds
        return share_used(seconds, self._seconds, self._charged, self._work)

    def charge(self, work: int) -> None:
        """Count so many operation timings as used."""
        self._charged += work

    def skip(self, seconds: float, work: int) -> None:
        """Resume a search that had spent so much. Its phases get their first shares, so the early ones are over."""
        self._started -= seconds
        self._skipped += seconds
        self.charge(work)

    def take(self, share: float) -> "Budget":
        """A share of what is left, for a phase that starts now. Time that it does not use comes back."""
        part = self._part(share, share)
        self._skipped -= part._skipped
        return part

    @contextmanager
    def lent(self, share: float) -> Iterator["Budget"]:
        """Like `take`, but work that is not used comes back too."""
        part = self.take(share)
        yield part
        self.charge(-part.work_left if part.counts_work else 0)

    def side_by_side(self, weights: Sequence[float]) -> list["Budget"]:
        """Split all that is left by weight, for searches that run at the same time."""
        parts = [self._part(1, weight / sum(weights[place:])) for place, weight in enumerate(weights)]
        self._skipped = 0.0
        return parts

    def _part(self, time_share: float, work_share: float) -> "Budget":
        work = None if self._work is None else int(self.work_left * work_share)
        self.charge(work or 0)
        if self._seconds is None:
            return Budget(None, work)
        seconds = (self._skipped + self.seconds_left) * time_share
        part = Budget(seconds, work, self._ends_by)
        part.skip(min(self._skipped, seconds), 0)
        return part
