"""Carries a run's tasks to the server and its replies back, and reconnects when the server is away."""

import asyncio
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from orchestrator.cluster.async_connection import AsyncServerConnection
from orchestrator.cluster.membership import Membership
from orchestrator.cluster.outage import OutageWatch
from orchestrator.cluster.pending_tasks import PendingTasks
from orchestrator.cluster.problem_store import ProblemStore
from orchestrator.cluster.server_clock import ServerClock, seconds_of
from orchestrator.cluster.timeouts import Timeouts
from workers import keys
from workers.address import Address
from workers.connection import SERVER_ERRORS, Command
from workers.envelope import OLDEST_WAITING
from workers.sentinel import primary_of
from workers.server_errors import CLUSTER_PROBE

# One running and two waiting keep a slot fed. More would only make other runs, and retries, wait longer.
TASKS_PER_SLOT = 3
_STARTUP_TICK = 0.02
_QUICK_UPLOAD = 0.02  # seconds
_SILENCES_FOR_A_TRANSFER = 6  # while the server answers on the watching connection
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
        self.problems = ProblemStore(run_id, deflate=not address.socket)
        self.clock = ServerClock()
        self.tasks = PendingTasks(run_id, self.problems, self.clock, notify, timeouts)
        self.report: Callable[[], list[Command]] = list  # what to tell the operator, at each tick and at the end
        self.on_cancel: Callable[[], None] = lambda: None
        self.membership = Membership(address, notify, timeouts, embedded=check_embedded is not None)
        self._run_id = run_id
        self._address = address
        self._timeouts = timeouts
        self._longest_pop = timeouts.silence / 4
        self._check_embedded = check_embedded or (lambda: None)
        self._outage = OutageWatch(address, notify, timeouts, embedded=check_embedded is not None)
        self._registered = asyncio.Event()
        self._delivered = 0  # the serial of the last task that has reached the queue

    async def run(self) -> None:
        """Keeps the run connected, and reconnects after an outage. Ends only by raising."""
        pause = 0.0
        while True:
            began = time.monotonic()
            try:
                await self._stay_connected()
            except SERVER_ERRORS as error:
                self._check_embedded()
                tried = 0.0 if self._registered.is_set() else min(time.monotonic() - began, self._timeouts.silence)
                self._registered.clear()
                self.tasks.search_clock.note_delay()
                self._outage.server_failed(error, tried + pause)
            pause = self._timeouts.tick if self._address.sentinels else self._tick()
            await asyncio.sleep(pause)

    async def deregister(self) -> bool:
        """Removes the run's keys, so that workers skip what it has left in the queue. Failing that, they expire.

        Returns whether the last report, if there is one, has reached the server.
        """
        run_id = self._run_id
        report = self.report()
        if not report and not self._registered.is_set():
            return True
        own = (keys.run(run_id), keys.replies(run_id), keys.cancel(run_id), *self.problems.names())
        try:
            async with asyncio.timeout(self._timeouts.silence if report else 1):
                connection = AsyncServerConnection(await self._primary())
                try:
                    await connection.call(("DEL", *own), *report)
                finally:
                    await connection.close()
        except SERVER_ERRORS:
            return not report
        return True

    async def _primary(self) -> Address:
        if self._address.sentinels is None:
            return self._address
        return await asyncio.to_thread(primary_of, self._address, self._timeouts.silence / 2)

    async def _stay_connected(self) -> None:
        primary = await self._primary()
        connections = [AsyncServerConnection(primary) for _ in range(3)]
        watching, sending, receiving = connections

        def is_transferring() -> bool:
            tick = self._timeouts.tick
            return sending.waited > tick or receiving.waited > self._longest_pop + tick

        loops = [
            self._watch(watching, is_transferring),
            self._send(sending),
            self._receive(receiving),
            self._guard(watching, sending, receiving),
        ]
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

    async def _guard(self, watching: AsyncServerConnection, *transferring: AsyncServerConnection) -> None:
        """Raises once the server is silent. The small calls of the watch tell that from a slow transfer."""
        silence = self._timeouts.silence
        limits = {watching: silence} | dict.fromkeys(transferring, silence * _SILENCES_FOR_A_TRANSFER)
        while True:
            await asyncio.sleep(self._timeouts.tick)
            upload = max(connection.upload_seconds for connection in limits)  # it can hold up the others too
            for connection, limit in limits.items():
                connection.count_wait(self._timeouts.tick)
                if connection.waited >= limit + upload:
                    raise TimeoutError(f"no answer in {connection.waited:.0f} s")

    async def _send(self, connection: AsyncServerConnection) -> None:
        await self._registered.wait()
        while True:
            await self.tasks.changed.wait()
            self.tasks.changed.clear()
            window = TASKS_PER_SLOT * self.membership.slots
            if commands := [*self.problems.take_changes(), *self.tasks.take_changes(window)]:
                last_serial = self.tasks.last_serial
                with self._stopping_the_clock_if_slow():
                    await connection.call(*commands)
                self._delivered = last_serial

    @contextmanager
    def _stopping_the_clock_if_slow(self) -> Iterator[None]:
        """On a slow link even the tasks take much of the time, in uploads too short to make an answer late."""
        if self._address.socket:
            yield
            return
        timer = asyncio.get_running_loop().call_later(_QUICK_UPLOAD, self.tasks.search_clock.note_delay)
        try:
            yield
        finally:
            timer.cancel()

    async def _receive(self, connection: AsyncServerConnection) -> None:
        await self._registered.wait()
        replies = keys.replies(self._run_id)
        while True:
            first, more = await connection.call(("BLPOP", replies, self._longest_pop), ("LPOP", replies, 256))
            if first or more:
                self._outage.served()
            for data in [*(first or ())[1:], *(more or ())]:
                self.tasks.receive(data)

    async def _watch(self, connection: AsyncServerConnection, is_transferring: Callable[[], bool]) -> None:
        await connection.call(CLUSTER_PROBE)
        renewed = time.monotonic()
        tick = 0.0
        while True:
            self._check_embedded()
            delivered = self._delivered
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
            waited = 0.0 if is_transferring() else tick
            self.tasks.expire_leases(first_waiting or delivered + 1, waited)
            if not self.tasks.pending:
                self._outage.served()
            elif self.membership.slots:
                self._outage.workers_silent(waited)
            self.tasks.changed.set()  # there may be more slots
            if time.monotonic() > renewed + _RENEW_EVERY:
                renewed = time.monotonic()
                await connection.call(*self._renewals())
            tick = self._tick()
            await asyncio.sleep(tick)

    def _register(self) -> None:
        """The server is new to this run, or has forgotten it, or may have lost replies: send everything."""
        self._outage.connected()
        self.problems.resend()
        self.tasks.resend()
        self._registered.set()

    def _renewals(self) -> list[Command]:
        return [("EXPIRE", name, keys.DATA_EXPIRY) for name in (self.tasks.queue, *self.problems.names())]

    def _tick(self) -> float:
        """The pause between looks at the server: short while the run waits to start, unless the workers compile."""
        hurry = not self.membership.has_workers.is_set() and not self.membership.compiling
        return min(_STARTUP_TICK, self._timeouts.tick) if hurry else self._timeouts.tick
