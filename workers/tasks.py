"""What a worker does with one task."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from typing import Any

from redis import RedisError

from solvers import executor
from solvers.errors import PharmschedError
from solvers.gc_pause import collector_paused
from workers import keys, wire
from workers.cache import ProblemCache
from workers.connection import SERVER_ERRORS, Command, ServerConnection
from workers.server_errors import is_refusal

log = logging.getLogger(__name__)

FETCHING_EVERY = 1.0  # seconds
RETRY_SECONDS = 5.0  # for a server that is away. The run may not notice so short an outage.


class TaskHandler:
    """Performs tasks, and pushes each outcome onto its run's list of replies.

    If the server stays away it gives up, as the run will send the task again.
    """

    def __init__(self, server: ServerConnection) -> None:
        self._server = server
        self._problems = ProblemCache[executor.Prepared]()

    def handle(self, task_id: str, data: bytes) -> None:
        """Performs one task and replies, unless its run has ended."""
        sender = keys.split_task_id(task_id)
        if sender is None:
            log.warning("Dropped task %.60r, which no run sent.", task_id)
            return
        run_id, serial = sender
        with suppress(*SERVER_ERRORS):
            if self._call(("EXISTS", keys.run(run_id)))[0]:
                self._call(*_reply(run_id, self._answer(run_id, serial, data)))

    def report_lost(self, task_id: str, cause: str) -> None:
        """Tells a run that its task failed. The pool's parent calls this when a child dies."""
        if sender := keys.split_task_id(task_id):
            run_id, serial = sender
            log.warning("Task %s lost its process: %s", serial, cause, extra={"run": run_id})
            with suppress(*SERVER_ERRORS):
                self._server.call(*_reply(run_id, wire.pack(wire.Failed(serial, cause))))

    def _answer(self, run_id: str, serial: int, data: bytes) -> bytes:
        started = time.monotonic()
        try:
            task = wire.read_task(data)
            prepared = self._problems.get(task.problem)
            if prepared is None:
                problem = self._download(run_id, serial, task.problem)
                if problem is None:
                    return wire.pack(wire.ProblemMissing(serial))
                started = time.monotonic()  # the run counts these seconds as search, and a download is none
                prepared = self._prepare(task.problem, problem)
            reply = executor.perform(prepared, task.request)
            return wire.pack_done(serial, task.request, reply, time.monotonic() - started)
        except wire.WireError as error:
            cause = f"what the worker received is {error}"
        except PharmschedError as error:
            cause = str(error)
        except Exception as error:
            if isinstance(error, RedisError) and not is_refusal(error):
                raise  # an outage is not the task's fault
            log.exception("Task %s raised.", serial, extra={"run": run_id})
            cause = f"{type(error).__name__}: {error}"
        log.warning("Task %s failed: %.500r", serial, cause, extra={"run": run_id})
        return wire.pack(wire.Failed(serial, self._server.address.redact(cause)))

    def _download(self, run_id: str, serial: int, content_hash: str) -> bytes | None:
        """The packed problem, if the server has it."""
        with self._saying_that_it_fetches(run_id, serial):
            [stored] = self._call(("GET", keys.problem(run_id, content_hash)))
        data = wire.inflated(stored or b"")
        # Runs share the cache, so nothing enters it under another problem's hash.
        return data if stored and wire.content_hash(data) == content_hash else None

    @contextmanager
    def _saying_that_it_fetches(self, run_id: str, serial: int) -> Iterator[None]:
        """Tells the run every second that its task is not lost, for a download on a slow link."""
        over = threading.Event()

        def keep_saying() -> None:
            with closing(ServerConnection(self._server.address)) as server:
                while not over.wait(FETCHING_EVERY):
                    with suppress(*SERVER_ERRORS):
                        server.call(*_reply(run_id, wire.pack(wire.Fetching(serial))))

        threading.Thread(target=keep_saying, name="fetching", daemon=True).start()
        try:
            yield
        finally:
            over.set()

    @collector_paused()
    def _prepare(self, content_hash: str, data: bytes) -> "executor.Prepared":
        problem = wire.read_problem(data)
        prepared = executor.prepare(problem)
        self._problems.put(content_hash, prepared, sum(len(job.operations) for job in problem.jobs))
        return prepared

    def _call(self, *commands: Command) -> list[Any]:
        """Sends the commands, and waits out a short outage."""
        deadline = time.monotonic() + RETRY_SECONDS
        while True:
            try:
                return self._server.call(*commands)
            except SERVER_ERRORS as error:
                if is_refusal(error) or time.monotonic() > deadline:
                    raise
            time.sleep(0.1)


def _reply(run_id: str, outcome: bytes) -> list[Command]:
    replies = keys.replies(run_id)
    return [("RPUSH", replies, outcome), ("EXPIRE", replies, keys.DATA_EXPIRY)]
