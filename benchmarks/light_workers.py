"""Many slots in one process: python -m benchmarks.light_workers URL SLOTS paced|flood

Each slot has a connection of its own, and sends the commands that a real one sends. The first task of each sort is
really performed. Later ones get that reply again: after the time that they would have taken, or at once in a flood.
"""

import asyncio
import sys
import time
from base64 import b64decode

from msgspec import json, msgpack
from msgspec.structs import replace

from orchestrator.cluster.async_connection import AsyncServerConnection
from solvers import executor
from solvers.model.tasks import Reply, Request, RolloutStep
from workers import keys, wire
from workers.address import Address, parse_address
from workers.connection import ServerConnection

SLOTS_PER_WORKER = 4
SAMPLE_SECONDS = 0.01


class ProblemGone(Exception):
    """The run has given up on the task."""


class ReplySimulator:
    """Performs the first task of each sort, and answers later ones with a copy of that reply."""

    def __init__(self, address: Address) -> None:
        self._server = ServerConnection(address)
        self._prepared: dict[str, executor.Prepared] = {}
        self._samples: dict[tuple[object, ...], tuple[Request, Reply, float]] = {}

    def answer(self, run: str, task: wire.TaskMessage) -> tuple[Reply, float]:
        """A reply to the task, and the seconds that it would have taken."""
        request = task.request
        sort = (request.backward, request.parts) if isinstance(request, RolloutStep) else (request.method,)
        if (task.problem, *sort) not in self._samples:
            self._samples[task.problem, *sort] = self._sample(run, task)
        sample, reply, took = self._samples[task.problem, *sort]
        if isinstance(request, RolloutStep):
            return replace(reply, fixed=request.fixed + reply.fixed - sample.fixed), took
        work = min(request.work, round(reply.work * request.seconds / SAMPLE_SECONDS))
        return replace(reply, work=work), min(request.seconds, SAMPLE_SECONDS * request.work / max(1, reply.work))

    def _sample(self, run: str, task: wire.TaskMessage) -> tuple[Request, Reply, float]:
        if task.problem not in self._prepared:
            [data] = self._server.call(("GET", keys.problem(run, task.problem)))
            if data is None:
                raise ProblemGone
            self._prepared[task.problem] = executor.prepare(wire.read_problem(wire.inflated(data)))
        request = task.request
        if not isinstance(request, RolloutStep):
            request = replace(request, seconds=SAMPLE_SECONDS)
        started = time.monotonic()
        return request, executor.perform(self._prepared[task.problem], request), time.monotonic() - started


async def slot(address: Address, simulator: ReplySimulator, paced: bool) -> None:
    """Takes tasks from the queue and answers them, for ever."""
    connection = AsyncServerConnection(address)
    while True:
        [(_, data)] = await connection.call(("BRPOP", keys.queue(wire.build()), 0))
        message = json.decode(data)
        run, serial = keys.split_task_id(message["headers"]["id"])
        task = wire.read_task(msgpack.decode(b64decode(message["body"]))[0][0])
        if await connection.call(("EXISTS", keys.run(run))) == [0]:
            continue
        try:
            reply, seconds = simulator.answer(run, task)
        except ProblemGone:
            continue
        if paced:
            await asyncio.sleep(seconds)
        outcome = wire.pack_done(serial, task.request, reply, seconds)
        await connection.call(("RPUSH", keys.replies(run), outcome), ("EXPIRE", keys.replies(run), keys.DATA_EXPIRY))


async def main(url: str, slots: int, paced: bool) -> None:
    """Starts the slots, and announces them as workers."""
    address = parse_address(url)
    executor.warm_up(print)
    simulator = ReplySimulator(address)
    serving = asyncio.gather(*(slot(address, simulator, paced) for _ in range(slots)))
    await asyncio.sleep(0.5)  # for them to connect
    workers = [
        wire.Announcement(f"light{n}", wire.build(), SLOTS_PER_WORKER, "ready")
        for n in range(slots // SLOTS_PER_WORKER)
    ]
    await AsyncServerConnection(address).call(
        ("ZADD", keys.WORKERS, *(word for one in workers for word in ("+inf", wire.pack(one))))
    )
    await serving


if __name__ == "__main__":
    asyncio.run(main(sys.argv[1], int(sys.argv[2]), sys.argv[3] == "paced"))
