"""The orchestrator's asyncio connection to the Redis server."""

from typing import Any

from redis.asyncio.connection import Connection, SSLConnection, UnixDomainSocketConnection

from workers.address import Address
from workers.connection import Command, upload_seconds


class AsyncServerConnection:
    """A bare Redis connection that pipelines commands. For one coroutine at a time; unusable after an error."""

    def __init__(self, address: Address) -> None:
        kind: Any = SSLConnection if address.tls else Connection
        if address.socket:
            kind = UnixDomainSocketConnection
        # redis-py's timeouts also fire when it is our own loop that was blocked. See `waited`.
        self._connection = kind(socket_timeout=None, socket_connect_timeout=None, **address.connection_options())
        self.waited = 0.0  # seconds, as count_wait() was told, for the answers to the call under way
        self.upload_seconds = 0.0  # that a slow link may need for that call
        self.is_waiting = False

    async def call(self, *commands: Command) -> list[Any]:
        """Sends the commands in one round trip, and returns their answers."""
        packed = self._connection.pack_commands(commands)
        self.is_waiting = True
        self.upload_seconds = upload_seconds(packed)
        await self._connection.send_packed_command(packed, check_health=False)
        answers = [await self._connection.read_response() for _ in commands]
        self.is_waiting = False
        self.waited = self.upload_seconds = 0.0
        return answers

    def count_wait(self, seconds: float) -> None:
        """Adds to the wait of the call under way, if there is one."""
        if self.is_waiting:
            self.waited += seconds

    async def close(self) -> None:
        """Drops the connection without waiting for the server."""
        await self._connection.disconnect(nowait=True)
