"""A night of 200 scenarios on the synthetic plant: how busy the workers are, the memory, and the keys left in Redis.

Each plan gets about six seconds here, where a real night gives it minutes. So the plant is scaled down too, or reading
and writing its plans would outweigh the search. Exits with 1 if a target is missed.
It reads /proc, so it needs Linux.

usage: python -m benchmarks.night [SCENARIOS [SECONDS]]
"""

import csv
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import NamedTuple

from msgspec.structs import replace
from redis import Redis

from benchmarks.common import COMMAND, hardware, pharmsched, table
from orchestrator.cluster.embedded import start_embedded
from orchestrator.example import example_plant
from orchestrator.inputs.problem_file import encode_problem
from solvers.model.problem import Interval, Problem
from workers import keys

SCENARIOS = 200
SECONDS = 600
LOTS = 4
HORIZON = 6 * 7 * 1440
SAMPLE_SECONDS = 0.5
LEAST_BUSY = 0.9
MOST_GROWTH = 0.1
NOISE_MEGABYTES = 1
BOUNDED_METRICS = (f"{keys.STATS}:counts", f"{keys.STATS}:latest", f"{keys.STATS}:runs")


class Sample(NamedTuple):
    """One reading of the memory in use and of the plans written."""

    seconds: float
    orchestrator: float  # megabytes
    redis: float
    plans: int  # written so far


def small_plant() -> Problem:
    """The example plant with few lots and short calendars."""

    def soon(intervals: tuple[Interval, ...]) -> tuple[Interval, ...]:
        return tuple(interval for interval in intervals if interval[0] < HORIZON)

    plant = example_plant(lots=LOTS, basic=True)
    machines = tuple(replace(machine, closed=soon(machine.closed)) for machine in plant.machines)
    workers = tuple(replace(worker, shifts=soon(worker.shifts)) for worker in plant.workers)
    return replace(plant, machines=machines, workers=workers)


def write_scenario_file(folder: Path, scenarios: int) -> Path:
    """Writes the plant and a scenario file with each kind of change in turn, on one machine after the other."""
    (folder / "plant.json").write_bytes(encode_problem(problem := small_plant()))
    lines = ['base = "plant.json"']
    for number in range(scenarios):
        step = number // 5
        machine, worker = (own[step % len(own)].id for own in (problem.machines, problem.workers))
        changes = (
            f'downtime = {{ resource = "{machine}", from = {60 * step}, to = {60 * step + 2880} }}',
            f'add_machines = {{ machine = "new", like = "{machine}", scale_times = {1 - step / 1000} }}',
            f'add_workers = {{ worker = "new", like = "{worker}" }}',
            f"scale_times = {0.85 + step % 40 / 200}",
            f"scale_cleaning = {0.6 + step % 40 / 100}",
        )
        lines += ["[[scenario]]", f'name = "s{number}"', changes[number % 5]]
    (folder / "night.toml").write_text("\n".join(lines))
    return folder / "night.toml"


def watch(words: list[object], out: Path, redis: Redis) -> tuple[list[Sample], float]:
    """Runs the command. Returns the samples, and the seconds that it took."""
    started = time.monotonic()
    samples = []
    with (
        tempfile.TemporaryFile("w+") as log,
        subprocess.Popen([COMMAND, *map(str, words)], stdout=log, stderr=log) as process,
    ):
        while True:
            resident = int(Path(f"/proc/{process.pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")
            plans = sum(1 for _ in out.glob("*/schedule.json"))
            used = redis.info("memory")["used_memory"]
            samples.append(Sample(time.monotonic() - started, resident / 1e6, used / 1e6, plans))
            try:
                code = process.wait(SAMPLE_SECONDS)
                break
            except subprocess.TimeoutExpired:
                continue
        if code not in (0, 3):
            log.seek(0)
            sys.exit(log.read())
    return samples, time.monotonic() - started


def quarters(samples: list[Sample], field: str) -> list[float]:
    """The median of a field in each quarter of the samples. The first has the start-up in it."""
    size = max(1, len(samples) // 4)
    return [median(getattr(one, field) for one in samples[n * size :][:size]) for n in range(4)]


def main(scenarios: int = SCENARIOS, seconds: int = SECONDS) -> None:
    """Runs the scenarios, and prints each measurement against its target."""
    slots = os.cpu_count() or 1
    with tempfile.TemporaryDirectory() as scratch, start_embedded(slots) as cluster:
        folder = Path(scratch)
        redis = Redis(unix_socket_path=str(cluster.socket), decode_responses=True)
        night = write_scenario_file(folder, scenarios)
        out = folder / "out"
        # Compiles, and waits for the workers.
        pharmsched("solve", folder / "plant.json", "--iterations", 1, "--out", folder / "warm", "--broker", cluster.url)
        limit = seconds / (1 + max(1, (scenarios + 1) / slots))
        words = ["scenarios", night, "--out", out, "--time-limit", limit, "--broker", cluster.url]
        samples, wall = watch(words, out, redis)
        lasting = [key for key in redis.scan_iter() if redis.ttl(key) == -1 and key not in BOUNDED_METRICS]
        worked = re.findall(r"task_duration_seconds_sum\S* (\S+)", (out / "metrics.prom").read_text())
        with (out / "comparison.csv").open(encoding="utf-8-sig") as file:
            ranked = sum(bool(row["rank"]) for row in csv.DictReader(file))
    busy = sum(map(float, worked)) / slots / wall
    first_plans = next((one.seconds for one in samples if one.plans > scenarios), wall)
    memory = {name: quarters(samples, name) for name in ("orchestrator", "redis")}
    rows = [
        ["plans ranked", ranked, ranked == scenarios + 1],
        ["workers busy", f"{busy:.1%} of the command's {wall:.0f} s", busy >= LEAST_BUSY],
        ["every scenario has a plan after", f"{first_plans:.0f} s", first_plans < wall / 2],
        *(
            [
                f"{name}: MB in each quarter",
                ", ".join(f"{megabytes:.1f}" for megabytes in own),
                own[3] <= own[1] * (1 + MOST_GROWTH) + NOISE_MEGABYTES,
            ]
            for name, own in memory.items()
        ),
        ["keys with no expiry, but for the metrics", ", ".join(lasting) or "none", not lasting],
    ]
    print(f"{hardware()}; {scenarios} scenarios of a synthetic plant with {LOTS} bulk lots")
    print(table(["", "measured", "target met"], [[*row[:2], "yes" if row[2] else "no"] for row in rows]))
    if not all(row[2] for row in rows):
        sys.exit("a target is missed")


if __name__ == "__main__":
    if len(sys.argv) > 3 or not all(word.isdecimal() and int(word) for word in sys.argv[1:]):
        sys.exit(__doc__)
    main(*map(int, sys.argv[1:]))
