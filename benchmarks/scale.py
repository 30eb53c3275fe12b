"""What one orchestrator and one Redis can feed: python -m benchmarks.scale [--seconds S]

The real planning loop, run folder and reporting drive light workers (see light_workers.py) over loopback TCP.
"""

import argparse
import asyncio
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from random import Random
from statistics import median

import redis

from benchmarks.common import hardware, table
from orchestrator.caller import Caller
from orchestrator.cluster.connect import open_cluster
from orchestrator.cluster.embedded import private_folder, server_command
from orchestrator.example import example_plant
from orchestrator.planning.budget import Budget
from orchestrator.planning.options import Options
from orchestrator.planning.planner import Planner
from orchestrator.planning.progress import Progress
from orchestrator.planning.restarts import slice_seconds
from orchestrator.runs.folder import RunFolder
from orchestrator.runs.resumable_search import search_durably
from orchestrator.session import ClusterConfig, open_session
from solvers.evaluation.evaluator import Evaluator
from solvers.executor import warm_up
from solvers.model.problem import Job, Machine, Operation, Problem
from solvers.model.tasks import SearchSlice, SearchState
from solvers.search.relaxation import has_unrelaxed_rules
from workers import keys

SLOTS = 500
BUSY = 0.9
HEADROOM = 0.7  # of its time that the orchestrator or Redis may work, before replies queue up
TIME_LIMITS = (60, 600)
MOST_SLOTS = 5_000  # the projection goes no further than ten times what was tried


@dataclass(frozen=True)
class TaskCosts:
    """The tasks of one run, and what they cost."""

    seconds: float
    tasks: int
    busy_seconds: float  # of all slots together
    orchestrator_cpu: float
    redis_cpu: float
    bytes: int  # a task and its reply, each counted once

    def each(self, total: float) -> float:
        """A total, for one task."""
        return total / self.tasks


@dataclass(frozen=True)
class Measurement:
    """One problem's traffic, flooded and paced, and the projections that follow from it."""

    name: str
    gap: float  # seconds that a real slot loses on each slice
    flood: TaskCosts
    paced: TaskCosts

    @property
    def cost(self) -> float:
        """Processor seconds for one task, in the busier of the orchestrator and Redis."""
        return self.flood.each(max(self.flood.orchestrator_cpu, self.flood.redis_cpu))

    @property
    def idle(self) -> float:
        """Seconds that a slot lost in a whole run of `auto`. Most go between phases, however long those are."""
        return self.paced.seconds - self.paced.busy_seconds / SLOTS

    def projected(self, slots: int, time_limit: float) -> float:
        """The share of the time for which so many slots would be busy."""
        length = slice_seconds(slots)
        fed = min(length / (length + self.gap), HEADROOM * length / (slots * self.cost))
        return fed * max(0.0, 1 - self.idle * max(1, slots / SLOTS) / time_limit)

    def most_cores(self, time_limit: float) -> str:
        """The largest number of slots that would stay busy."""
        fed = [slots for slots in range(10, MOST_SLOTS + 1, 10) if self.projected(slots, time_limit) >= BUSY]
        if not fed:
            return "none"
        return f"{MOST_SLOTS:,} or more" if fed[-1] == MOST_SLOTS else f"{fed[-1]:,}"


def job_shop(jobs: int, machines: int) -> Problem:
    """A random job shop, the same each time."""
    random = Random(1)
    names = [f"m{number}" for number in range(machines)]

    def job(name: str) -> Job:
        steps = [
            Operation(f"{name}.{n}", {machine: random.randint(1, 99)}, (f"{name}.{n - 1}",) if n else ())
            for n, machine in enumerate(random.sample(names, machines))
        ]
        return Job(name, tuple(steps))

    return Problem(tuple(map(Machine, names)), tuple(job(f"j{number}") for number in range(jobs)))


