"""Which workers a run has, and whether it is still worth waiting for some."""

import asyncio
from collections.abc import Callable, Iterable

from orchestrator.cluster.timeouts import Timeouts
from solvers.error_collector import listing
from solvers.errors import SystemFailure
from workers import wire
from workers.address import Address


class Membership:
    """The live workers of this run's build, as their heartbeats show them."""

    def __init__(self, address: Address, notify: Callable[[str], None], timeouts: Timeouts, embedded: bool) -> None:
        self.slots = 0
        self.compiling = False
        self.has_workers = asyncio.Event()  # set once there has been a ready worker
        self._address = address
        self._notify = notify
        self._timeouts = timeouts
        self._embedded = embedded
        self._absent_seconds = 0.0
        self._unready_seconds = 0.0
        self._compiling_seconds = 0.0
        self._last_notice = ""

    def update(self, announcements: Iterable[bytes], elapsed: float, needed: bool) -> None:
        """Takes the live heartbeats. Raises if workers have been `needed`, and absent or not ready for too long."""
        everyone = [read_worker(data) for data in announcements]
        ours = [worker for worker in everyone if worker and worker.build == wire.build()]
        self.slots = sum(worker.slots for worker in ours if worker.state == "ready")
        self.compiling = any(worker.state == "compiling" for worker in ours)
        self._absent_seconds = self._absent_seconds + elapsed if needed and not ours else 0.0
        if self.slots:
            self._unready_seconds = self._compiling_seconds = 0.0
            self._last_notice = ""
            self.has_workers.set()
        elif needed and self.compiling:
            self._wait_for_compiling(ours, elapsed)
        elif needed and ours:
            self._wait_for_starting(ours, elapsed)
        elif self._absent_seconds > self._timeouts.grace:
            self._handle_absence(other_builds=len(everyone))

    def _wait_for_compiling(self, workers: list[wire.Announcement], elapsed: float) -> None:
        self._compiling_seconds += elapsed
        if self._compiling_seconds > self._timeouts.compiling:
            raise self._not_ready(workers, self._timeouts.compiling, "Look at their load and their free memory.")
        self._notify_once("Waiting for the workers, which are compiling their kernels. This happens once.")

    def _wait_for_starting(self, workers: list[wire.Announcement], elapsed: float) -> None:
        self._unready_seconds += elapsed
        limit = self._timeouts.outage
        if self._unready_seconds > limit:
            advice = "Look at their logs, and at the password and the rights of their user on the server."
            raise self._not_ready(workers, limit, "Look at this machine's load." if self._embedded else advice)
        if self._unready_seconds > self._timeouts.notice:
            self._notify_once(f"No worker is ready yet. Waiting up to {limit:g} s for one.")

    def _not_ready(self, workers: list[wire.Announcement], seconds: float, advice: str) -> SystemFailure:
        states = listing([f"{worker.name} is {worker.state}" for worker in workers])
        return SystemFailure(f"No worker at {self._address} became ready in {seconds:g} s: {states}. {advice}")

    def _handle_absence(self, other_builds: int) -> None:
        if self._absent_seconds <= self._timeouts.outage:
            if self.has_workers.is_set():
                self._notify_once(f"All workers have left. Waiting up to {self._timeouts.outage:g} s for one to join.")
                return
            if self._embedded and not other_builds:
                return
        if other_builds:
            raise SystemFailure(
                f"There are no workers for this build of pharmsched ({wire.build()}) at {self._address}, "
                f"only {other_builds} of another version. Install the same version on every machine."
            )
        if self._embedded:
            raise SystemFailure(f"The embedded workers have not answered for {self._timeouts.outage:g} s.")
        raise SystemFailure(
            f"There are no workers at {self._address}. Start some with `pharmsched worker --broker URL`, "
            "or leave out --broker and PHARMSCHED_BROKER to work on this machine. "
            "If some are running, their logs say why they cannot log in."
        )

    def _notify_once(self, line: str) -> None:
        if line != self._last_notice:
            self._last_notice = line
            self._notify(line)


def read_worker(data: bytes) -> wire.Announcement | None:
    """The announcement in a heartbeat, or None if it cannot be read."""
    try:
        return wire.read_announcement(data)
    except wire.WireError:
        return None
