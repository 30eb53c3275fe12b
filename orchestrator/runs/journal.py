"""The replies that a search has had. With no clock involved it asks the same again, so they replay it.

The file is a row of records: length and CRC-32, then a hash of the request, the cluster's slots, and the packed reply.
It is a cache. What is torn, lost or from another build is worked out again, to the same result.
"""

import asyncio
import hashlib
import heapq
import os
import struct
import zlib
from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

from orchestrator.cluster.client import Cluster, ProblemKey
from orchestrator.files import DiskFailure, writing
from solvers.model.tasks import Reply, Request
from workers import wire

LARGEST = 2 << 30  # bytes
_FRAME, _LABEL = struct.Struct("<II"), struct.Struct("<16sI")
_TURNS_TO_REACT = 8  # of the event loop, from a reply to the request that follows from it
_read_reply = wire.MessageDecoder[Reply](Reply)


class Journal:
    """Stands in for a cluster."""

    def __init__(self, path: Path, cluster: Cluster) -> None:
        self._path, self._cluster = path, cluster
        self._size = 0
        self._places: dict[bytes, int] = {}
        self._asked: list[tuple[int, int, asyncio.Future[Reply]]] = []
        self._serials = count()
        self._replaying: asyncio.Task[None] | None = None
        self._slots_then = 0
        self._failure: DiskFailure | None = None
        with writing(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            self._file = path.open("a+b", buffering=0)
            for place, body in self._intact_records():
                digest, slots = _LABEL.unpack_from(body)
                self._places.setdefault(digest, place)
                self._slots_then = self._slots_then or slots
                self._size = place + _FRAME.size + len(body)
            self._file.truncate(self._size)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._cluster, name)

    @property
    def slots(self) -> int:
        """A rollout splits its steps by the slots, so a replay must see as many as there were."""
        return self._slots_then or self._cluster.slots

    def submit(self, key: ProblemKey, request: Request) -> asyncio.Future[Reply]:
        digest = hashlib.sha256(wire.build().encode() + wire.pack(wire.TaskMessage(key, request))).digest()[:16]
        if (place := self._places.get(digest)) is None:
            future = self._cluster.submit(key, request)
            future.add_done_callback(lambda _: self._note(digest, future))
            return future
        future = asyncio.get_running_loop().create_future()
        heapq.heappush(self._asked, (place, next(self._serials), future))
        if self._replaying is None or self._replaying.done():
            self._replaying = asyncio.create_task(self._replay())
        return future

    def sync(self) -> None:
        """Raises if a reply could not be written."""
        if self._failure:
            raise self._failure
        with writing(self._path):
            os.fsync(self._file.fileno())

    def close(self) -> None:
        if self._replaying:
            self._replaying.cancel()
        self._file.close()

    async def _replay(self) -> None:
        """One by one and in their first order, since a rollout also splits by which others have ended."""
        while self._asked:
            place, _, future = heapq.heappop(self._asked)
            if not future.done():
                try:
                    body = self._body_at(place)
                    self._slots_then = _LABEL.unpack_from(body)[1]
                    future.set_result(_read_reply(zlib.decompress(body[_LABEL.size :])))
                except Exception as error:
                    future.set_exception(DiskFailure(f"{self._path}: cannot be read: {error}"))
            for _ in range(_TURNS_TO_REACT):
                await asyncio.sleep(0)

    def _note(self, digest: bytes, future: asyncio.Future[Reply]) -> None:
        if future.cancelled() or future.exception() or self._file.closed:
            return
        self._slots_then = 0
        if self._size < LARGEST and not self._failure:
            body = _LABEL.pack(digest, self._cluster.slots) + zlib.compress(wire.pack(future.result()), 1)
            record = _FRAME.pack(len(body), zlib.crc32(body)) + body
            self._size += len(record)
            try:
                with writing(self._path):
                    while record:
                        record = record[self._file.write(record) :]
            except DiskFailure as failure:
                self._failure = failure

    def _intact_records(self) -> Iterator[tuple[int, bytes]]:
        place = 0
        with suppress(EOFError):
            while True:
                yield place, (body := self._body_at(place))
                place += _FRAME.size + len(body)

    def _body_at(self, place: int) -> bytes:
        handle = self._file.fileno()
        length, checksum = _FRAME.unpack(os.pread(handle, _FRAME.size, place).ljust(_FRAME.size, b"\0"))
        body = os.pread(handle, length, place + _FRAME.size) if length <= os.fstat(handle).st_size else b""
        if len(body) <= _LABEL.size or zlib.crc32(body) != checksum:
            raise EOFError("a record is torn")
        return body
