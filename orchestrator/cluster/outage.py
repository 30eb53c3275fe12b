"""How long the cluster has failed to serve a run, what the user is told, and when the run gives up."""

from collections.abc import Callable

from orchestrator.cluster.timeouts import Timeouts
from solvers.errors import SystemFailure
from workers.address import Address
from workers.server_errors import cause_of, is_refusal, says_not_now


class OutageWatch:
    """The seconds since the cluster last served the run.

    A new connection alone does not end an outage: a full server takes small commands, and refuses the problem.
    """

    def __init__(self, address: Address, notify: Callable[[str], None], timeouts: Timeouts, embedded: bool) -> None:
        self._address = address
        self._notify = notify
        self._timeouts = timeouts
        self._embedded = embedded
        self._server_seen = False
        self._seconds = 0.0
        self._cause = ""  # of the server's last error in this outage
        self._workers_named = False

    def connected(self) -> None:
        """Notes that the server has answered."""
        self._server_seen = True

    def served(self) -> None:
        """Ends the outage, if there is one: a worker was heard from, or no task waits for one."""
        if self._cause:
            self._notify("The broker is back.")
        self._seconds = 0.0
        self._cause = ""
        self._workers_named = False

    def server_failed(self, error: Exception, seconds: float) -> None:
        """Counts a connection that failed. Raises if it is no use to try again."""
        cause = self._address.redact(cause_of(error))
        broker = f"the broker at {self._address}"
        limit = self._timeouts.outage
        if is_refusal(error):
            raise SystemFailure(f"The broker at {self._address} refused this run: {cause}.") from None
        is_there = says_not_now(error)
        if not self._cause and (self._server_seen or is_there):
            lead = f"Lost {broker}" if self._server_seen else f"Cannot use {broker} yet"
            self._notify(f"{lead}: {cause}. Waiting up to {limit:g} s for it.")
        if self._server_seen or is_there:
            self._cause = cause
        self._seconds += seconds
        if self._seconds > (limit if self._cause or self._embedded else self._timeouts.grace):
            raise SystemFailure(f"Cannot {'use' if is_there else 'reach'} {broker}: {cause}.") from None

    def workers_silent(self, seconds: float) -> None:
        """Counts time in which workers say that they are ready, and answer no task. Raises after too much."""
        self._seconds += seconds
        limit = self._timeouts.outage
        if self._seconds > limit and self._cause:
            raise SystemFailure(f"No task was answered in {limit:g} s at {self._address}. It last said: {self._cause}.")
        if self._seconds > limit:
            raise SystemFailure(
                f"The workers at {self._address} say that they are ready, but answered no task in {limit:g} s. "
                "Look at their logs, at `pharmsched status`, and at the rights of their user on the server."
            )
        if self._seconds > self._timeouts.notice and not (self._workers_named or self._cause):
            self._workers_named = True
            self._notify(f"The workers answer no tasks. Waiting up to {limit:g} s for them; their logs may say why.")
