"""What a margin and a robust plan deliver in four weeks of the simulated floor, with a replan each working morning.

python -m benchmarks.floor.slack [--seeds 3] [--load 0.85] [--margins 0 8h 24h] [--no-robust] [--results FILE]

Each policy makes its own first plan and all replans, on the same budgets, and meets the same upsets. The robust one
uses `--robust` for the first plan and on Mondays. It is told how much the floor's times vary, and how often its
machines break down.
"""

import argparse
import tempfile
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any

from msgspec.structs import replace

import pharmsched
from benchmarks.common import hardware, table
from benchmarks.floor.arguments import add_search_arguments
from benchmarks.floor.figures import measured
from benchmarks.floor.files import write_plant
from benchmarks.floor.upsets import BREAKDOWN_MINUTES, Upsets
from benchmarks.floor.weeks import Simulation
from benchmarks.runs import ResultFile, Row, finished, warm_cluster
from orchestrator.example import example_tables
from orchestrator.example.site import DAY
from orchestrator.inputs.tables.model import PlantTables

SAMPLES = 20  # few, to keep the benchmark quick


def risk_of(upsets: Upsets, departments: list[str]) -> dict[str, Any]:
    """The `[risk]` table that comes closest to the floor. It knows no absences, scrap or rush orders."""
    every = round(DAY * 7 / 5 / upsets.breakdowns)
    stops = [{"resource": departments, "every": every, "lasts": round(fmean(BREAKDOWN_MINUTES))}]
    return {"samples": SAMPLES, "time_spread": upsets.noise, "breakdowns": stops}


def with_load(tables: PlantTables, load: float) -> PlantTables:
    """The tables with this share of the bulk lots and their packs, spread evenly. In a full plant no plan has slack."""
    lots = [row.order for row in tables.orders if not row.needs]
    kept = {name for number, name in enumerate(lots) if int((number + 1) * load) > int(number * load)}
    return replace(tables, orders=tuple(row for row in tables.orders if kept.intersection((row.order, *row.needs))))


def run_policy(given: argparse.Namespace, seed: int, margin: str, robust: bool, broker: str) -> dict[str, object]:
    """The figures of one policy on one seed, with those of its first plan."""
    tables = with_load(example_tables(seed, given.lots, basic=True), given.load)
    upsets = Upsets(seed)
    departments = sorted({row.department for row in tables.machines})
    weekly: dict[str, Any] = {"robust": True, "risk": risk_of(upsets, departments)} if robust else {}
    policy: dict[str, Any] = {"margin": margin, "broker": broker}
    with tempfile.TemporaryDirectory() as scratch:
        plant = write_plant(tables, Path(scratch))
        first = pharmsched.solve(plant, iterations=given.first_iterations, seed=seed, **policy, **weekly)
    simulation = Simulation(finished(first), upsets, given.days)
    figures = measured(simulation, {**policy, "iterations": given.iterations}, weekly)
    return figures | {"first makespan": first.schedule.kpis.makespan, "first cleaning": first.schedule.kpis.setup_time}


def report(results: Mapping[str, list[Row]]) -> str:
    """The means over the seeds for each policy, and each seed's late orders."""
    header = ["policy", "late orders", "by seed", "lateness, h", "worst, h", "steps moved a day"]
    header += ["first plan: makespan, h", "cleaning, h"]

    def line(policy: str, rows: list[Row]) -> list[str]:
        def mean(column: str) -> float:
            return fmean(int(row[column]) for row in rows)

        return [
            policy,
            f"{mean('late orders'):.1f}",
            " ".join(row["late orders"] for row in rows),
            *(f"{mean(column) / 60:,.0f}" for column in ("lateness", "worst")),
            f"{mean('moved') / len(rows[0]['by day'].split()):.0f}",
            *(f"{mean(column) / 60:,.0f}" for column in ("first makespan", "first cleaning")),
        ]

    return table(header, [line(policy, rows) for policy, rows in results.items()])


def main() -> None:
    """Runs each policy on each seed, and prints the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=1, help="each has its own orders and upsets")
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--days", type=int, default=28)
    parser.add_argument("--lots", type=int, default=100, help="the plant makes about 25 a week")
    parser.add_argument("--load", type=float, default=0.85, help="the share of those lots that is ordered")
    parser.add_argument("--margins", nargs="*", default=["0", "8h", "24h"], help="durations")
    parser.add_argument("--no-robust", action="store_true")
    add_search_arguments(parser)
    parser.set_defaults(iterations=6, first_iterations=100)
    parser.add_argument("--results", type=Path, help="a CSV file that keeps the runs, to carry on later")
    given = parser.parse_args()
    policies = {f"margin {margin}": (margin, False) for margin in given.margins}
    if not given.no_robust:
        policies["robust"] = "0", True
    settings = {name: getattr(given, name) for name in ("days", "lots", "load", "iterations", "first_iterations")}
    kept = ResultFile(given.results)
    results: dict[str, list[Row]] = {name: [] for name in policies}
    with warm_cluster(given.workers, given.broker) as broker:
        for seed in range(given.first_seed, given.first_seed + given.seeds):
            for name, policy in policies.items():
                run = partial(run_policy, given, seed, *policy, broker)
                results[name].append(kept.result({"policy": name, "seed": seed, **settings}, run))
    book = f"{given.load:.0%} of {given.lots} synthetic lots"
    print(f"{book}, {given.days} days, the mean of {given.seeds} seeds, on {hardware()}\n")
    print(report(results))


if __name__ == "__main__":
    main()
