"""Carries a run's tasks to the server and its replies back, and reconnects when the server is away."""

import asyncio
import time
from collections.abc import Callable

from redis import AuthenticationError, ResponseError

from orchestrator.cluster.async_connection import AsyncServerConnection
from orchestrator.cluster.membership import Membership
from orchestrator.cluster.pending_tasks import PendingTasks
from orchestrator.cluster.problem_store import ProblemStore
from orchestrator.cluster.server_clock import ServerClock, seconds_of
from orchestrator.cluster.timeouts import Timeouts
from solvers.errors import SystemFailure
from workers import keys
from workers.address import Address
from workers.connection import SERVER_ERRORS, Command
from workers.envelope import OLDEST_WAITING

# One running and two waiting keep a slot fed. More would only make other runs, and retries, wait longer.
TASKS_PER_SLOT = 3
_STARTUP_TICK = 0.02
_RENEW_EVERY = keys.DATA_EXPIRY / 10


class BrokerTransport:
    """A run's three connections to the server: one sends tasks, one receives replies, one watches the workers."""

    def __init__(
        self,
        run_id: str,
        address: Address,
        notify: Callable[[str], None],
        timeouts: Timeouts,
        check_embedded: Callable[[], None] | None,
    ) -> None:
        self.problems = ProblemStore(run_id)
        self.clock = ServerClock()
        self.tasks = PendingTasks(run_id, self.problems, self.clock, notify, timeouts)
        self.report: Callable[[], list[Command]] = list  # what to tell the operator, at each tick and at the end
        self.on_cancel: Callable[[], None] = lambda: None
        self.membership = Membership(address, notify, timeouts, embedded=check_embedded is not None)
        self._run_id = run_id
        self._address = address
        self._notify = notify
        self._timeouts = timeouts
        self._check_embedded = check_embedded or (lambda: None)
        self._wait_for_server = timeouts.outage if check_embedded else timeouts.grace
        self._registered = asyncio.Event()
        self._outage_seconds = 0.0
        self._lost = False

    async def run(self) -> None:
        """Keeps the run connected, and reconnects after an outage. Ends only by raising."""
        while True:
            began = time.monotonic()
            try:
                await self._stay_connected()
            except SERVER_ERRORS as error:
                self._handle_outage(error, time.monotonic() - began)
            await asyncio.sleep(self._tick())
            self._outage_seconds += self._tick()

    async def deregister(self) -> bool:
        """Removes the run's keys, so that workers skip what it has left in the queue. Failing that, they expire.

        Returns whether the last report, if there is one, has reached the server.
        """
        run_id = self._run_id
        report = self.report()
        if not report and not self._registered.is_set():
            return True
        connection = AsyncServerConnection(self._address)
        own = (keys.run(run_id), keys.replies(run_id), keys.cancel(run_id), *self.problems.names())
        try:
            async with asyncio.timeout(self._timeouts.silence if report else 1):
                await connection.call(("DEL", *own), *report)
        except SERVER_ERRORS:
            return not report
        finally:
            await connection.close()
        return True

    def _handle_outage(self, error: Exception, lasted: float) -> None:
        self._check_embedded()
        cause = self._address.redact(str(error)).rstrip(".")
        if isinstance(error, AuthenticationError | ResponseError):
            raise SystemFailure(f"The broker at {self._address} refused this run: {cause}.") from None
        if self._registered.is_set():
            self._registered.clear()
            self._lost = True
            self._notify(f"Lost the broker at {self._address}. Waiting up to {self._timeouts.outage:g} s for it.")
        else:
            self._outage_seconds += min(lasted, self._timeouts.silence)
        if self._outage_seconds > self._wait_for_server:
            raise SystemFailure(f"Cannot reach the broker at {self._address}: {cause}.") from None

    async def _stay_connected(self) -> None:
        connections = [AsyncServerConnection(self._address) for _ in range(3)]
        watching, sending, receiving = connections
        guards = [connection.guard(self._timeouts.silence, self._timeouts.tick) for connection in connections]
        loops = [self._watch(watching), self._send(sending), self._receive(receiving), *guards]
        tasks = [asyncio.create_task(loop) for loop in loops]
        try:
            done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
            done.pop().result()
        finally:
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)
            for connection in connections:
                await connection.close()

    async def _send(self, connection: AsyncServerConnection) -> None:
        await self._registered.wait()
        while True:
            await self.tasks.changed.wait()
            self.tasks.changed.clear()
            window = TASKS_PER_SLOT * self.membership.slots
            if commands := [*self.problems.take_changes(), *self.tasks.take_changes(window)]:
                await connection.call(*commands)

    async def _receive(self, connection: AsyncServerConnection) -> None:
        await self._registered.wait()
        replies = keys.replies(self._run_id)
        while True:
            first, more = await connection.call(("BLPOP", replies, self._timeouts.silence / 4), ("LPOP", replies, 256))
            for data in [*(first or ())[1:], *(more or ())]:
                self.tasks.receive(data)

    async def _watch(self, connection: AsyncServerConnection) -> None:
        renewed = time.monotonic()
        tick = 0.0
        while True:
            self._check_embedded()
            last_serial = self.tasks.last_serial
            known, server_time, heartbeats, first_waiting, cancelled, *_ = await connection.call(
                ("SET", keys.run(self._run_id), 1, "EX", keys.RUN_EXPIRY, "GET"),
                ("TIME",),
                ("ZRANGE", keys.WORKERS, 0, -1, "WITHSCORES"),
                ("EVAL", OLDEST_WAITING, 1, self.tasks.queue, self._run_id),
                ("EXISTS", keys.cancel(self._run_id)),
                *self.report(),
            )
            now = seconds_of(server_time)
            self.clock.set(now)
            if cancelled:
                self.on_cancel()
            if not known or not self._registered.is_set():
                self._register()
            pairs = zip(heartbeats[::2], heartbeats[1::2], strict=True)
            live = [announcement for announcement, lapses in pairs if float(lapses) > int(now)]
            needed = self.tasks.pending > 0 or not self.membership.has_workers.is_set()
            self.membership.update(live, tick, needed)
            self.tasks.expire_leases(first_waiting or last_serial + 1, tick)
            self.tasks.changed.set()  # there may be more slots
            if time.monotonic() > renewed + _RENEW_EVERY:
                renewed = time.monotonic()
                await connection.call(*self._renewals())
            tick = self._tick()
            await asyncio.sleep(tick)

    def _register(self) -> None:
        """The server is new to this run, or has forgotten it, or may have lost replies: send everything."""
        if self._lost:
            self._notify("The broker is back.")
        self._lost = False
        self._outage_seconds = 0.0
        self._wait_for_server = self._timeouts.outage
        self.problems.resend()
        self.tasks.resend()
        self._registered.set()

    def _renewals(self) -> list[Command]:
        return [("EXPIRE", name, keys.DATA_EXPIRY) for name in (self.tasks.queue, *self.problems.names())]

    def _tick(self) -> float:
        """The pause between looks at the server: short while the run waits to start, unless the workers compile."""
        hurry = not self.membership.has_workers.is_set() and not self.membership.compiling
        return min(_STARTUP_TICK, self._timeouts.tick) if hurry else self._timeouts.tick
