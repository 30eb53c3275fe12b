"""How soon `promise` gives its first answer, from the start of the command. The target is 5 s on plant-1.

python -m benchmarks.promise PLANT_FOLDER
"""

import argparse
import csv
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.common import COMMAND, hardware, pharmsched, table

TARGET_SECONDS = 5.0


def ask(plan: Path, orders: Path, out: Path, seconds: float, *more: str) -> tuple[float, str, list[dict[str, str]]]:
    """Runs `promise`. Returns the seconds to its first answer, that answer's date, and the final answers."""
    words = [COMMAND, "promise", str(plan), "--orders", str(orders), "--out", str(out), "--time-limit", str(seconds)]
    started = time.monotonic()
    with subprocess.Popen([*words, *more], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        assert process.stdout is not None
        line = process.stdout.readline()
        waited = time.monotonic() - started
        _, complaints = process.communicate()
    if process.returncode or not line.startswith("First answer: "):
        raise SystemExit(complaints or line)
    with (out / "promise.csv").open(encoding="utf-8-sig") as file:
        rows = [row for row in csv.DictReader(file) if row["kind"] == "new"]
    return waited, line.partition(" by ")[2].partition(". ")[0], rows


def main() -> None:
    """Plans the plant, asks the questions, and prints the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the folder with plant-1.json")
    parser.add_argument("--instance", default="plant-1")
    parser.add_argument("--plan-seconds", type=float, default=30, help="for the plan that is asked about")
    parser.add_argument("--seconds", type=float, default=30, help="for each question")
    parser.add_argument("--questions", type=int, default=4, help="every second one is asked a week into the plan")
    given = parser.parse_args()
    source = given.folder / f"{given.instance}.json"
    rows = []
    slowest = 0.0
    dated = [job["id"] for job in json.loads(source.read_text())["jobs"] if "due" in job]
    with tempfile.TemporaryDirectory() as scratch:
        plan = Path(scratch, "plan")
        orders = Path(scratch, "urgent.csv")
        pharmsched("solve", source, "--time-limit", given.plan_seconds, "--out", plan)
        for number in range(given.questions):
            model = dated[number * len(dated) // given.questions]
            now = 7 * 24 * 60 * (number % 2)
            orders.write_text(f"order,product\nurgent,{model}\n")
            more = ("--now", str(now)) if now else ()
            waited, first, answers = ask(plan, orders, Path(scratch, "answers"), given.seconds, *more)
            earlier = ", ".join(f"{row['finish']} ({row['slip_minutes']})" for row in answers[1:])
            rows.append([model, now, f"{waited:.1f}", first, answers[0]["finish"], earlier, answers[0]["empty_plant"]])
            slowest = max(slowest, waited)
    header = ["copy of", "now", "first answer, s", "its date", "at the end", "earlier (minutes of slip)", "empty plant"]
    print(f"{given.instance}, on {hardware()}\n\n{table(header, rows)}\n")
    print(f"Slowest first answer: {slowest:.1f} s; the target is under {TARGET_SECONDS:.0f} s.")
    sys.exit(slowest >= TARGET_SECONDS)


if __name__ == "__main__":
    main()
