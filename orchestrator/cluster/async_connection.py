"""One asyncio connection to the server."""

import asyncio
from typing import Any

from redis.asyncio.connection import Connection, SSLConnection, UnixDomainSocketConnection

from workers.address import Address
from workers.connection import Command


class AsyncServerConnection:
    """Pipelines commands on a bare connection. For one coroutine at a time; unusable after an error."""

    def __init__(self, address: Address) -> None:
        kind: Any = UnixDomainSocketConnection if address.socket else SSLConnection if address.tls else Connection
        # redis-py's timeouts also fire when it is our own loop that was blocked. See guard().
        self._connection = kind(socket_timeout=None, socket_connect_timeout=None, **address.connection_options())
        self._waiting = False
        self._silent = 0.0

    async def call(self, *commands: Command) -> list[Any]:
        self._waiting, self._silent = True, 0.0
        await self._connection.send_packed_command(self._connection.pack_commands(commands), check_health=False)
        answers = [await self._connection.read_response() for _ in commands]
        self._waiting = False
        return answers

    async def guard(self, silence: float, tick: float) -> None:
        """Raises once a call has gone unanswered for `silence` seconds."""
        while self._silent < silence:
            await asyncio.sleep(tick)
            self._silent += tick if self._waiting else 0
        raise TimeoutError(f"no answer in {silence:g} s")

    async def close(self) -> None:
        await self._connection.disconnect(nowait=True)
