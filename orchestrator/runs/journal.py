"""The journal of the workers' replies to a search.

A search with no time limit makes the same requests each time, so its journal replays it after a restart.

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

MAX_BYTES = 2 << 30
_FRAME = struct.Struct("<II")
_LABEL = struct.Struct("<16sI")
_TURNS_TO_REACT = 8  # of the event loop, from a reply to the request that follows from it
_read_reply = wire.MessageDecoder[Reply](Reply)


class Journal:
    """A wrapper of a cluster that records each reply, and answers a request from the record where it can."""

    def __init__(self, path: Path, cluster: Cluster) -> None:
        self._path = path
        self._cluster = cluster
        self._size = 0
        self._offsets: dict[bytes, int] = {}
        self._asked: list[tuple[int, int, asyncio.Future[Reply]]] = []
        self._serials = count()
        self._replaying: asyncio.Task[None] | None = None
        self._slots_then = 0
        self._failure: DiskFailure | None = None
        with writing(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            self._file = path.open("a+b", buffering=0)
            for offset, body in self._intact_records():
                digest, slots = _LABEL.unpack_from(body)
                self._offsets.setdefault(digest, offset)
                self._slots_then = self._slots_then or slots
                self._size = offset + _FRAME.size + len(body)
            self._file.truncate(self._size)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._cluster, name)

    @property
    def slots(self) -> int:
        """The cluster's slots, or in a replay as many as there were then: a rollout splits its steps by them."""
        return self._slots_then or self._cluster.slots

    def submit(self, key: ProblemKey, request: Request) -> asyncio.Future[Reply]:
        """As `Cluster.submit`, but a recorded reply is read from the file."""
        digest = hashlib.sha256(wire.build().encode() + wire.pack(wire.TaskMessage(key, request))).digest()[:16]
        if (offset := self._offsets.get(digest)) is None:
            future = self._cluster.submit(key, request)
            future.add_done_callback(lambda _: self._record(digest, future))
            return future
        future = asyncio.get_running_loop().create_future()
        heapq.heappush(self._asked, (offset, next(self._serials), future))
        if self._replaying is None or self._replaying.done():
            self._replaying = asyncio.create_task(self._replay())
        return future

    def sync(self) -> None:
        """Forces the journal onto the disk. Raises if a reply could not be written."""
        if self._failure:
            raise self._failure
        with writing(self._path):
            os.fsync(self._file.fileno())

    def close(self) -> None:
        """Stops any replay and closes the file."""
        if self._replaying:
            self._replaying.cancel()
        self._file.close()

    async def _replay(self) -> None:
        """Gives out recorded replies one by one, in their first order: a rollout's splits depend on that order."""
        while self._asked:
            offset, _, future = heapq.heappop(self._asked)
            if not future.done():
                try:
                    body = self._body_at(offset)
                    self._slots_then = _LABEL.unpack_from(body)[1]
                    future.set_result(_read_reply(zlib.decompress(body[_LABEL.size :])))
                except Exception as error:
                    future.set_exception(DiskFailure(f"{self._path}: cannot be read: {error}"))
            for _ in range(_TURNS_TO_REACT):
                await asyncio.sleep(0)

    def _record(self, digest: bytes, future: asyncio.Future[Reply]) -> None:
        if future.cancelled() or future.exception() or self._file.closed:
            return
        self._slots_then = 0
        if self._size < MAX_BYTES and not self._failure:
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
        offset = 0
        with suppress(EOFError):
            while True:
                body = self._body_at(offset)
                yield offset, body
                offset += _FRAME.size + len(body)

    def _body_at(self, offset: int) -> bytes:
        handle = self._file.fileno()
        length, checksum = _FRAME.unpack(os.pread(handle, _FRAME.size, offset).ljust(_FRAME.size, b"\0"))
        body = os.pread(handle, length, offset + _FRAME.size) if length <= os.fstat(handle).st_size else b""
        if len(body) <= _LABEL.size or zlib.crc32(body) != checksum:
            raise EOFError("a record is torn")
        return body
