"""Whether the server lets a worker log in, and allows it every command that it needs."""

import logging
import threading
import time
from contextlib import closing

from redis import AuthenticationError, ResponseError
from redis.exceptions import NoPermissionError

from workers import keys
from workers.address import Address
from workers.connection import SERVER_ERRORS, Command, ServerConnection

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
        self.has_wrong_password = False
        self.refusal = ""  # the server's reason, for as long as it refuses this worker
        self._checked = -CHECK_EVERY
        self._lock = threading.Lock()

    def is_due(self) -> bool:
        """Whether it is time for another check."""
        return bool(self.refusal) or time.monotonic() > self._checked + CHECK_EVERY

    def check(self) -> None:
        """Logs in and tries each command. Raises if the server is away, or cannot serve for now.

        It takes a new connection, since an open one outlasts a change of password.
        """
        with self._lock, closing(ServerConnection(self.address)) as server:
            self._checked = time.monotonic()
            try:
                server.call(*_READS)  # first, so that nothing is written without EXPIRE
                server.call(*_WRITES)
            except SERVER_ERRORS as error:
                if not _is_refusal(error):
                    raise
                self._refused(error)
            else:
                self._accepted()

    def _refused(self, error: Exception) -> None:
        refusal = f"{self.address.redact(str(error)).rstrip('. ')}. {self._remedy(error)}"
        if refusal != self.refusal:
            log.error("The broker at %s refuses this worker, which takes no tasks for now: %s", self.address, refusal)
        self.refusal = refusal
        self.has_wrong_password = isinstance(error, AuthenticationError)

    def _remedy(self, error: Exception) -> str:
        if not isinstance(error, AuthenticationError):
            commands = sorted({f"+{command[0]!s}".lower() for command in (*_READS, *_WRITES)})
            return f"Its user needs the ACL ~pharmsched:* +select {' '.join(commands)}"
        if file := self.address.password_file:
            return file.fault or "The password_file is read again every second."
        return "Check the user and the password in the broker URL."

    def _accepted(self) -> None:
        if self.refusal:
            log.info("The broker at %s accepts this worker now.", self.address)
        self.refusal = ""
        self.has_wrong_password = False


def _is_refusal(error: Exception) -> bool:
    is_disabled = isinstance(error, ResponseError) and str(error).startswith("unknown command")
    return is_disabled or isinstance(error, AuthenticationError | NoPermissionError)
