"""`auto` with default settings on public problems under plant rules, against their best known values.

FOLDER holds best_known.csv, with the columns problem, group, kpi, best_known and panel, and a file PROBLEM.json for
each row. A plan counts only if it keeps all hold times. In the means, a plan that beats the best known counts as 0.

Each problem of the enzyme plant is also run in its form with real lags, under the name enzyme-plant-lags.
"""

import argparse
import json
import shlex
import subprocess
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fnmatch import fnmatch
from functools import partial
from pathlib import Path
from statistics import fmean, median

from benchmarks.common import hardware, table
from benchmarks.real_lags import with_real_lags
from benchmarks.runs import ResultFile, Row, above_bound, finished, read_rows, verify, warm_cluster
from orchestrator.api import load_problem, solve
from orchestrator.inputs.problem_file import encode_problem
from solvers.model.objectives import OBJECTIVES

SETS = {"panel": ("yes",), "others": ("no",), "all": ("yes", "no")}
ENZYME = "enzyme-plant/"
ENZYME_WITH_LAGS = "enzyme-plant-lags/"


@dataclass(frozen=True)
class FamilyResult:
    """The runs of one problem.

    Attributes:
        known: Its row of best_known.csv.
        runs: A row of results for each seed.
        peer: The peer's value; None if it found no plan or was not asked.
    """

    known: Row
    runs: list[Row]
    peer: int | None

    @property
    def values(self) -> list[int]:
        """The KPI of each plan that counts."""
        return [int(run["value"]) for run in self.runs if run["wait_overrun"] == "0"]

    def gap(self, value: float) -> float:
        """The share by which a value is above the best known."""
        best = int(self.known["best_known"])
        return (value - best) / max(best, 1)

    @property
    def counted_gap(self) -> float:
        """The mean gap of the plans that count, where one that beats the best known has 0."""
        return fmean(max(0, self.gap(value)) for value in self.values)

    @property
    def bound_gap(self) -> float:
        """The share of the mean value that the lower bound does not account for."""
        return above_bound(fmean(self.values), max(int(run["bound"]) for run in self.runs))

    @property
    def moves_a_second(self) -> float:
        """The solutions that all workers together judged in a second."""
        seconds = sum(float(run["searched_seconds"]) for run in self.runs)
        return sum(int(run["evaluations"]) for run in self.runs) / seconds if seconds else 0.0


def chosen(options: argparse.Namespace) -> list[Row]:
    """The rows of best_known.csv that the options select."""
    usual = "all" if options.only else "panel"
    rows = [form for row in read_rows(options.folder / "best_known.csv") for form in _forms(row)]
    rows = [row for row in rows if row["panel"] in SETS[options.set or usual]]
    if options.groups:
        rows = [row for row in rows if row["group"] in options.groups]
    if options.only:
        rows = [row for row in rows if any(fnmatch(row["problem"], pattern) for pattern in options.only)]
    if not rows:
        raise SystemExit("No problem matches.")
    return rows


def _forms(row: Row) -> list[Row]:
    if not row["problem"].startswith(ENZYME):
        return [row]
    return [row, row | {"problem": row["problem"].replace(ENZYME, ENZYME_WITH_LAGS), "group": "real plant, with lags"}]


def problem_file(folder: Path, name: str, scratch: Path) -> Path:
    """The file of a problem. One with real lags is made in `scratch`."""
    if not name.startswith(ENZYME_WITH_LAGS):
        return folder / f"{name}.json"
    path = scratch / f"{Path(name).name}.json"
    problem = load_problem(folder / f"{name.replace(ENZYME_WITH_LAGS, ENZYME)}.json")
    path.write_bytes(encode_problem(with_real_lags(problem)))
    return path


def search(options: argparse.Namespace, broker: str, path: Path, kpi: str, seed: int) -> dict[str, object]:
    """The results of one search."""
    plan = finished(solve(path, time_limit=options.seconds, seed=seed, broker=broker))
    if options.verify:
        verify(options.verify, path, plan)
    return _columns(
        value=getattr(plan.schedule.kpis, kpi),
        wait_overrun=plan.schedule.kpis.wait_overrun,
        bound=plan.bound[1 + OBJECTIVES.index(kpi)],
        evaluations=plan.evaluations,
        seconds=plan.seconds,
    )


def peer_search(options: argparse.Namespace, path: Path) -> dict[str, object]:
    """The result of the peer's command."""
    words = [*shlex.split(options.peer), str(path), str(options.seconds), str(options.workers)]
    value = json.loads(subprocess.run(words, stdout=subprocess.PIPE, check=True).stdout)
    return _columns(value="" if value is None else value)


