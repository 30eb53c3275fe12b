"""How a search is going. Planning writes here, and displays read."""

import time
from typing import NamedTuple

from solvers.model.tasks import Reply, Score


class Milestone(NamedTuple):
    """A new best plan during a search.

    Attributes:
        seconds: The search time at which it was found.
        phase: The phase of the search that found it.
        score: Its KPIs, in the order of `Kpis.score()`.
    """

    seconds: float
    phase: str
    score: Score


class Progress:
    """The phase of a search, what it has spent, and the history of its best plan."""

    def __init__(self) -> None:
        self.phase = "first plan"
        self.evaluations = 0
        self.work = 0
        self.history: list[Milestone] = []
        self._started: float | None = None
        self._stopped: float | None = None

    @property
    def seconds(self) -> float:
        """The time spent searching."""
        return 0.0 if self._started is None else (self._stopped or time.monotonic()) - self._started

    def start(self) -> None:
        """Start the clock. A search that goes on counts on from where it stopped."""
        self._started = time.monotonic() - self.seconds
        self._stopped = None

    def count_on_from(self, seconds: float) -> None:
        """Set the clock to the seconds that an earlier process spent on this search."""
        self._stopped = time.monotonic()
        self._started = self._stopped - seconds

    def stop(self) -> None:
        """Stop the clock."""
        self._stopped = time.monotonic()

    def count(self, reply: Reply) -> None:
        """Add a reply's evaluations and work."""
        self.evaluations += reply.evaluations
        self.work += reply.work

    def improved(self, score: Score) -> None:
        """Record a new best score, unless its plan is infeasible."""
        infeasible, *kpis = score
        if not infeasible:
            self.history.append(Milestone(round(self.seconds, 3), self.phase, tuple(kpis)))
