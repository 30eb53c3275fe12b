"""The orchestrator's asyncio connection to the Redis server."""

import asyncio
from typing import Any

from redis.asyncio.connection import Connection, SSLConnection, UnixDomainSocketConnection

from workers.address import Address
from workers.connection import Command


class AsyncServerConnection:
    """A bare Redis connection that pipelines commands. For one coroutine at a time; unusable after an error."""

    def __init__(self, address: Address) -> None:
        kind: Any = SSLConnection if address.tls else Connection
        if address.socket:
            kind = UnixDomainSocketConnection
        # redis-py's timeouts also fire when it is our own loop that was blocked. See guard().
        self._connection = kind(socket_timeout=None, socket_connect_timeout=None, **address.connection_options())
        self._waiting = False
        self._silent = 0.0

    async def call(self, *commands: Command) -> list[Any]:
        """Sends the commands in one round trip, and returns their answers."""
        self._waiting = True
        self._silent = 0.0
        await self._connection.send_packed_command(self._connection.pack_commands(commands), check_health=False)
        answers = [await self._connection.read_response() for _ in commands]
        self._waiting = False
        return answers

    async def guard(self, silence: float, tick: float) -> None:
        """Raises once a call has gone unanswered for `silence` seconds."""
        while self._silent < silence:
            await asyncio.sleep(tick)
            if self._waiting:
                self._silent += tick
        raise TimeoutError(f"no answer in {silence:g} s")

    async def close(self) -> None:
        """Drops the connection without waiting for the server."""
        await self._connection.disconnect(nowait=True)
