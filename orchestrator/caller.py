"""The link between a run and the program that waits for it: notices, progress and a request to stop."""

import asyncio
import threading
import time
from collections.abc import Callable, Coroutine
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, TypeVar

Result = TypeVar("Result")
Notify = Callable[[str], None]

REPORT_SECONDS = 0.2


@dataclass(frozen=True)
class ProgressReport:
    """How far a run has come. A `progress` callback gets one about five times a second.

    Attributes:
        phase: What the run is doing; empty while it starts.
        text: One line about it, as the commands show it.
        seconds: The time since the run began.
        share: The part of the search that is done, from 0 to 1.
        score: `Kpis.score()` of the best plan so far. Only `solve` and `replan` give it, once they have a plan.
        done: True in the last report of a run that returns a result.
    """

    phase: str
    text: str
    seconds: float
    share: float
    score: tuple[int, ...] | None
    done: bool


OnProgress = Callable[[ProgressReport], object]


class Caller:
    """The program that started a run. A workflow sets `status`, `share` and `score` to say how the run is going."""

    def __init__(self, notify: Notify, progress: OnProgress | None = None) -> None:
        self.notify = notify
        self.stop = threading.Event()
        self.status: Callable[[], tuple[str, str]] = lambda: ("", "starting")  # the phase, and a line about it
        self.share: Callable[[], float] = lambda: 0.0
        self.score: Callable[[], tuple[int, ...] | None] = lambda: None
        self.started = time.monotonic()
        self._progress = progress

    def wait_for(self, job: Coroutine[Any, Any, Result]) -> Result:
        """Run the job to its end, and report its progress from a thread that the job cannot hold up.

        An exception in the callback stops the run as Ctrl-C does. Unless it is StopIteration, it is raised then.
        """
        if self._progress is None:
            return run_blocking(job, self.stop)
        over = threading.Event()
        with ThreadPoolExecutor(1) as thread:
            reporting = thread.submit(self._keep_reporting, self._progress, over)
            try:
                result = run_blocking(job, self.stop)
            finally:
                over.set()
        if reporting.result():
            self._report(self._progress, done=True)
        return result

    def _keep_reporting(self, progress: OnProgress, over: threading.Event) -> bool:
        """Returns whether the callback wants more reports."""
        try:
            while not over.wait(REPORT_SECONDS):
                if not self._report(progress, done=False):
                    self.stop.set()
                    return False
        except BaseException:
            self.stop.set()
            raise
        return True

    def _report(self, progress: OnProgress, done: bool) -> bool:
        phase, text = self.status()
        seconds = time.monotonic() - self.started
        try:
            progress(ProgressReport(phase, text, seconds, min(1.0, self.share()), self.score(), done))
        except StopIteration:
            return False
        return True


def run_blocking(job: Coroutine[Any, Any, Result], stop: threading.Event | None = None) -> Result:
    """Run a coroutine to its end. Unlike asyncio.run, this leaves Ctrl-C alone, and works inside an event loop.

    Inside a loop, as in a notebook, the job runs in another thread, which no signal reaches. Ctrl-C sets `stop` then.
    """

    def run() -> Result:
        with asyncio.Runner() as runner:
            return runner.get_loop().run_until_complete(job)

    if not _loop_is_running():
        return run()
    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(run)
        while True:
            try:
                return running.result()
            except KeyboardInterrupt:
                if stop is None or running.done():
                    raise
                stop.set()


def _loop_is_running() -> bool:
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        return False
    return True
