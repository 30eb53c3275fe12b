"""A run's pending tasks. This, not the queue, is the record of what still needs an answer."""

import asyncio
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field

from orchestrator.cluster.counters import Reason, TaskCounters
from orchestrator.cluster.problem_store import ProblemKey, ProblemStore
from orchestrator.cluster.search_clock import SearchClock
from orchestrator.cluster.server_clock import ServerClock
from orchestrator.cluster.timeouts import Timeouts
from solvers.errors import SystemFailure
from solvers.model.tasks import Reply, Request
from workers import keys, wire
from workers.connection import Command
from workers.envelope import celery_message

BATCH_BYTES = 500_000


@dataclass(eq=False, slots=True)
class PendingTask:
    """A request that has no answer yet, with the state of its tries."""

    number: int
    kind: str
    problem: ProblemKey
    request: Request
    task: bytes
    future: asyncio.Future[Reply]
    serials: list[int] = field(default_factory=list)  # of every try: an answer to any of them will do
    message: bytes = b""  # the latest try, as it is in the queue
    unanswered: float = 0.0  # seconds since that left the queue
    failures: int = 0


class PendingTasks:
    """The tasks of one run from submission to reply: it sends them, times them out and tries them again."""

    def __init__(
        self, run_id: str, problems: ProblemStore, clock: ServerClock, notify: Callable[[str], None], timeouts: Timeouts
    ) -> None:
        self.queue = keys.queue(wire.build())
        self.changed = asyncio.Event()  # there may be something to send
        self.last_serial = 0
        self.counters = TaskCounters()
        self.last_answer = 0.0  # by the server's clock
        self.search_clock = SearchClock()
        self._clock = clock
        self._first_waiting = 0
        self._run_id = run_id
        self._problems = problems
        self._notify = notify
        self._timeouts = timeouts
        self._submitted = 0
        self._open = 0  # tasks whose futures are not done
        self._backlog: deque[PendingTask] = deque()
        self._sent: dict[int, PendingTask] = {}  # by the serial of the latest try
        self._by_serial: dict[int, PendingTask] = {}
        self._withdrawn: list[bytes] = []
        self._warnings: set[str] = set()

    @property
    def pending(self) -> int:
        """How many tasks await an answer, whether sent or not."""
        return len(self._sent) + len(self._backlog)

    def add(self, problem: ProblemKey, request: Request) -> asyncio.Future[Reply]:
        """Takes a new task, and returns the future of its reply."""
        task = wire.pack_task(problem, request)
        self._problems.hold(problem)
        self._submitted += 1
        self._open += 1
        future = asyncio.get_running_loop().create_future()
        pending = PendingTask(self._submitted, wire.kind_of(request), problem, request, task, future)
        pending.future.add_done_callback(lambda _: self._close(pending))
        self._backlog.append(pending)
        self.search_clock.note_tasks(True)
        self.changed.set()
        return pending.future

    def take_changes(self, window: int) -> list[Command]:
        """The commands that withdraw abandoned tasks and bring the number of tasks out up to `window`.

        Tasks go in batches, so that the first slots are at work while the last tasks are still being written.
        """
        commands: list[Command] = [("LREM", self.queue, 1, message) for message in self._withdrawn]
        self._withdrawn.clear()
        messages: list[bytes] = []
        size = 0
        while self._backlog and len(self._sent) < window:
            if size > BATCH_BYTES:
                self.changed.set()
                break
            pending = self._backlog.popleft()
            if not pending.future.done():
                messages.append(self._send(pending))
                size += len(pending.message)
        if messages:
            commands += [("LPUSH", self.queue, *messages), ("EXPIRE", self.queue, keys.DATA_EXPIRY)]
        return commands

    def receive(self, data: bytes) -> None:
        """Handles a worker's message: completes its task, or tries the task again."""
        try:
            self._handle(wire.read_outcome(data))
        except wire.WireError as error:
            self._warn(f"Dropped a worker's reply that is {error}.")

    def _handle(self, outcome: wire.Outcome) -> None:
        pending = self._by_serial.get(outcome.serial)
        if pending is None or pending.future.done():
            return
        if isinstance(outcome, wire.Done):
            reply = wire.reply_in(outcome, pending.request)
            self._sent.pop(outcome.serial, None)
            self.counters.done(pending.kind, outcome.seconds, reply.evaluations)
            self.last_answer = self._clock.now()
            self.search_clock.note_answer(outcome.seconds)
            pending.future.set_result(reply)
        elif outcome.serial not in self._sent:
            return  # that try is already written off
        elif isinstance(outcome, wire.Fetching):
            pending.unanswered = 0.0
        elif isinstance(outcome, wire.Failed):
            self._retry(outcome.serial, "failed", outcome.cause)
        else:
            self._problems.resend(pending.problem)
            self._retry(outcome.serial, "broker", "the server did not have its problem")

    def expire_leases(self, first_waiting: int, elapsed: float) -> None:
        """Runs down the leases of the tasks that have left the queue: those with a serial below `first_waiting`."""
        self._first_waiting = first_waiting
        for serial, pending in list(self._sent.items()):
            if serial < first_waiting and not pending.future.done():
                pending.unanswered += elapsed
                lease = self._timeouts.lease * (1 + pending.failures / 2)
                if pending.unanswered > lease:
                    self._retry(serial, "lost", f"its worker did not answer in {lease:g} s")

    def resend(self) -> None:
        """Sends all unanswered tasks again after trouble with the server. This counts as no task's failure."""
        self.counters.resubmitted("broker", len(self._sent))
        self._withdrawn += [pending.message for pending in self._sent.values()]
        self._backlog.extendleft(reversed(self._sent.values()))
        self._sent.clear()
        self.changed.set()

    def end(self, error: Exception | None) -> None:
        """Fails every pending task, or cancels it if there is no error."""
        for pending in [*self._sent.values(), *self._backlog]:
            if error is None:
                pending.future.cancel()
            elif not pending.future.done():
                pending.future.set_exception(error)

    def _send(self, pending: PendingTask) -> bytes:
        self.last_serial += 1
        serial = self.last_serial
        pending.serials.append(serial)
        pending.unanswered = 0.0
        pending.message = celery_message(
            pending.task, keys.task_id(self._run_id, serial), self.queue, self._clock.now()
        )
        self._sent[serial] = self._by_serial[serial] = pending
        return pending.message

    def _retry(self, serial: int, reason: Reason, cause: str) -> None:
        pending = self._sent.pop(serial)
        self.counters.ended(pending.kind, "lost" if reason == "lost" else "failed")
        pending.failures += 1
        if pending.failures >= self._timeouts.tries:
            name = f"Task {pending.number} ({pending.kind}) of run {self._run_id}"
            failure = SystemFailure(f"{name} failed {pending.failures} times. The last time: {cause}")
            pending.future.set_exception(failure)
            return
        self.counters.resubmitted(reason)
        self._warn(f"Sending a task again: {cause}")
        self._backlog.appendleft(pending)
        self.changed.set()

    def _close(self, pending: PendingTask) -> None:
        if pending.future.cancelled():
            self.counters.ended(pending.kind, "cancelled")
        else:
            pending.future.exception()  # a caller stops at the first failure; asyncio would print all the others
        for serial in pending.serials:
            del self._by_serial[serial]
            # Withdrawing a task sends all of it again, so leave those that are known to have left the queue.
            if self._sent.pop(serial, None) and serial >= self._first_waiting:
                self._withdrawn.append(pending.message)
        self._problems.release(pending.problem)
        self._open -= 1
        self.search_clock.note_tasks(self._open > 0)
        self.changed.set()

    def _warn(self, line: str) -> None:
        if line not in self._warnings:
            self._warnings.add(line)
            self._notify(line)
