"""The frame around any search: a cluster, the compiled kernel, Ctrl-C and `cancel`, and the metrics."""

import asyncio
import gc
import shlex
import signal
import threading
from collections.abc import AsyncIterator, Awaitable, Callable, Coroutine, Iterator
from contextlib import asynccontextmanager, contextmanager
from dataclasses import dataclass, field
from typing import Any, TypeVar

from orchestrator.caller import Caller, Notify
from orchestrator.cluster.client import Cluster
from orchestrator.cluster.connect import open_cluster
from orchestrator.files import DiskFailure
from orchestrator.metrics.monitor import Monitor, Reporting, monitoring
from orchestrator.runs.folder import RunFolder
from solvers.errors import SystemFailure
from workers import logs

Result = TypeVar("Result")

STOP_POLL_SECONDS = 0.1


@dataclass(frozen=True)
class ClusterConfig:
    """Where the work is done: on the workers at `broker`, else on so many embedded ones."""

    broker: str | None = field(default=None, repr=False)  # it may hold a password
    workers: int | None = None
    reporting: Reporting = field(default_factory=Reporting)


class Session:
    """One run's use of a cluster, which Ctrl-C, `pharmsched cancel` or the caller can stop early."""

    monitor: Monitor

    def __init__(self, cluster: Cluster, notify: Notify) -> None:
        self.cluster = cluster
        self.notify = notify
        self.interrupted = False
        self._stop = asyncio.Event()

    def cancel(self) -> None:
        """Stop the search as Ctrl-C does, and say so."""
        if not self.interrupted:
            self.notify("Cancelled. Stopping with the best plan so far.")
        self._interrupt()

    async def stop_when(self, asked: threading.Event) -> None:
        """Stop the search as Ctrl-C does, once another thread asks for it."""
        while not asked.is_set():
            await asyncio.sleep(STOP_POLL_SECONDS)
        self._interrupt()

    def _interrupt(self) -> None:
        self.interrupted = True
        self._stop.set()

    def load_kernel(self) -> None:
        """Load the compiled code, or compile it if this is the first run."""
        from solvers.executor import warm_up  # numba takes a second to load, which the workers use to start

        warm_up(self.notify, with_methods=False)
        gc.freeze()  # or each full collection walks all of numba

    @contextmanager
    def catching_signals(self) -> Iterator[None]:
        """Let Ctrl-C and SIGTERM end `until_stopped` and nothing else, so that a plan in hand is always written."""
        if threading.current_thread() is not threading.main_thread():
            yield
            return
        loop = asyncio.get_running_loop()

        def stop(*_: object) -> None:
            self.interrupted = True
            loop.call_soon_threadsafe(self._stop.set)

        usual = {number: signal.signal(number, stop) for number in (signal.SIGINT, signal.SIGTERM)}
        try:
            yield
        finally:
            for number, handler in usual.items():
                signal.signal(number, handler)

    async def until_stopped(self, job: Coroutine[Any, Any, None]) -> None:
        """Run the job until it ends or the session is stopped."""
        working = asyncio.ensure_future(job)
        stopping = asyncio.ensure_future(self._stop.wait())
        try:
            await asyncio.wait([working, stopping], return_when=asyncio.FIRST_COMPLETED)
        finally:
            stopping.cancel()
            working.cancel()
            await asyncio.wait([working])
        if not working.cancelled():
            working.result()

    async def search_and_write(
        self,
        search: Coroutine[Any, Any, None],
        write: Callable[[bool], Awaitable[Result]],
        run: RunFolder | None = None,
    ) -> Result:
        """Run the search until it ends or is stopped, then write the best that it found.

        `write` is told whether the search was cut short. It is also called if the cluster fails, and the failure is
        raised afterwards. If the disk fails, nothing more is written: an earlier plan stays, and the run can resume.
        """
        try:
            await self.until_stopped(search)
        except DiskFailure:
            raise
        except SystemFailure as failure:
            await write(True)
            if run is None:
                raise
            resume = f"To carry on: pharmsched resume {shlex.quote(str(run.path))}"
            raise SystemFailure(
                f"{failure}\nThe search is not finished. Its results so far are written. {resume}"
            ) from None
        return await write(self.interrupted)


@asynccontextmanager
async def open_session(config: ClusterConfig, caller: Caller) -> AsyncIterator[Session]:
    """Connect to the cluster or start an embedded one, and report the run's metrics while the block lasts."""
    async with open_cluster(config.broker, config.workers, caller.notify) as cluster:
        session = Session(cluster, caller.notify)
        logs.style.run = cluster.run_id
        cluster.on_cancel(session.cancel)
        async with monitoring(cluster, config.reporting, lambda: session.interrupted, caller.notify) as session.monitor:
            caller.share = lambda: session.monitor.progress()[1]
            listening = asyncio.create_task(session.stop_when(caller.stop))
            try:
                yield session
            finally:
                listening.cancel()
