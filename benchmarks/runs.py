"""What the benchmarks of many searches share: one cluster for all of them, and a file that keeps their results."""

import csv
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from orchestrator.api import Plan, example_plant, solve
from orchestrator.cluster.embedded import start_embedded
from orchestrator.inputs.schedule_file import encode_schedule

Row = dict[str, str]

POLL_SECONDS = 0.05


@contextmanager
def warm_cluster(workers: int, broker: str | None) -> Iterator[str]:
    """The URL of the given broker, or else of an embedded cluster. The kernel is compiled and the workers are up."""
    if broker:
        _warm_up(broker)
        yield broker
        return
    with start_embedded(workers) as cluster:
        while not cluster.socket.exists():
            cluster.check()
            time.sleep(POLL_SECONDS)
        _warm_up(cluster.url)
        yield cluster.url


def _warm_up(broker: str) -> None:
    finished(solve(example_plant(lots=4, basic=True), iterations=4, broker=broker))


def finished(plan: Plan) -> Plan:
    """The plan, if its search ran to the end. `solve` catches Ctrl-C, which must stop the benchmark too."""
    if plan.interrupted:
        raise SystemExit("Stopped.")
    return plan


def verify(script: Path, problem: Path, plan: Plan) -> None:
    """Run a second checker on the plan, and exit if it refuses."""
    with tempfile.TemporaryDirectory() as scratch:
        schedule = Path(scratch, "schedule.json")
        schedule.write_bytes(encode_schedule(plan.schedule))
        result = subprocess.run([sys.executable, script, problem, schedule], capture_output=True, text=True)
    if result.returncode:
        raise SystemExit(f"{script} refused the plan of {problem}:\n{result.stdout}{result.stderr}")


def read_rows(path: Path) -> list[Row]:
    """The rows of a CSV file, by the names in its header."""
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


class ResultFile:
    """Results that go to a CSV file as they come, so that a benchmark can be stopped and carried on.

    Without a path they are kept in memory only.
    """

    def __init__(self, path: Path | None) -> None:
        self._path = path
        self._rows = read_rows(path) if path and path.exists() else []

    def result(self, key: Mapping[str, object], run: Callable[[], Mapping[str, object]]) -> Row:
        """The row with this key. If there is none yet, `run` gives its other columns."""
        wanted = {name: str(value) for name, value in key.items()}
        for row in self._rows:
            if wanted.items() <= row.items():
                return row
        row = wanted | {name: str(value) for name, value in run().items()}
        print(*row.values(), sep=" | ", file=sys.stderr, flush=True)
        if self._path:
            with self._path.open("a", encoding="utf-8", newline="") as file:
                writer = csv.DictWriter(file, list(row))
                if not file.tell():
                    writer.writeheader()
                writer.writerow(row)
        self._rows.append(row)
        return row


def above_bound(value: float, bound: float) -> float:
    """The share of a value that its lower bound does not account for: 0 is proven best, and 1 is no bound at all."""
    return 1 - bound / value if value else 0.0
