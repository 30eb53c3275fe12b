"""What a worker does with one task."""

import logging
import time
from contextlib import suppress

from solvers import executor
from solvers.errors import PharmschedError
from solvers.gc_pause import collector_paused
from workers import keys, wire
from workers.cache import ProblemCache
from workers.connection import SERVER_ERRORS, ServerConnection

log = logging.getLogger(__name__)


class TaskHandler:
    """Performs tasks, and pushes each outcome onto its run's list of replies.

    If the server is away it gives up, as the run will send the task again.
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
            if self._server.call(("EXISTS", keys.run(run_id)))[0]:
                self._reply(run_id, self._answer(run_id, serial, data))

    def report_lost(self, task_id: str, cause: str) -> None:
        """Tells a run that its task failed. The pool's parent calls this when a child dies."""
        if sender := keys.split_task_id(task_id):
            run_id, serial = sender
            log.warning("Task %s lost its process: %s", serial, cause, extra={"run": run_id})
            with suppress(*SERVER_ERRORS):
                self._reply(run_id, wire.pack(wire.Failed(serial, cause)))

    def _answer(self, run_id: str, serial: int, data: bytes) -> bytes:
        started = time.monotonic()
        try:
            task = wire.read_task(data)
            prepared = self._problems.get(task.problem)
            if prepared is None:
                prepared = self._fetch(run_id, task.problem)
            if prepared is None:
                return wire.pack(wire.ProblemMissing(serial))
            reply = executor.perform(prepared, task.request)
            return wire.pack_done(serial, task.request, reply, time.monotonic() - started)
        except wire.WireError as error:
            cause = f"what the worker received is {error}"
        except PharmschedError as error:
            cause = str(error)
        except Exception as error:
            log.exception("Task %s raised.", serial, extra={"run": run_id})
            cause = f"{type(error).__name__}: {error}"
        log.warning("Task %s failed: %.500r", serial, cause, extra={"run": run_id})
        return wire.pack(wire.Failed(serial, self._server.address.redact(cause)))

    @collector_paused()
    def _fetch(self, run_id: str, content_hash: str) -> "executor.Prepared | None":
        data = self._server.call(("GET", keys.problem(run_id, content_hash)))[0]
        # Runs share the cache, so nothing enters it under another problem's hash.
        if data is None or wire.content_hash(data) != content_hash:
            return None
        problem = wire.read_problem(data)
        prepared = executor.prepare(problem)
        self._problems.put(content_hash, prepared, sum(len(job.operations) for job in problem.jobs))
        return prepared

    def _reply(self, run_id: str, outcome: bytes) -> None:
        replies = keys.replies(run_id)
        self._server.call(("RPUSH", replies, outcome), ("EXPIRE", replies, keys.DATA_EXPIRY))
