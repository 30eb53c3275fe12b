"""The expected late orders of a robust plan against those of the ordinary plan, at the same budget.

python -m benchmarks.robust PROBLEM [--time-limit 30 | --iterations N] [--time-spread 0.1] [--seeds 3]

Both plans are judged by `chances`, on samples that neither search has seen. The target is at most half.
"""

import argparse
import sys
from pathlib import Path
from statistics import fmean

import pharmsched
from benchmarks.common import hardware, table
from benchmarks.runs import finished, verify, warm_cluster

MOST_SHARE = 0.5
JUDGE_SEED = 1_000_003


def main() -> None:
    """Makes both plans for each seed, and prints the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problem", type=Path)
    parser.add_argument("--time-limit", type=float)
    parser.add_argument("--iterations", type=int)
    parser.add_argument("--time-spread", type=float, default=0.1)
    parser.add_argument("--breakdown", nargs=3, action="append", default=[], metavar=("MACHINE", "EVERY", "LASTS"))
    parser.add_argument("--samples", type=int, default=1000, help="for the judging")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--verify", type=Path, help="a second checker")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--broker")
    given = parser.parse_args()
    stops = [dict(zip(("resource", "every", "lasts"), one, strict=True)) for one in given.breakdown]
    kinds = {"ordinary": None, "robust": {"time_spread": given.time_spread, "breakdowns": stops}}
    late: dict[str, list[float]] = {name: [] for name in kinds}
    rows = []
    with warm_cluster(given.workers, given.broker) as broker:
        for seed in range(given.seeds):
            for name, risk in kinds.items():
                budget = {"time_limit": given.time_limit, "iterations": given.iterations, "seed": seed}
                plan = finished(pharmsched.solve(given.problem, robust=bool(risk), risk=risk, broker=broker, **budget))
                if given.verify:
                    verify(given.verify, given.problem, plan)
                chances = pharmsched.chances(
                    plan,
                    samples=given.samples,
                    time_spread=given.time_spread,
                    breakdowns=given.breakdown,
                    seed=JUDGE_SEED,
                )
                late[name].append(sum(1 - order.share for order in chances.orders))
                kpis = plan.schedule.kpis
                figures = kpis.late_jobs, kpis.makespan, kpis.setup_time, f"{plan.seconds:.1f}"
                rows.append([seed, name, f"{late[name][-1]:.2f}", f"{chances.all_on_time:.0%}", *figures])
    header = ["seed", "plan", "expected late", "all on time", "late as planned", "makespan", "setup time", "seconds"]
    print(f"{given.problem.stem}, times vary by {given.time_spread:.0%}, on {hardware()}\n\n{table(header, rows)}\n")
    ordinary, robust = fmean(late["ordinary"]), fmean(late["robust"])
    print(f"Expected late orders: {robust:.2f} against {ordinary:.2f}; the target is at most {MOST_SHARE:.0%} of that.")
    sys.exit(robust > MOST_SHARE * ordinary)


if __name__ == "__main__":
    main()
