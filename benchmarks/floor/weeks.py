"""Weeks of a simulated floor whose planner replans each working morning, through the API and a planner's files."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import pharmsched
from benchmarks.floor.files import OrderBook, when, write_actuals, write_downtime
from benchmarks.floor.shop import Floor
from benchmarks.floor.upsets import Stop, Upsets, is_working_day, morning_of
from benchmarks.runs import finished
from pharmsched import Plan
from solvers.model.reference import has_moved

# With no search, and at a price that no list schedule can make up for, a replan only repairs.
REPAIR_ONLY = {"strategy": "edd", "move_price": "1000h"}


class Morning(NamedTuple):
    """One replan.

    Attributes:
        day: Its day; 0 is the Monday of the first plan.
        plan: The new plan.
        open_steps: How many steps had not started, and are in both the old plan and the new.
        moved: How many of those changed machine or shifted by over two hours.
        lateness: The minutes by which each dated order is late: as delivered, or as planned if it is still open.
    """

    day: int
    plan: Plan
    open_steps: int
    moved: int
    lateness: dict[str, int]


@dataclass(frozen=True)
class Simulation:
    """A first plan and all that will upset it.

    Attributes:
        first: The plan that the floor starts with. It must have been made from the example's tables.
        upsets: The random draws.
        days: The day of the last replan, if that is a working day.
    """

    first: Plan
    upsets: Upsets
    days: int

    def mornings(
        self, policy: Mapping[str, Any], folder: Path, on_mondays: Mapping[str, Any] | None = None
    ) -> Iterator[Morning]:
        """Run the floor, and replan with the arguments in `policy`, and those `on_mondays`. `folder` gets the files."""
        plan = self.first
        upsets = self.upsets
        assert plan.tables is not None
        pharmsched.write_plan(plan, folder / "plan")
        floor = Floor(plan, upsets)
        book = OrderBook(plan.tables)
        machines = [machine.id for machine in plan.problem.machines]
        workers = [worker.id for worker in plan.problem.workers]
        delivered: dict[str, int] = {}
        done: set[str] = set()
        breakdowns: list[Stop] = []
        since = 0
        for day in range(1, self.days + 1):
            breakdowns += upsets.breakdowns_on(day - 1, machines)
            floor.work_until(morning_of(day), breakdowns)
            if not is_working_day(day):
                continue
            ends = _finished_orders(floor, plan)
            done.update(ends)
            delivered |= _lateness(plan, ends)
            book.replace_scrapped(floor.scrapped)
            if rush := upsets.rush_order_on(day):
                book.add(rush, day)
            stops = [*breakdowns, *upsets.absences_on(day, workers)]
            files = {
                "actuals": write_actuals(folder / "actuals.csv", floor, plan, since),
                "orders": book.write_export(folder / "orders.csv", done),
                "downtime": write_downtime(folder / "downtime.csv", stops, plan) if stops else None,
            }
            now = when(plan, floor.now)
            arguments = {**policy, **(on_mondays or {})} if day % 7 == 0 else policy
            new = finished(pharmsched.replan(folder / "plan", now=now, out=folder / "plan", **files, **arguments))
            old = plan.schedule.by_id()
            still_open = [run for run in new.schedule.operations if run.id in old and run.id not in floor.runs]
            moved = sum(has_moved(old[run.id], run) for run in still_open)
            yield Morning(day, new, len(still_open), moved, _lateness(new, _planned_ends(new)) | delivered)
            plan = new
            since = floor.now
            breakdowns = []
            floor.follow(plan)


def _finished_orders(floor: Floor, plan: Plan) -> dict[str, int]:
    """When the floor finished each order of the plan that it has finished."""
    ends = {step: run.end for step, run in floor.runs.items() if run.end is not None}
    jobs = (job for job in plan.problem.jobs if all(op.id in ends for op in job.operations))
    return {job.id: max(ends[op.id] for op in job.operations) for job in jobs}


def _planned_ends(plan: Plan) -> dict[str, int]:
    runs = plan.schedule.by_id()
    return {job.id: max(runs[op.id].end for op in job.operations) for job in plan.problem.jobs}


def _lateness(plan: Plan, ends: Mapping[str, int]) -> dict[str, int]:
    dates = {job.id: job.promised for job in plan.problem.jobs if job.promised is not None}
    return {order: max(0, end - dates[order]) for order, end in ends.items() if order in dates}
