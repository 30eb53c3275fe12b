"""What planning code sees of the cluster: share a problem, submit requests on it, await the replies."""

import asyncio
import secrets
from collections import Counter
from collections.abc import Callable

from orchestrator.cluster.problem_store import ProblemKey
from orchestrator.cluster.timeouts import Timeouts
from orchestrator.cluster.transport import BrokerTransport
from solvers.errors import SystemFailure
from solvers.model.problem import Problem
from solvers.model.tasks import Reply, Request
from workers.address import Address
from workers.connection import Command

__all__ = ["Cluster", "ProblemKey"]


class Cluster:
    """One run's use of a cluster. Make it with open_cluster, and use it from that event loop only."""

    def __init__(
        self,
        address: Address,
        notify: Callable[[str], None],
        timeouts: Timeouts,
        check_embedded: Callable[[], None] | None = None,
    ) -> None:
        self.run_id = secrets.token_hex(6)
        self.address = address
        self.embedded = check_embedded is not None
        self._notify = notify
        self._transport = BrokerTransport(self.run_id, address, notify, timeouts, check_embedded)
        self.search_clock = self._transport.tasks.search_clock
        self._failure: Exception | None = None
        self._running = asyncio.create_task(self._run())

    @property
    def slots(self) -> int:
        """How many tasks the live workers can run at a time; at least 1."""
        return max(1, self._transport.membership.slots)

    @property
    def counts(self) -> Counter[str]:
        """What has become of the run's tasks, under the names that TaskCounters gives."""
        return self._transport.tasks.counters.counts

    @property
    def pending(self) -> int:
        """How many tasks await an answer."""
        return self._transport.tasks.pending

    @property
    def last_answer(self) -> float:
        """When a task last came back done, by now(); 0 if none has."""
        return self._transport.tasks.last_answer

    def now(self) -> float:
        """The server's time."""
        return self._transport.clock.now()

    def report_with(self, report: Callable[[], list[Command]]) -> None:
        """Sets the source of the run's report. Its commands are sent at each tick, and when the run leaves."""
        self._transport.report = report

    def on_cancel(self, stop: Callable[[], None]) -> None:
        """Sets what to call, at each tick, once `pharmsched cancel` has named this run."""
        self._transport.on_cancel = stop

    async def ready(self) -> None:
        """Returns once workers can take tasks. Raises SystemFailure if they never will."""
        await self._transport.membership.has_workers.wait()
        if self._failure:
            raise self._failure

    def share(self, problem: Problem) -> ProblemKey:
        """Makes the problem known to the workers, until forget() has been called as often as this."""
        self._transport.tasks.changed.set()
        self.search_clock.note_problem()
        return self._transport.problems.add(problem)

    def forget(self, key: ProblemKey) -> None:
        """Undoes one share(). Tasks already submitted keep the problem for as long as they need it."""
        self._transport.tasks.changed.set()
        self._transport.problems.release(key)

    def submit(self, key: ProblemKey, request: Request) -> asyncio.Future[Reply]:
        """Queues a request on a shared problem, and returns the future of its reply.

        Tasks start in the order submitted, once the caller yields to the loop. Cancel the future to abandon one.
        """
        future = self._transport.tasks.add(key, request)
        if self._failure:
            future.set_exception(self._failure)
        return future

    async def close(self) -> None:
        """Cancels what is pending and removes the run from the server."""
        failed = self._failure is not None
        self._running.cancel()
        self._transport.tasks.end(None)
        self._stop(SystemFailure(f"Run {self.run_id} has left the cluster."))
        await asyncio.wait([self._running])
        if not await self._transport.deregister() and not failed:
            self._notify(f"Warning: the broker at {self.address} did not take this run's result for its metrics.")

    async def _run(self) -> None:
        try:
            await self._transport.run()
        except Exception as error:
            self._stop(error)

    def _stop(self, failure: Exception) -> None:
        self._failure = self._failure or failure
        self._transport.tasks.end(self._failure)
        self._transport.membership.has_workers.set()  # wakes ready(), which finds the failure
