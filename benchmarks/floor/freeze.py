"""What a freeze holds after a day of 8% noise in which four steps did not start, on the synthetic example plant.

python -m benchmarks.floor.freeze [--seeds 3] [--lots 60] [--prices default 0]

Frozen steps must keep their machine and their order, and max tardiness should be near that with no freeze.
"""

import argparse
import tempfile
from collections.abc import Collection
from itertools import product
from pathlib import Path

import pharmsched
from benchmarks.common import hardware, table
from benchmarks.floor.arguments import DEFAULT, add_search_arguments, price_argument
from benchmarks.floor.files import when, write_actuals, write_plant
from benchmarks.floor.shop import Floor
from benchmarks.floor.upsets import morning_of, only_noise
from benchmarks.runs import finished, warm_cluster
from orchestrator.example import example_tables
from orchestrator.example.site import DAY
from pharmsched import Plan
from solvers.model.reference import has_moved

NOISE = 0.08
NOT_STARTED = 4
NOW = morning_of(1)


def after_a_day(plan: Plan, seed: int) -> Floor:
    """The floor on the second morning. The last steps that were to start by then have not."""
    due_to_start = sorted((run for run in plan.schedule.operations if run.start < NOW), key=lambda run: run.start)
    floor = Floor(plan, only_noise(seed, NOISE))
    floor.follow(plan, held_back={run.id for run in due_to_start[-NOT_STARTED:]})
    floor.work_until(NOW)
    return floor


def out_of_place(old: Plan, new: Plan, frozen: Collection[str]) -> int:
    """How many frozen steps are on another machine, or behind a step that was not in front of them."""
    planned = old.schedule.by_id()
    ahead = [run for run in new.schedule.operations if run.start >= NOW]
    count = 0
    for run in ahead:
        if run.id in frozen:
            was = planned[run.id]
            in_front = (
                planned[other.id] for other in ahead if other.machine == run.machine and other.start < run.start
            )
            is_overtaken = any(other.machine != was.machine or other.start > was.start for other in in_front)
            count += run.machine != was.machine or is_overtaken
    return count


def main() -> None:
    """Replans each seed's second morning with a freeze of a day and with none, and prints the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--lots", type=int, default=60)
    parser.add_argument("--prices", nargs="+", default=[DEFAULT, "0"], help="durations")
    add_search_arguments(parser)
    given = parser.parse_args()
    rows = []
    with warm_cluster(given.workers, given.broker) as broker, tempfile.TemporaryDirectory() as scratch:
        for seed in range(1, given.seeds + 1):
            folder = Path(scratch, f"plan-{seed}")
            plant = write_plant(example_tables(seed, given.lots, basic=True), Path(scratch, "plant"))
            old = finished(pharmsched.solve(plant, iterations=given.first_iterations, broker=broker, out=folder))
            planned = old.schedule.by_id()
            floor = after_a_day(old, seed)
            actuals = write_actuals(Path(scratch, "actuals.csv"), floor, old, 0)
            frozen = {name for name, run in planned.items() if run.start < NOW + DAY and name not in floor.runs}
            for price, freeze in product(given.prices, ("24h", "0")):
                search = {
                    "freeze": freeze,
                    "move_price": price_argument(price),
                    "iterations": given.iterations,
                    "broker": broker,
                }
                new = finished(pharmsched.replan(folder, now=when(old, NOW), actuals=actuals, **search))
                moved = sum(has_moved(planned[run.id], run) for run in new.schedule.operations if run.id in frozen)
                kpis = new.schedule.kpis
                counts = len(frozen), out_of_place(old, new, frozen), moved
                rows.append([seed, price, freeze, *counts, kpis.max_tardiness, kpis.total_tardiness])
    header = ["seed", "price", "freeze", "steps of the next 24 h", "other machine or order", "moved"]
    print(f"{given.lots} synthetic lots, on {hardware()}\n")
    print(table([*header, "max tardiness", "total tardiness"], rows))


if __name__ == "__main__":
    main()
