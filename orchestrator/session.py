"""The frame around any search: a cluster, the compiled kernel, Ctrl-C and `cancel`, and the metrics."""

import asyncio
import gc
import signal
import threading
from collections.abc import AsyncIterator, Callable, Coroutine, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager, contextmanager
from dataclasses import dataclass, field
from typing import Any, TypeVar

from orchestrator.cluster.client import Cluster
from orchestrator.cluster.connect import open_cluster
from orchestrator.metrics.monitor import Monitor, Reporting, monitoring
from workers import logs

Result = TypeVar("Result")
Notify = Callable[[str], None]


@dataclass(frozen=True)
class ClusterConfig:
    """Where the work is done: on the workers at `broker`, else on so many embedded ones."""

    broker: str | None = field(default=None, repr=False)  # it may hold a password
    workers: int | None = None
    reporting: Reporting = field(default_factory=Reporting)


class Session:
    monitor: Monitor

    def __init__(self, cluster: Cluster, notify: Notify) -> None:
        self.cluster, self.notify = cluster, notify
        self.interrupted = False
        self._stop = asyncio.Event()

    def cancel(self) -> None:
        """As after Ctrl-C."""
        if not self.interrupted:
            self.notify("Cancelled. Stopping with the best plan so far.")
        self.interrupted = True
        self._stop.set()

    def load_kernel(self) -> None:
        from solvers.executor import warm_up  # numba takes a second to load, which the workers use to start

        warm_up(self.notify)
        gc.freeze()  # or each full collection walks all of numba

    @contextmanager
    def catching_signals(self) -> Iterator[None]:
        """Ctrl-C and SIGTERM end `until_stopped` and nothing else, so that a plan in hand is always written."""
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
        working, stopping = asyncio.ensure_future(job), asyncio.ensure_future(self._stop.wait())
        try:
            await asyncio.wait([working, stopping], return_when=asyncio.FIRST_COMPLETED)
        finally:
            stopping.cancel()
            working.cancel()
            await asyncio.wait([working])
        if not working.cancelled():
            working.result()


@asynccontextmanager
async def open_session(site: ClusterConfig, notify: Notify) -> AsyncIterator[Session]:
    async with open_cluster(site.broker, site.workers, notify) as cluster:
        session, logs.style.run = Session(cluster, notify), cluster.run_id
        cluster.on_cancel(session.cancel)
        async with monitoring(cluster, site.reporting, lambda: session.interrupted, notify) as session.monitor:
            yield session


def run_blocking(job: Coroutine[Any, Any, Result]) -> Result:
    """Unlike asyncio.run, this leaves Ctrl-C alone, and works in a notebook, which has a loop of its own."""

    def run() -> Result:
        with asyncio.Runner() as runner:
            return runner.get_loop().run_until_complete(job)

    try:
        asyncio.get_running_loop()
    except RuntimeError:
        pass
    else:
        with ThreadPoolExecutor(1) as thread:
            return thread.submit(run).result()
    return run()
