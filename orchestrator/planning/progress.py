"""How a search is going. Planning writes here, and displays read."""

from typing import NamedTuple

from orchestrator.cluster.search_clock import search_clock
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
        self._clock = search_clock()
        self._seconds = 0.0  # when it last stopped
        self._started: float | None = None  # while it runs

    @property
    def seconds(self) -> float:
        """The time spent searching."""
        started = self._started
        return self._seconds if started is None else self._clock.now() - started

    def start(self) -> None:
        """Start the clock. A search that goes on counts on from where it stopped."""
        self.stop()
        self._clock = search_clock()
        self._started = self._clock.now() - self._seconds

    def count_on_from(self, seconds: float) -> None:
        """Set the clock to the seconds that an earlier process spent on this search."""
        self._seconds = seconds
        self._started = None

    def stop(self) -> None:
        """Stop the clock."""
        self.count_on_from(self.seconds)

    def count(self, reply: Reply) -> None:
        """Add a reply's evaluations and work."""
        self.evaluations += reply.evaluations
        self.work += reply.work

    def improved(self, score: Score) -> None:
        """Record a new best score, unless its plan is infeasible."""
        infeasible, *kpis = score
        if not infeasible:
            self.history.append(Milestone(round(self.seconds, 3), self.phase, tuple(kpis)))
