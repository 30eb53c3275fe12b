"""Whether the server lets a worker log in, and allows it every command that it needs."""

import logging
import threading
import time
from contextlib import closing

from redis import AuthenticationError
from redis.exceptions import NoPermissionError

from workers import keys
from workers.address import Address
from workers.connection import SERVER_ERRORS, Command, ServerConnection
from workers.server_errors import cause_of, is_refusal

log = logging.getLogger(__name__)

CHECK_EVERY = 5.0  # seconds

# Each command that a worker or Celery sends, with each kind of key, in a form that changes nothing.
_NO_RUN = "none"
_REPLIES = keys.replies(_NO_RUN)
_READS: tuple[Command, ...] = (
    ("PING",),
    ("TIME",),
    ("EXISTS", keys.run(_NO_RUN)),
    ("GET", keys.problem(_NO_RUN, "none")),
    ("EXPIRE", _REPLIES, 0),
    ("ZREM", keys.WORKERS, ""),
    ("ZREMRANGEBYSCORE", keys.WORKERS, "-inf", 0),
)
_WRITES: tuple[Command, ...] = (
    ("ZADD", keys.WORKERS, "XX", 0, ""),
    ("RPUSH", _REPLIES, ""),
    ("BRPOP", keys.queue("none"), _REPLIES, 0.01),
    ("EXPIRE", _REPLIES, 0),
)


class Login:
    """A worker's access to the server, as the last check found it. Each change is logged once."""

    def __init__(self, address: Address) -> None:
        self.address = address
        self.refusal = ""  # the server's reason, for as long as it refuses this worker
        self._checked = -CHECK_EVERY
        self._lock = threading.Lock()

    def is_due(self) -> bool:
        """Whether it is time for another check."""
        return bool(self.refusal) or time.monotonic() > self._checked + CHECK_EVERY

    def check(self, *, at_start: bool = False) -> None:
        """Logs in and tries each command. Raises if the server is away, or cannot serve for now.

        It takes a new connection, since an open one outlasts a change of password.
        `at_start`, it also raises a refusal that neither the password file nor the ACL can mend.
        """
        with self._lock, closing(ServerConnection(self.address)) as server:
            self._checked = time.monotonic()
            try:
                server.call(*_READS)  # first, so that nothing is written without EXPIRE
                server.call(*_WRITES)
            except SERVER_ERRORS as error:
                if not is_refusal(error) or (at_start and not self._remedy(error)):
                    raise
                self._refused(error)
            else:
                self._accepted()

    def _refused(self, error: Exception) -> None:
        refusal = f"{self.address.redact(cause_of(error))}. {self._remedy(error)}".strip()
        if refusal != self.refusal:
            log.error("The broker at %s refuses this worker, which takes no tasks for now: %s", self.address, refusal)
        self.refusal = refusal

    def _remedy(self, error: Exception) -> str:
        if isinstance(error, NoPermissionError):
            commands = sorted({f"+{command[0]!s}".lower() for command in (*_READS, *_WRITES)})
            return f"Its user needs the ACL ~pharmsched:* +select {' '.join(commands)}"
        if isinstance(error, AuthenticationError) and (file := self.address.password_file):
            return file.fault or "The password_file is read again every second."
        return ""

    def _accepted(self) -> None:
        if self.refusal:
            log.info("The broker at %s accepts this worker now.", self.address)
        self.refusal = ""
