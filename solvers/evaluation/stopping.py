"""How much a task may do."""

import time

from solvers.evaluation.evaluator import Evaluator
from solvers.kernel.state import ScheduleState
from solvers.model.tasks import Task


class StoppingCriterion:
    """Says when a task has used up its work or its time.

    Work is counted in operation timings. The clock is read only if the task has a time limit.
    """

    def __init__(self, state: ScheduleState, task: Task) -> None:
        self._state = state
        self._task = task
        self._first_work = state.work
        self._started = time.monotonic()

    @property
    def work(self) -> int:
        """The operation timings done since the task began."""
        return self._state.work - self._first_work

    @property
    def used(self) -> float:
        """The share of the task's work or time that is gone, from 0 to 1."""
        share = self.work / self._task.work if self._task.work else 1.0
        if self._task.seconds is not None:
            share = max(share, (time.monotonic() - self._started) / max(self._task.seconds, 1e-9))
        return min(share, 1.0)

    @property
    def spent(self) -> bool:
        """Whether the task must stop."""
        return self.used >= 1

    def until(self, work: int) -> int:
        """The reading of the work counter at which compiled code should hand back, at most `work` from now."""
        return min(self._state.work + work, self._first_work + self._task.work)

    def allow(self, work: int) -> int:
        """So much work, or what is left of the task's."""
        return max(1, min(work, self._task.work - self.work))

    def charge(self, work: int) -> None:
        """Count work that was not done by the forward pass."""
        self._state.work += work


def usual_stall_work(evaluator: Evaluator) -> int:
    """The work with no gain after which a search that times each move counts as stuck."""
    return 200 * evaluator.arrays.n_ops**2
