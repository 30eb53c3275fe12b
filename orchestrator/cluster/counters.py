"""What has become of a run's tasks, as counts that only ever grow."""

from bisect import bisect_left
from collections import Counter
from typing import Literal, get_args

from solvers.model.tasks import Request

TryOutcome = Literal["done", "failed", "lost", "cancelled"]  # of one try
Reason = Literal["failed", "lost", "broker"]  # for another try

KINDS = tuple(str(request.__struct_config__.tag) for request in get_args(Request))
DURATIONS = (0.005, 0.025, 0.1, 0.3, 1.0, 2.5, 8.0, 60.0)  # upper bounds, in seconds


class TaskCounters:
    """The counts of one run's tasks, by name.

    The names are stored in Redis and read by other builds: add to them, but change none.
    """

    def __init__(self) -> None:
        self.counts: Counter[str] = Counter()

    def done(self, kind: str, seconds: float, evaluations: int) -> None:
        """Counts a try that succeeded, with its duration and its evaluations."""
        bound = (*DURATIONS, "+Inf")[bisect_left(DURATIONS, seconds)]
        self.ended(kind, "done")
        self.counts[f"duration/{kind}/{bound}"] += 1
        self.counts[f"microseconds/{kind}"] += round(seconds * 1e6)
        self.counts["evaluations"] += evaluations

    def ended(self, kind: str, outcome: TryOutcome) -> None:
        """Counts the end of one try."""
        self.counts[f"tasks/{kind}/{outcome}"] += 1

    def resubmitted(self, reason: Reason, tasks: int = 1) -> None:
        """Counts tasks that are sent again."""
        self.counts[f"resubmissions/{reason}"] += tasks
