"""How long the board takes to answer a drag, idle and while a search runs.

    python -m benchmarks.board [--operations 900 8000] [--drags 30] [--basic] [--workers N]

A drag is one request to a real server on loopback, until the last byte of its answer: the plan is timed again, checked,
saved and logged, and its chart is sent. The plans are the synthetic plant's. The runs and their new places are drawn
at random, and each drag works on the result of the last.
"""

import argparse
import json
import statistics
import sys
import tempfile
import time
from pathlib import Path
from random import Random

from benchmarks.common import hardware, pharmsched, table
from orchestrator.example import example_plant
from tests.orchestrator.board.server import Board, serving

SHIFTS = (-1440, -120, -30, 30, 120, 1440, 2880)  # minutes
SOLVE_SECONDS = 5


def lots_for(operations: int, basic: bool) -> int:
    """The fewest lots, to within a few, for which the synthetic plant has so many operations."""
    lots = max(1, operations // 13)
    while lacking := max(0, operations - len(list(example_plant(1, lots, basic=basic).operations()))):
        lots += 1 + lacking // 13
    return lots


def drags(board: Board, count: int, random: Random) -> tuple[list[float], list[float], list[int]]:
    """The seconds of drags that were kept and of those that were refused, and how many runs each kept one moved."""
    view = board.get("/plans/plan")
    kept: list[float] = []
    refused: list[float] = []
    moved = []
    while len(kept) < count:
        chart = view["chart"]
        number = random.randrange(len(chart["steps"]))
        name, _, row, _, _, _, spans, *_ = chart["steps"][number]
        body = {"revision": view["revision"], "by": "benchmark", "action": "move", "operation": name}
        body["start"] = max(0, spans[0][0] + random.choice(SHIFTS))
        if (other := random.choice(chart["choices"][number])) != row and random.random() < 0.5:
            body["machine"] = chart["machines"][other][0]
        began = time.perf_counter()
        answer = board.send("POST", "/api/v1/plans/plan/edits", json.dumps(body))
        seconds = time.perf_counter() - began
        if answer.status == 422:
            refused.append(seconds)
        elif answer.status == 200:
            view = answer.json
            kept.append(seconds)
            moved.append(len(view["changes"]["moves"]))
        else:
            raise SystemExit(answer.data.decode())
    return kept, refused, moved


def rows_for(operations: int, count: int, basic: bool, cluster: list[object]) -> list[list[object]]:
    """The table's rows for one size of plan."""
    rows: list[list[object]] = []
    with tempfile.TemporaryDirectory() as scratch:
        workbook = Path(scratch, "plant.xlsx")
        folder = Path(scratch, "plans")
        pharmsched("example", workbook, "--lots", lots_for(operations, basic), *(["--basic"] if basic else []))
        pharmsched("solve", workbook, "--time-limit", SOLVE_SECONDS, "--out", folder / "plan", *cluster)
        with serving(folder, *cluster) as board:
            board.post("/plans/plan/preview", pins=[])  # waits until the server has loaded the kernel
            size = board.get("/plans")[0]["operations"]
            random = Random(1)
            for meanwhile in ("nothing", "a search"):
                if meanwhile == "a search":
                    plant = board.upload(workbook.name, workbook.read_bytes())
                    run = board.post("/runs/solve", name="other", by="benchmark", plant=plant, seconds=3600)
                    board.wait_for(run, lambda run: run["progress"] and run["progress"]["share"] > 0)
                kept, refused, moved = drags(board, count, random)
                times = (statistics.median(kept), max(kept), max(refused, default=0))
                rows.append(
                    [f"{size:,}", meanwhile, *(f"{1000 * one:,.0f}" for one in times), statistics.median_low(moved)]
                )
                print(*rows[-1], sep=" | ", file=sys.stderr, flush=True)
    return rows


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--operations", type=int, nargs="+", default=[900, 8000])
    parser.add_argument("--drags", type=int, default=30)
    parser.add_argument("--basic", action="store_true", help="the plant without cleaning limits and choices")
    parser.add_argument("--workers", type=int)
    given = parser.parse_args()
    cluster: list[object] = ["--workers", given.workers] if given.workers else []
    rows = [row for size in given.operations for row in rows_for(size, given.drags, given.basic, cluster)]
    header = ["operations", "meanwhile", "median ms", "slowest ms", "slowest refusal ms", "runs moved, median"]
    print(f"{table(header, rows)}\n\n{hardware()}")


if __name__ == "__main__":
    main()
