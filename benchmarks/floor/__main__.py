"""Four weeks of a simulated floor on the synthetic example plant, with a replan each working morning.

python -m benchmarks.floor [--seeds 3] [--days 28] [--lots 100] [--prices default 0] [--results FILE]

The default price must move at most a fifth as many steps as a price of zero, at no more than 10% more lateness.
"""

import argparse
import tempfile
from collections.abc import Mapping
from functools import cache, partial
from pathlib import Path
from statistics import fmean
from typing import Any

import pharmsched
from benchmarks.common import hardware, table
from benchmarks.floor.arguments import DEFAULT, add_search_arguments, price_argument
from benchmarks.floor.figures import measured
from benchmarks.floor.files import write_plant
from benchmarks.floor.upsets import Upsets
from benchmarks.floor.weeks import REPAIR_ONLY, Simulation
from benchmarks.runs import ResultFile, Row, finished, warm_cluster
from orchestrator.example import example_tables

MOST_MOVES = 0.2
MOST_LATENESS = 1.1


def report(results: Mapping[str, list[Row]]) -> str:
    """The means over the seeds for each policy, the moves of each day, and the comparison with the target."""

    def mean(policy: str, column: str) -> float:
        return fmean(int(row[column]) for row in results[policy])

    def by_day(policy: str) -> list[float]:
        days = zip(*(map(int, row["by day"].split()) for row in results[policy]), strict=True)
        return [fmean(counts) for counts in days]

    header = ["policy", "lateness, h", "late orders", "worst, h", "steps moved a day", "of the open steps"]
    rows = [
        [
            policy,
            f"{mean(policy, 'lateness') / 60:,.0f}",
            f"{mean(policy, 'late orders'):.1f}",
            f"{mean(policy, 'worst') / 60:.0f}",
            f"{fmean(by_day(policy)):.0f}",
            f"{mean(policy, 'moved') / max(1, mean(policy, 'open')):.0%}",
        ]
        for policy in results
    ]
    daily = [[policy, " ".join(f"{count:.0f}" for count in by_day(policy))] for policy in results]
    parts = [table(header, rows), table(["policy", "steps moved on each working day"], daily)]
    for policy in results:
        if "price 0" in results and policy != "price 0":
            moves, lateness = (mean(policy, name) / max(1, mean("price 0", name)) for name in ("moved", "lateness"))
            parts.append(f"Against price 0, {policy} has {moves:.0%} of the moves and {lateness:.0%} of the lateness.")
    parts.append(f"The target for the default price is at most {MOST_MOVES:.0%} and {MOST_LATENESS:.0%}.")
    return "\n\n".join(parts)


def main() -> None:
    """Runs each policy on each seed, and prints the tables."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3, help="each has its own orders and upsets")
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--days", type=int, default=28)
    parser.add_argument("--lots", type=int, default=100, help="the plant makes about 25 a week")
    parser.add_argument("--prices", nargs="*", default=[DEFAULT, "0"], help="durations")
    parser.add_argument("--no-repair-only", action="store_true", help="leave out the policy that never searches")
    parser.add_argument("--freeze", default="0")
    add_search_arguments(parser)
    parser.add_argument("--results", type=Path, help="a CSV file that keeps the runs, to carry on later")
    given = parser.parse_args()
    policies: dict[str, Mapping[str, Any]] = {
        f"price {price}": {"move_price": price_argument(price), "iterations": given.iterations}
        for price in given.prices
    }
    if not given.no_repair_only:
        policies["repair only"] = REPAIR_ONLY
    settings = {name: getattr(given, name) for name in ("days", "lots", "freeze", "iterations", "first_iterations")}
    kept = ResultFile(given.results)
    results: dict[str, list[Row]] = {name: [] for name in policies}
    with warm_cluster(given.workers, given.broker) as broker, tempfile.TemporaryDirectory() as scratch:

        @cache
        def simulation(seed: int) -> Simulation:
            plant = write_plant(example_tables(seed, given.lots, basic=True), Path(scratch))
            first = pharmsched.solve(plant, iterations=given.first_iterations, seed=seed, broker=broker)
            return Simulation(finished(first), Upsets(seed), given.days)

        def run(seed: int, name: str) -> dict[str, object]:
            return measured(simulation(seed), {**policies[name], "freeze": given.freeze, "broker": broker})

        for seed in range(given.first_seed, given.first_seed + given.seeds):
            for name in policies:
                results[name].append(kept.result({"policy": name, "seed": seed, **settings}, partial(run, seed, name)))
    print(f"{given.lots} synthetic lots, {given.days} days, the mean of {given.seeds} seeds, on {hardware()}\n")
    print(report(results))


if __name__ == "__main__":
    main()
