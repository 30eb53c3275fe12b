"""Slow work that needs no search, in processes of their own, so that it never holds up an edit."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from typing import ParamSpec, TypeVar

from solvers.errors import SystemFailure

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

PROCESSES = 2
NICENESS = 5


class SideWork:
    """A pool of processes that start when they are first needed, and end with the server."""

    def __init__(self) -> None:
        self._pool: ProcessPoolExecutor | None = None
        self._guard = threading.Lock()

    def call(self, work: Callable[Arguments, Result], *args: Arguments.args, **named: Arguments.kwargs) -> Result:
        """Call a function in one of the processes, and wait for it."""
        with self._guard:
            if self._pool is None:
                self._pool = ProcessPoolExecutor(PROCESSES, multiprocessing.get_context("spawn"), _begin)
            pool = self._pool
        try:
            return pool.submit(work, *args, **named).result()
        except BrokenExecutor:
            with self._guard:
                if self._pool is pool:
                    self._pool = None
            raise SystemFailure("A process of the board has died, perhaps for lack of memory. Try again.") from None

    def close(self) -> None:
        """End the processes."""
        if self._pool:
            self._pool.shutdown(cancel_futures=True)


def _begin() -> None:
    os.nice(NICENESS)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the server ends it
    threading.Thread(target=_end_with_server, daemon=True).start()


def _end_with_server() -> None:
    if server := multiprocessing.parent_process():
        server.join()
        os._exit(1)
