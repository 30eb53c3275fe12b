"""A worker's blocking connection to the server."""

import os
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from redis import Connection, RedisError, SSLConnection, UnixDomainSocketConnection
from redis.exceptions import NoPermissionError

from workers.address import Address
from workers.sentinel import primary_of
from workers.server_errors import CLUSTER_PROBE

Command = tuple[str | bytes | int | float, ...]

SERVER_ERRORS = (RedisError, OSError)

SLOWEST_LINK = 16_000  # bytes a second


def upload_seconds(packed: Iterable[bytes]) -> float:
    """How long packed commands may take to reach the server. Buffers on the way hide how far they have come."""
    return sum(map(len, packed)) / SLOWEST_LINK


class ServerConnection:
    """A bare Redis connection that pipelines commands, at a fraction of the cost of redis-py's client.

    For one thread.
    """

    def __init__(self, address: Address, timeout: float = 3.0) -> None:
        self.address = address
        self._timeout = timeout
        self._connection: Any = None
        self._pid = 0

    def call(self, *commands: Command) -> list[Any]:
        """Sends the commands in one round trip, and returns their answers.

        It tries twice, since a connection only finds out by being used that the server has restarted.
        """
        try:
            return self._exchange(commands)
        except SERVER_ERRORS:
            return self._exchange(commands)

    def close(self) -> None:
        """Drops the connection, if this process opened it. The next call looks for the primary again."""
        if self._pid == os.getpid():
            self._connection.disconnect()
        self._pid = 0

    def _exchange(self, commands: tuple[Command, ...]) -> list[Any]:
        try:
            if self._pid != os.getpid():  # a forked child must not share its parent's socket
                self._open()
            return self._round_trip(commands)
        except BaseException:
            self.close()  # unread answers would be taken for those of the next call
            raise

    def _round_trip(self, commands: tuple[Command, ...]) -> list[Any]:
        connection = self._connection
        packed = connection.pack_commands(commands)
        for part in packed:
            # A socket's timeout is for the whole of one write.
            connection.send_packed_command([part[at : at + SLOWEST_LINK] for at in range(0, len(part), SLOWEST_LINK)])
        timeout = self._timeout + upload_seconds(packed)
        return [connection.read_response(timeout=timeout) for _ in commands]

    def _open(self) -> None:
        address = primary_of(self.address, self._timeout)
        kind: Any = SSLConnection if address.tls else Connection
        if address.socket:
            kind = UnixDomainSocketConnection
        timeouts = {"socket_timeout": self._timeout, "socket_connect_timeout": self._timeout}
        self._connection = kind(**timeouts, **address.connection_options())
        self._pid = os.getpid()
        with suppress(NoPermissionError):
            self._round_trip((CLUSTER_PROBE,))