@contextmanager
def running(*words: object) -> Iterator["subprocess.Popen[bytes]"]:
    """Runs a process while the block lasts."""
    with subprocess.Popen([*map(str, words)], stdout=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def light_cluster(mode: str) -> Iterator[str]:
    """Starts a server and light workers, and yields the broker's URL."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    url = f"redis://127.0.0.1:{port}"
    with (
        private_folder() as folder,
        running(*server_command(folder / "socket"), "--bind", "127.0.0.1", "--port", port) as server,
        running(sys.executable, "-m", "benchmarks.light_workers", url, SLOTS, mode) as workers,
    ):
        while server.poll() is None and workers.poll() is None:
            with suppress(redis.ConnectionError):
                if redis.Redis.from_url(url).zcard(keys.WORKERS):
                    break
            time.sleep(0.1)
        yield url
        if workers.poll() is not None:
            raise SystemExit("The light workers stopped.")


async def drive(url: str, problem: Problem, seconds: float, slices_only: bool) -> TaskCosts:
    """Runs one search on the cluster at `url`, and measures its traffic."""

    def server_totals() -> tuple[float, int]:
        info = redis.Redis.from_url(url).info()
        return info["used_cpu_sys"] + info["used_cpu_user"], info["total_net_input_bytes"]

    method = "annealing" if has_unrelaxed_rules(Evaluator(problem)) else "block-tabu"  # the usual winners
    options = Options(time_limit=seconds, strategy=method if slices_only else "auto")
    planner = Planner(problem, options, Progress())
    if slices_only:  # a warm start goes straight to the whole plant, whose messages are the largest
        planner.offer(planner.sequence)
    _ = planner.bound, planner.list_summary
    with tempfile.TemporaryDirectory() as folder, RunFolder.create(Path(folder), "solve", options) as run:
        async with open_session(ClusterConfig(url), Caller(print)) as session:
            session.load_kernel()
            await session.cluster.ready()
            if slices_only:  # what happens once in a phase is no part of a task's cost
                first = SearchState(planner.best.solution, planner.best.solution)
                await session.cluster.submit(session.cluster.share(problem), SearchSlice(method, first, 1, seconds=0))
            session.monitor.follow(planner)
            before = time.monotonic(), time.process_time(), *server_totals()
            await search_durably(run, "solve", planner, session.cluster, Budget.of(options))
            after = time.monotonic(), time.process_time(), *server_totals()
    wall, own_cpu, redis_cpu, received = (new - old for old, new in zip(before, after, strict=True))
    counts = session.cluster.counts
    tasks = counts["tasks/search/done"]
    if slices_only and tasks < SLOTS:
        raise SystemExit("Not every slot has answered. Use a quieter machine, or more --seconds.")
    busy = counts["microseconds/search"] / 1e6
    return TaskCosts(wall, tasks, busy, own_cpu, redis_cpu, round(received))


async def gaps(problems: list[Problem]) -> list[float]:
    """The round trip of a slice with no time to search, on one real worker."""
    found = []
    async with open_cluster(None, 1, print) as cluster:
        for problem in problems:
            first = Planner(problem, Options(), Progress()).best.solution
            key = cluster.share(problem)
            times = []
            for _ in range(21):
                started = time.monotonic()
                await cluster.submit(key, SearchSlice("annealing", SearchState(first, first), 1, work=0))
                times.append(time.monotonic() - started)
            found.append(median(times))
    return found


def measured(measurement: Measurement) -> list[str]:
    """A row of the table of measurements."""
    flood = measurement.flood
    paced = measurement.paced
    return [
        measurement.name,
        f"{flood.tasks / flood.seconds:,.0f}",
        f"{flood.each(flood.bytes):,.0f}",
        *(
            f"{1000 * seconds:.2f}"
            for seconds in (flood.each(flood.orchestrator_cpu), flood.each(flood.redis_cpu), measurement.gap)
        ),
        f"{1 - measurement.idle / paced.seconds:.0%}",
    ]


def projected(measurement: Measurement) -> list[str]:
    """A row of the table of projections."""
    megabits = 8 * measurement.flood.each(measurement.flood.bytes) * SLOTS / slice_seconds(SLOTS) / 1e6
    figures = [
        text
        for limit in TIME_LIMITS
        for text in (f"{measurement.projected(SLOTS, limit):.1%}", measurement.most_cores(limit))
    ]
    return [measurement.name, *figures, f"{megabits:,.0f}"]


def main() -> None:
    """Measures three problems, and prints both tables."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=12, help="of each paced run; a flood takes a quarter")
    seconds = parser.parse_args().seconds
    warm_up(print)
    named = {
        "example plant": example_plant(basic=True),
        "large plant": example_plant(lots=400, basic=True),
        "job shop": job_shop(30, 20),
    }
    problems = {f"{name}, {len(list(problem.operations())):,} operations": problem for name, problem in named.items()}
    lost = asyncio.run(gaps(list(problems.values())))
    loads = []
    for mode, length in (("flood", seconds / 4), ("paced", seconds)):
        with light_cluster(mode) as url:
            loads.append([asyncio.run(drive(url, one, length, mode == "flood")) for one in problems.values()])
    measurements = [Measurement(*parts) for parts in zip(problems, lost, *loads, strict=True)]

    print(f"Measured with {SLOTS} light slots, on {hardware()}:\n")
    costs = ["orchestrator ms a task", "Redis ms a task", "ms that a real slot loses a task"]
    header = ["synthetic problem", "tasks a second", "bytes a task", *costs, f"busy in {seconds:g} s of auto"]
    print(table(header, map(measured, measurements)))
    print("\nProjection, not a measurement:\n")
    limits = [
        f"{what} in {limit} s" for limit in TIME_LIMITS for what in (f"{SLOTS} cores busy", f"cores {BUSY:.0%} busy")
    ]
    print(table(["synthetic problem", *limits, f"Mbit/s into Redis at {SLOTS}"], map(projected, measurements)))


if __name__ == "__main__":
    main()
