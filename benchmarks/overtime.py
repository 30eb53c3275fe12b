"""The search over choices of shifts, against the same search with no overtime and with all of it.

"All overtime" takes the option with the most hours of each choice, and the cheapest where the hours are equal.
"""

import argparse
from pathlib import Path
from statistics import mean

from benchmarks.common import hardware, table
from benchmarks.runs import finished, warm_cluster
from orchestrator.api import load_problem, solve
from orchestrator.planning.shifts.offers import Offers
from solvers.model.choices import with_chosen
from solvers.model.limits import MAX_MINUTES

HEADER = ("shifts", "mean max tardiness", "by seed", "mean late orders", "mean cost", "by seed")


def main() -> None:
    """Makes the plans, and prints the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problem", type=Path, help="a problem with choices")
    parser.add_argument("--seconds", type=float, default=30, help="for each search")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--workers", type=int, default=2)
    options = parser.parse_args()
    problem = load_problem(options.problem)
    offers = Offers(problem, None)
    variants = {
        "no overtime": with_chosen(problem, offers.cheapest),
        "all overtime": with_chosen(problem, offers.fullest(offers.cheapest, MAX_MINUTES)),
        "chosen by the search": problem,
    }
    rows = []
    with warm_cluster(options.workers, None) as broker:
        for name, variant in variants.items():
            plans = (solve(variant, time_limit=options.seconds, seed=n, broker=broker) for n in range(options.seeds))
            kpis = [finished(plan).open_kpis for plan in plans]
            late = f"{mean(one.late_jobs for one in kpis):.1f}"
            tardiness = _mean_and_each([one.max_tardiness for one in kpis])
            rows.append([name, *tardiness, late, *_mean_and_each([one.shift_cost or 0 for one in kpis])])
    print(f"{options.problem.stem}, {options.seconds:g} s, {options.workers} workers on {hardware()}\n")
    print(table(HEADER, rows))


def _mean_and_each(values: list[int]) -> tuple[str, str]:
    return f"{mean(values):,.0f}", ", ".join(map(str, values))


if __name__ == "__main__":
    main()
