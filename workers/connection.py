"""A worker's blocking connection to the server."""

import os
from typing import Any

from redis import Connection, RedisError, SSLConnection, UnixDomainSocketConnection

from workers.address import Address

Command = tuple[str | bytes | int | float, ...]

SERVER_ERRORS = (RedisError, OSError)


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
        """Drops the connection, if this process opened it."""
        if self._pid == os.getpid():
            self._connection.disconnect()

    def _exchange(self, commands: tuple[Command, ...]) -> list[Any]:
        if self._pid != os.getpid():  # a forked child must not share its parent's socket
            self._connection = self._open()
            self._pid = os.getpid()
        connection = self._connection
        try:
            connection.send_packed_command(connection.pack_commands(commands))
            return [connection.read_response() for _ in commands]
        except BaseException:
            connection.disconnect()  # unread answers would be taken for those of the next call
            raise

    def _open(self) -> Any:
        address = self.address
        kind: Any = SSLConnection if address.tls else Connection
        if address.socket:
            kind = UnixDomainSocketConnection
        return kind(socket_timeout=self._timeout, socket_connect_timeout=self._timeout, **address.connection_options())
