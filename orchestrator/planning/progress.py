"""How a search is going. Planning writes here, and displays read."""

import time
from typing import NamedTuple

from solvers.model.tasks import Reply, Score


class Milestone(NamedTuple):
    seconds: float
    phase: str
    score: Score  # as Kpis.score()


class Progress:
    def __init__(self) -> None:
        self.phase = "first plan"
        self.evaluations = 0
        self.work = 0
        self.history: list[Milestone] = []
        self._started: float | None = None
        self._stopped: float | None = None

    @property
    def seconds(self) -> float:
        return 0.0 if self._started is None else (self._stopped or time.monotonic()) - self._started

    def start(self) -> None:
        """A search that goes on counts on from where it stopped."""
        self._started, self._stopped = time.monotonic() - self.seconds, None

    def count_on_from(self, seconds: float) -> None:
        """For a search that an earlier process began."""
        self._stopped = time.monotonic()
        self._started = self._stopped - seconds

    def stop(self) -> None:
        self._stopped = time.monotonic()

    def count(self, reply: Reply) -> None:
        self.evaluations += reply.evaluations
        self.work += reply.work

    def improved(self, score: Score) -> None:
        stranded, *kpis = score
        if not stranded:
            self.history.append(Milestone(round(self.seconds, 3), self.phase, tuple(kpis)))
