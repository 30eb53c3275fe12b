"""The search against its peers, one after the other on the same cores. Writes the tables of docs/benchmarks.md.

Without --keep-peers it needs the `peers` extra. FOLDER holds plant/*.json, public/jobshop/ and public/fjsp/.
"""

import argparse
import csv
import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean

from msgspec.structs import replace

from benchmarks import peers
from benchmarks.common import hardware, pharmsched, publish, published, table
from orchestrator.api import Problem, Worker, load_problem
from orchestrator.inputs.problem_file import encode_problem
from orchestrator.planning.strategies import LISTS, STRATEGIES
from solvers.executor import prepare
from solvers.model.schedule import Kpis

PUBLIC = """jobshop/ft10 jobshop/la40 jobshop/abz7 jobshop/swv06 jobshop/ta21 jobshop/ta31 jobshop/ta41 jobshop/ta51
jobshop/ta71 jobshop/dmu46 fjsp/mk06 fjsp/mk10 fjsp/mk13 fjsp/mk15 jobshop/la21-7opers jobshop/la40-10opers
jobshop/ta21-10opers"""
PLANTS = "counting-? dispensing-? manufacturing-? manufacturing-automated-? plant-? plant-x10-1"
COMPARED_ON = "dispensing-1 manufacturing-1 plant-1"
Rows = Iterator[list[object]]


def solved(options: argparse.Namespace, path: Path, seconds: float, strategy: str = "auto") -> Kpis:
    """The KPIs that `pharmsched solve` reaches."""
    with tempfile.TemporaryDirectory() as out:
        pharmsched("solve", path, "--out", out, "--time-limit", seconds, "--strategy", strategy, "--seed", options.seed)
        schedule = Path(out, "schedule.json")
        if options.verify:
            subprocess.run([sys.executable, options.verify, path, schedule], check=True, stdout=subprocess.DEVNULL)
        return Kpis(**json.loads(schedule.read_text())["kpis"])


def shown(kpis: Kpis | str) -> str:
    """A result as a cell: maximum tardiness / makespan / late orders."""
    if isinstance(kpis, str):
        return kpis
    missed = f"overrun {kpis.overrun}; " if kpis.overrun else ""
    return f"{missed}{kpis.max_tardiness} / {kpis.makespan} / {kpis.late_jobs}"


def public_instance(folder: Path, name: str) -> tuple[Problem, int]:
    """A public instance and its best known makespan. `-7opers` adds seven operators; each operation needs one."""
    stem, operators = re.fullmatch(r"(.+?)(?:-(\d+)opers)?", name).groups()
    problem = load_problem(next(path for end in (".txt", "js.txt") if (path := folder / (stem + end)).exists()))
    if operators:
        names = tuple(machine.id for machine in problem.machines)
        always = ((0, sum(max(op.times.values()) for _, op in problem.operations())),)
        workers = tuple(Worker(f"operator {n}", names, always) for n in range(int(operators)))
        problem = replace(problem, machines=tuple(replace(m, run_crew=1) for m in problem.machines), workers=workers)
    kind, instance = name.split("/", 1)
    with (folder / kind / ("best_known_operators.csv" if operators else "best_known.csv")).open() as file:
        best = {row["instance"].replace("js", ""): row["upper"] for row in csv.DictReader(file)}
    return problem, int(best[instance])


def public(options: argparse.Namespace) -> Rows:
    """The table of the public instances, against PyJobShop."""
    yield ["instance", "best known", "pharmsched", "gap", "PyJobShop", "gap"]
    gaps = []
    for name in options.only or PUBLIC.split():
        problem, best = public_instance(options.folder / "public", name)
        with tempfile.NamedTemporaryFile(suffix=".json") as file:
            Path(file.name).write_bytes(encode_problem(problem))
            ours = solved(options, Path(file.name), 30).makespan
        if options.keep_peers:
            theirs = int(published("public", "PyJobShop")[name])
        else:
            theirs = peers.pyjobshop(problem, 30, os.cpu_count()).makespan
        gaps.append((ours / best - 1, theirs / best - 1))
        yield [name, best, ours, f"{gaps[-1][0]:.2%}", theirs, f"{gaps[-1][1]:.2%}"]
    ours, theirs = (f"**{fmean(own):.2%}**" for own in zip(*gaps, strict=True))
    yield ["mean", "", "", ours, "", theirs]


def plant_problems(options: argparse.Namespace, usual: str) -> list[Path]:
    """The plant instances that --only names, or else those that match `usual`."""
    patterns = options.only or usual.split()
    return [path for pattern in patterns for path in sorted((options.folder / "plant").glob(f"{pattern}.json"))]


def plant(options: argparse.Namespace) -> Rows:
    """The table of the plant instances, against CP-SAT."""
    yield ["problem", "`auto`", "CP-SAT"]
    for path in plant_problems(options, PLANTS):
        theirs: Kpis | str = "not run"
        if options.keep_peers:
            theirs = published("plant", "CP-SAT")[path.stem]
        elif options.cpsat:
            theirs = peers.cp_sat(options.cpsat, path, 30, os.cpu_count())
        yield [path.stem, shown(solved(options, path, 30)), shown(theirs)]


def strategies(options: argparse.Namespace) -> Rows:
    """The table of each strategy on three instances."""
    problems = {path: prepare(load_problem(path)) for path in plant_problems(options, COMPARED_ON)}
    yield ["strategy, 3 s", *(path.stem for path in problems)]
    searches = [name for name in STRATEGIES if name not in LISTS]
    for name in ("edd", *searches):
        cells = [
            shown(solved(options, path, 3, name)) if STRATEGIES[name].applies(evaluator) else ""
            for path, evaluator in problems.items()
        ]
        if any(cells):
            yield [f"`{name}`", *cells]


PARTS = {"public": public, "plant": plant, "strategies": strategies}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--only", nargs="+", metavar="NAME", help="other instances; the docs then stay as they are")
    parser.add_argument("--cpsat", type=Path, metavar="SCRIPT", help="a CP-SAT model of a problem file")
    parser.add_argument("--keep-peers", action="store_true", help="take the peers' figures from the docs")
    parser.add_argument("--verify", type=Path, metavar="SCRIPT", help="a second checker: SCRIPT PROBLEM SCHEDULE")
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    print(hardware())
    for part in given.parts:
        rows = []
        for line in PARTS[part](given):
            print(*line, sep=" | ", flush=True)
            rows.append(line)
        if not given.only:
            publish(part, table(rows[0], rows[1:]))
