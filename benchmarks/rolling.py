"""The time and the size of each morning's replan of the synthetic example plant, as its orders come and go.

python -m benchmarks.rolling [--replans 50]
"""

import argparse
import tempfile
import time
from dataclasses import replace as with_fields
from datetime import timedelta
from pathlib import Path

from msgspec.structs import replace

from benchmarks.common import hardware, table
from orchestrator.example import example_tables
from orchestrator.example.orders import LOTS_A_WEEK
from orchestrator.example.tables import START
from orchestrator.files import write_files
from orchestrator.inputs.tables.build import build_problem
from orchestrator.inputs.tables.model import PlantTables
from orchestrator.inputs.tables.write import csv_files
from orchestrator.planning.options import Options
from orchestrator.planning.plan import Plan
from orchestrator.planning.planner import Planner
from orchestrator.planning.progress import Progress
from orchestrator.reports.folder import write_plan
from orchestrator.workflows.replan.prepare import ReplanRequest, prepare
from orchestrator.workflows.replan.revision import Revision
from solvers.analysis.open_work import past_steps

DAY = 24 * 60
NOTICE = timedelta(days=7)  # an order is in the export from so long before its release
LIVE_FILES = ("problem.json", "schedule.json", "tables.json", "sequence.json", "replan.json")


def known_on(day: int, book: PlantTables) -> PlantTables:
    """The plant with the orders of the book that are known by this day. Finished ones are never taken off."""
    known = (row for row in book.orders if row.release and row.release <= START + timedelta(days=day) + NOTICE)
    return replace(book, orders=tuple(known))


def order_book(weeks: int, lots_a_week: int) -> PlantTables:
    """The example plant, with so many other lots and their packs released each Monday."""
    orders = []
    for week in range(weeks):
        later = timedelta(weeks=week)
        for row in example_tables(seed=week + 1, lots=lots_a_week, basic=True).orders:
            needs = tuple(f"{week}-{name}" for name in row.needs)
            due = row.due and row.due + later + NOTICE
            orders.append(
                replace(row, order=f"{week}-{row.order}", needs=needs, release=START + later, due=due, deadline=None)
            )
    return replace(example_tables(basic=True), orders=tuple(orders))


def replanned(request: ReplanRequest) -> Plan:
    """All of a replan in place but its search, whose time is the user's choice."""
    plant, baseline, _ = prepare(request, lambda _: None)
    planner = Planner(plant.problem, Options(strategy="edd"), Progress(), baseline.steadiness)
    revision = Revision(baseline, None)
    planner.offer(revision.start)
    plan = revision.revised(planner.finish())
    write_plan(plan, request.folder, plant.tables)
    return plan


def main() -> None:
    """Rolls the plant on, and prints a row for the first replan and for every seventh after it."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replans", type=int, default=50)
    parser.add_argument("--days", type=int, default=1, help="between two replans")
    parser.add_argument("--lots", type=int, default=LOTS_A_WEEK * 3 // 5, help="bulk lots a week")
    parser.add_argument("--no-archive", action="store_true")
    given = parser.parse_args()
    book = order_book(given.replans * given.days // 7 + 2, given.lots)
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "plan")
        first = known_on(0, book)
        write_plan(Planner(build_problem(first), Options(strategy="edd"), Progress()).finish(), folder, first)
        request = ReplanRequest(folder, "0", orders=Path(scratch, "orders.csv"), archives=not given.no_archive)
        replanned(with_fields(request, orders=None))  # loads the code that only a replan needs
        for number in range(1, given.replans + 1):
            day = number * given.days
            write_files(Path(scratch), {"orders.csv": csv_files(known_on(day, book))["orders.csv"]})
            started = time.process_time()
            plan = replanned(with_fields(request, now=str(day * DAY + 300)))
            seconds = time.process_time() - started
            past = len(past_steps(plan.problem))
            live = sum((folder / name).stat().st_size for name in LIVE_FILES)
            archive = sum(path.stat().st_size for path in folder.glob("archive.*"))
            if number % 7 == 1 or number == given.replans:
                steps = len(plan.schedule.operations) - past
                rows.append([number, steps, past, f"{seconds:.2f}", live // 1000, archive // 1000])
    header = ["replan", "open steps", "past steps", "CPU seconds without the search", "plan, kB", "archive, kB"]
    print(f"On {hardware()}\n\n{table(header, rows)}")


if __name__ == "__main__":
    main()
