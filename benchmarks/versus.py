"""This version against another installed `pharmsched` command, in turn on the same cores, each with its own time.

It prints the KPIs in the order in which they count, and how far the first one that is not 0 is above the lower bound.
"""

import argparse
import os
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.common import hardware, pharmsched, table
from benchmarks.runs import ResultFile, Row, above_bound, finished, verify, warm_cluster
from orchestrator.api import load_problem, load_schedule, solve
from solvers.model.objectives import OBJECTIVES, ranked_objectives

PARTS = ("overrun", *OBJECTIVES)  # of Kpis.score()


def search(options: argparse.Namespace, broker: str, path: Path, seed: int) -> dict[str, int]:
    """The KPIs that this version reaches, and its bounds."""
    plan = finished(solve(path, time_limit=options.seconds, seed=seed, broker=broker))
    if options.verify:
        verify(options.verify, path, plan)
    return _columns(plan.schedule.kpis.score(), plan.bound)


def other_search(options: argparse.Namespace, path: Path, seed: int) -> dict[str, int]:
    """The KPIs that the other command reaches."""
    # With our PYTHONPATH, the other command would run this version's code.
    env = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    with tempfile.TemporaryDirectory() as out:
        words = ["--time-limit", options.other_seconds, "--seed", seed, "--workers", options.workers]
        pharmsched("solve", path, "--out", out, *words, env=env, command=options.other)
        return _columns(load_schedule(Path(out, "schedule.json")).kpis.score(), (0,) * len(PARTS))


def _columns(score: tuple[int, ...], bound: tuple[int, ...]) -> dict[str, int]:
    bounds = {f"least_{name}": least for name, least in zip(PARTS, bound, strict=True)}
    return dict(zip(PARTS, score, strict=True)) | bounds


def compared(ours: Row, other: Row, ranking: tuple[str, ...]) -> list[str]:
    """The cells of one pair of runs: both scores, the verdict, the bound, and the gap to it."""
    score = [int(ours[name]) for name in ranking]
    other_score = [int(other[name]) for name in ranking]
    bound = [int(ours[f"least_{name}"]) for name in ranking]
    verdict = "equal"
    for name, value, other_value in zip(ranking, score, other_score, strict=True):
        if value != other_value:
            verdict = f"{'better' if value < other_value else 'worse'} in {name}"
            break
    first = next((rank for rank, value in enumerate(score) if value), 0)
    gap = f"{above_bound(score[first], bound[first]):.1%} of {ranking[first]}"
    return [_shown(score), _shown(other_score), verdict, _shown(bound), gap]


def _shown(score: list[int]) -> str:
    return " / ".join(map(str, score))


def main() -> None:
    """Runs both versions, and prints a table for each problem."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", type=Path, nargs="+", metavar="PROBLEM")
    parser.add_argument("--other", required=True, metavar="COMMAND", help="the path of the other `pharmsched`")
    parser.add_argument("--seconds", type=float, default=10.0)
    parser.add_argument("--other-seconds", type=float, default=30.0)
    parser.add_argument("--seeds", type=int, nargs="+", default=[0, 1, 2])
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--results", type=Path, metavar="CSV", help="gets each result; those in it are not run again")
    parser.add_argument("--verify", type=Path, metavar="SCRIPT", help="a second checker: SCRIPT PROBLEM SCHEDULE")
    options = parser.parse_args()
    results = ResultFile(options.results)
    times = [f"this version, {options.seconds:g} s", f"the other, {options.other_seconds:g} s"]
    print(hardware())
    with warm_cluster(options.workers, None) as broker:
        for path in options.problems:
            ranking = ("overrun", *ranked_objectives(load_problem(path)))
            rows = []
            for seed in options.seeds:
                key = {"solver": "this", "problem": path, "seconds": options.seconds, "seed": seed}
                ours = results.result(key, partial(search, options, broker, path, seed))
                key |= {"solver": "other", "seconds": options.other_seconds}
                other = results.result(key, partial(other_search, options, path, seed))
                rows.append([seed, *compared(ours, other, ranking)])
            print(f"\n{path.stem}: {' / '.join(ranking)}\n")
            print(table(["seed", *times, "this version is", "lower bound", "above the bound"], rows), flush=True)


if __name__ == "__main__":
    main()
