"""What one step that ends 10 minutes late does to a synthetic plan with no late order.

python -m benchmarks.floor.slips [--lots 60] [--slips 6] [--prices default 0]

At the default price, at most 5% of the open steps may change machine or shift by over two hours.
"""

import argparse
import tempfile
from pathlib import Path
from random import Random

from msgspec.structs import replace

import pharmsched
from benchmarks.common import hardware, table
from benchmarks.floor.arguments import DEFAULT, add_search_arguments, price_argument
from benchmarks.floor.files import when, write_csv, write_plant
from benchmarks.runs import finished, warm_cluster
from orchestrator.example import example_tables
from orchestrator.example.site import DAY, HOUR
from orchestrator.inputs.tables.build import clock_for
from pharmsched import Placement, Plan
from solvers.model.reference import has_moved

SLIP = 10
SLIPS_WITHIN = 3 * DAY
MOST_MOVED = 0.05


def punctual_plan(folder: Path, seed: int, lots: int, iterations: int, broker: str) -> Plan:
    """Write a plan of the example in which an order that would be late is due at the close of its last day."""
    tables = example_tables(seed, lots, basic=True)
    plan = finished(pharmsched.solve(write_plant(tables, folder / "plant"), iterations=iterations, broker=broker))
    runs = plan.schedule.by_id()
    clock = clock_for(tables.settings)
    ends = {job.id: max(runs[op.id].end for op in job.operations) for job in plan.problem.jobs}
    closes = {order: clock.local(max(end, end // DAY * DAY + 22 * HOUR)) for order, end in ends.items()}
    orders = tuple(
        replace(row, due=max(row.due, closes[row.order].replace(tzinfo=None))) if row.due else row
        for row in tables.orders
    )
    plant = write_plant(replace(tables, orders=orders), folder / "plant")
    plan = finished(pharmsched.solve(plant, start=plan, iterations=iterations, broker=broker, out=folder / "plan"))
    if plan.schedule.kpis.late_jobs:
        raise SystemExit("The plan has late orders; give it more iterations.")
    return plan


def after_slip(
    folder: Path, old: Plan, late: Placement, price: str, iterations: int, broker: str
) -> tuple[Plan, float]:
    """The plan at the moment at which the run ends late, and the share of the open steps that it moves."""
    now = late.end + SLIP
    row = late.id, when(old, late.start), when(old, now)
    actuals = write_csv(folder / "actuals.csv", ("step", "start", "end"), [row])
    search = {"move_price": price_argument(price), "iterations": iterations, "broker": broker}
    new = finished(pharmsched.replan(folder / "plan", now=when(old, now), actuals=actuals, **search))
    planned = old.schedule.by_id()
    still_open = [run for run in new.schedule.operations if run.start >= now]
    return new, sum(has_moved(planned[run.id], run) for run in still_open) / len(still_open)


def main() -> None:
    """Lets several steps slip, one at a time, and prints what each price makes of it."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--lots", type=int, default=60, help="about 11 steps each")
    parser.add_argument("--slips", type=int, default=6)
    parser.add_argument("--prices", nargs="+", default=[DEFAULT, "0"], help="durations")
    add_search_arguments(parser)
    given = parser.parse_args()
    rows = []
    most = dict.fromkeys(given.prices, 0.0)
    with warm_cluster(given.workers, given.broker) as broker, tempfile.TemporaryDirectory() as scratch:
        old = punctual_plan(Path(scratch), given.seed, given.lots, given.first_iterations, broker)
        early = [run for run in old.schedule.operations if run.end < SLIPS_WITHIN]
        for late in Random(given.seed).sample(early, given.slips):
            for price in given.prices:
                new, share = after_slip(Path(scratch), old, late, price, given.iterations, broker)
                kpis = new.schedule.kpis
                rows.append([late.id, price, f"{share:.1%}", kpis.total_tardiness, kpis.makespan, kpis.setup_time])
                most[price] = max(most[price], share)
    kpis = old.schedule.kpis
    before = ["none", "", "", kpis.total_tardiness, kpis.makespan, kpis.setup_time]
    header = ["late step", "price", "open steps moved", "total tardiness", "makespan", "setup time"]
    print(f"{len(old.schedule.operations)} synthetic steps, on {hardware()}\n\n{table(header, [before, *rows])}\n")
    for price, share in most.items():
        print(f"At price {price}, a slip moves at most {share:.1%}.")
    print(f"The target for the default price is at most {MOST_MOVED:.0%}.")


if __name__ == "__main__":
    main()
