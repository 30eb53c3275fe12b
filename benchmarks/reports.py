"""The time that writing all files of a plan takes. Exits with 1 if the largest plant misses its target.

usage: python -m benchmarks.reports PLANT_FOLDER
"""

import sys
import tempfile
from functools import partial
from pathlib import Path
from statistics import median

from benchmarks.common import hardware, table
from benchmarks.speed import timed
from orchestrator.api import load_problem, solve, write_plan

TARGET_SECONDS = 5


def measure(path: Path) -> tuple[float, list[str]]:
    """The seconds that writing a plan takes, and its row of the table.

    It uses the list schedule, which has the most late orders to explain.
    """
    plan = solve(load_problem(path), strategy="edd")
    with tempfile.TemporaryDirectory() as folder:
        seconds = median(timed(partial(write_plan, plan, folder)) for _ in range(3))
        megabytes = Path(folder, "report.html").stat().st_size / 1e6
    counts = f"{len(plan.schedule.operations):,}", f"{plan.schedule.kpis.late_jobs:,}"
    return seconds, [f"`{path.stem}`", *counts, f"{seconds:.2f} s", f"{megabytes:.1f} MB"]


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    (_, small), (seconds, large) = (measure(Path(sys.argv[1], f"{name}.json")) for name in ("plant-1", "plant-x10-1"))
    print(hardware())
    print(table(["plant", "operations", "late orders", "all files", "`report.html`"], [small, large]))
    if seconds >= TARGET_SECONDS:
        sys.exit(f"plant-x10-1 misses the target of {TARGET_SECONDS} s")
