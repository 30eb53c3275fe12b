"""Whether more workers buy better plans: 2, 8 and 32 slots for the same time, against 2 slots for 16 times as long.

A slot is a restart, and its time is a budget of iterations, so the figures are the same on any workers.
"""

import argparse
from functools import partial
from pathlib import Path
from statistics import fmean

from benchmarks.common import hardware, table
from benchmarks.runs import ResultFile, finished, warm_cluster
from orchestrator.api import Params, solve
from solvers.model.objectives import OBJECTIVES

SLOTS = (2, 8, 32)
FEWEST = SLOTS[0]
LONGER = SLOTS[-1] // FEWEST


def search(broker: str, path: Path, slots: int, iterations: int, seed: int) -> dict[str, int]:
    """The KPIs after so many iterations in each slot."""
    params = Params(restarts=slots)
    kpis = finished(solve(path, iterations=slots * iterations, seed=seed, params=params, broker=broker)).schedule.kpis
    return {name: getattr(kpis, name) for name in ("overrun", *OBJECTIVES)}


def main() -> None:
    """Runs the searches, and prints the share of the long run's gain that each wins."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problem", type=Path, metavar="PROBLEM")
    parser.add_argument("--iterations", type=int, default=50, help="for each slot")
    parser.add_argument("--kpi", choices=OBJECTIVES, default="makespan", help="the problem's first KPI that varies")
    parser.add_argument("--seeds", type=int, nargs="+", default=[0, 1, 2])
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--broker", metavar="URL", help="a running cluster, in place of an embedded one")
    parser.add_argument("--results", type=Path, metavar="CSV", help="gets each result; those in it are not run again")
    options = parser.parse_args()
    results = ResultFile(options.results)
    settings = [*((slots, options.iterations) for slots in SLOTS), (FEWEST, LONGER * options.iterations)]
    values: list[list[int]] = [[] for _ in settings]
    with warm_cluster(options.workers, options.broker) as broker:
        for seed in options.seeds:
            for own, (slots, iterations) in zip(values, settings, strict=True):
                key = {"problem": options.problem, "slots": slots, "iterations": iterations, "seed": seed}
                row = results.result(key, partial(search, broker, options.problem, slots, iterations, seed))
                if row["overrun"] != "0":
                    raise SystemExit("A plan misses a deadline or a hold time, so the KPIs do not compare.")
                own.append(int(row[options.kpi]))
    short = fmean(values[0])
    gain = short - fmean(values[-1])
    rows = []
    for own, setting in zip(values, settings, strict=True):
        share = f"{(short - fmean(own)) / gain:.0%}" if gain > 0 else "the long run gains nothing"
        rows.append([*setting, ", ".join(map(str, own)), f"{fmean(own):.1f}", share])
    print(f"{hardware()}; {options.problem.stem}; seeds {', '.join(map(str, options.seeds))}")
    print(table(["slots", "iterations a slot", options.kpi, "mean", "share of the long run's gain"], rows))


if __name__ == "__main__":
    main()
