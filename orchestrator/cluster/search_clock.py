"""The clock of a run's search. It stands still while the cluster keeps the run waiting."""

import asyncio
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

USUAL_WAIT = 0.5  # seconds between two answers, beyond which the cluster is late


class SearchClock:
    """The monotonic clock, less the time in which tasks waited and no worker is known to have searched.

    It needs no diagnosis: a dead server, lost workers and a slow link all show as answers that do not come.
    Any thread may read it.
    """

    def __init__(self) -> None:
        self._lost = 0.0
        self._stands_since: float | None = None
        self._waits_since = 0.0
        self._has_tasks = False
        self._is_late = False
        self._has_new_problem = False
        self._timer: asyncio.TimerHandle | None = None

    def now(self) -> float:
        """The time, in seconds."""
        return (self._stands_since or time.monotonic()) - self._lost

    @property
    def seconds_lost(self) -> float:
        """How long the clock has stood still, in all."""
        return self._lost + self.seconds_standing

    @property
    def seconds_standing(self) -> float:
        """How long the clock has been standing; 0 if it runs."""
        since = self._stands_since
        return 0.0 if since is None else time.monotonic() - since

    @property
    def expects_delay(self) -> bool:
        """Whether the next answer may take long: it is late already, or the workers have a problem to fetch."""
        return self._is_late or self._has_new_problem

    def note_problem(self) -> None:
        """Notes that a problem was shared."""
        self._has_new_problem = True

    def note_tasks(self, any_pending: bool) -> None:
        """Notes whether tasks await an answer. With none, the run is working by itself, and the clock runs."""
        self._has_tasks = any_pending
        if not any_pending:
            self._run_on(self.seconds_standing)
        elif self._is_late:
            self.note_delay()
        elif self._timer is None:
            self._waits_since = time.monotonic()
            # A timer, so that an event loop that was busy does not make the cluster look late.
            self._timer = asyncio.get_running_loop().call_later(USUAL_WAIT, self.note_delay)

    def note_delay(self) -> None:
        """Stops the clock until the next answer, if any task awaits one."""
        self._drop_timer()
        if self._has_tasks:
            self._is_late = True
            self._stands_since = self._stands_since or time.monotonic()

    def note_answer(self, seconds: float) -> None:
        """Lets the clock run. The `seconds` that the worker spent on the task count, even if the clock stood."""
        idle = time.monotonic() - self._waits_since - seconds
        self._run_on(max(0.0, min(idle, self.seconds_standing)))
        self._is_late = self._has_new_problem = False
        self._drop_timer()
        self.note_tasks(self._has_tasks)

    def _run_on(self, lost: float) -> None:
        self._lost += lost
        self._stands_since = None

    def _drop_timer(self) -> None:
        if self._timer:
            self._timer.cancel()
        self._timer = None


_current: ContextVar[SearchClock] = ContextVar("search_clock")


def search_clock() -> SearchClock:
    """The clock of the cluster that this task has open. Without one, a clock that never stands."""
    return _current.get(None) or SearchClock()


@contextmanager
def timed_by(clock: SearchClock) -> Iterator[None]:
    """Makes this the `search_clock()` of the block, and of the tasks that it starts."""
    token = _current.set(clock)
    try:
        yield
    finally:
        _current.reset(token)