def _columns(
    value: int | str, wait_overrun: int = 0, bound: int = 0, evaluations: int = 0, seconds: float = 0
) -> dict[str, object]:
    return {
        "value": value,
        "wait_overrun": wait_overrun,
        "bound": bound,
        "evaluations": evaluations,
        "searched_seconds": round(seconds, 3),
    }


def run_all(options: argparse.Namespace, problems: list[Row], broker: str, scratch: Path) -> Iterator[FamilyResult]:
    """The results of each problem. Those that the result file has are not run again."""
    results = ResultFile(options.results)
    peer_rows = read_rows(options.peer_results) if options.peer_results else []
    peer_values = {row["problem"]: row["value"] for row in peer_rows}
    for known in problems:
        name = known["problem"]
        path = problem_file(options.folder, name, scratch)
        key = {"solver": "pharmsched", "problem": name, "seconds": options.seconds}
        runs = [
            results.result(key | {"seed": seed}, partial(search, options, broker, path, known["kpi"], seed))
            for seed in options.seeds
        ]
        peer = peer_values.get(name)
        if options.peer and not name.startswith(ENZYME_WITH_LAGS):
            peer = results.result(key | {"solver": "peer", "seed": 0}, partial(peer_search, options, path))["value"]
        yield FamilyResult(known, runs, int(peer) if peer else None)


def by_problem(results: list[FamilyResult], with_peer: bool) -> str:
    """The table with a row for each problem."""
    header = ["group", "problem", "best known", "pharmsched", "gap", "above the bound", "moves a second"]
    rows = []
    for result in results:
        known = result.known
        values = ", ".join(run["value"] if run["wait_overrun"] == "0" else "overrun" for run in result.runs)
        gaps = ["", ""]
        if result.values:
            gaps = [f"{result.gap(fmean(result.values)):.1%}", f"{result.bound_gap:.1%}"]
        row = [known["group"], known["problem"], known["best_known"], values, *gaps, f"{result.moves_a_second:,.0f}"]
        if with_peer:
            row.append("no plan" if result.peer is None else f"{result.gap(result.peer):.1%}")
        rows.append(row)
    return table([*header, "peer's gap"] if with_peer else header, rows)


def by_group(results: list[FamilyResult]) -> str:
    """The table with a row for each group, and one for all problems."""
    groups: dict[str, list[FamilyResult]] = {}
    for result in results:
        groups.setdefault(result.known["group"], []).append(result)
    rows = []
    for name, own in (groups | {"all": results}).items():
        counted = [result for result in own if result.values]
        rows.append(
            [
                name,
                len(own),
                _mean_share(result.counted_gap for result in counted),
                _mean_share(result.bound_gap for result in counted),
                f"{median(result.moves_a_second for result in own):,.0f}",
                sum(len(result.runs) - len(result.values) for result in own),
            ]
        )
    header = ["group", "problems", "mean gap", "above the bound", "median moves a second", "runs with overrun"]
    return table(header, rows)


def _mean_share(shares: Iterable[float]) -> str:
    listed = list(shares)
    return f"{fmean(listed):.2%}" if listed else ""


def main() -> None:
    """Runs the problems, and prints the tables. Exits with 1 if a plan misses a hold time."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument("--set", choices=SETS, help="by default the panel, or all with --only")
    parser.add_argument("--groups", nargs="+", metavar="GROUP")
    parser.add_argument("--only", nargs="+", metavar="PATTERN", help="names of problems, such as 'jobshop-*/ft10'")
    parser.add_argument("--seconds", type=float, default=30.0)
    parser.add_argument("--seeds", type=int, nargs="+", default=[0])
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--broker", metavar="URL", help="a running cluster, in place of an embedded one")
    parser.add_argument("--results", type=Path, metavar="CSV", help="gets each result; those in it are not run again")
    parser.add_argument("--verify", type=Path, metavar="SCRIPT", help="a second checker: SCRIPT PROBLEM SCHEDULE")
    peer = parser.add_mutually_exclusive_group()
    peer.add_argument("--peer", metavar="COMMAND", help="COMMAND PROBLEM SECONDS THREADS prints the KPI, or null")
    peer.add_argument("--peer-results", type=Path, metavar="CSV", help="the peer's figures: columns problem, value")
    options = parser.parse_args()
    problems = chosen(options)
    with warm_cluster(options.workers, options.broker) as broker, tempfile.TemporaryDirectory() as scratch:
        results = list(run_all(options, problems, broker, Path(scratch)))
    print(f"{hardware()}; {options.seconds:g} s; seeds {', '.join(map(str, options.seeds))}")
    print(by_problem(results, bool(options.peer or options.peer_results)), by_group(results), sep="\n\n")
    if any(len(result.values) < len(result.runs) for result in results):
        raise SystemExit("A plan misses a hold time. The means leave it out.")


if __name__ == "__main__":
    main()
