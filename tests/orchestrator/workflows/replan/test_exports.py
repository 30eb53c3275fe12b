"""The synthetic plant, rolled on by nothing but exports of its open orders and its work in progress."""

from random import Random

import pytest
from msgspec.structs import replace

from orchestrator.clock import clock_of
from orchestrator.example import example_tables
from orchestrator.inputs.tables.model import DowntimeRow
from orchestrator.inputs.tables.wip_model import WipRow
from orchestrator.inputs.tables.write import csv_files
from solvers.preprocessing.working_hours import length, spans, within
from tests.orchestrator.workflows.replan.helpers import replanned, solved


def saved(tables, path):
    path.mkdir(exist_ok=True)
    for name, data in csv_files(tables).items():
        (path / name).write_bytes(data)
    return path


def export(tables, plan, now, finished):
    """The tables of a floor that has followed the plan. `finished` gathers the ends of whole lots."""
    placed = plan.schedule.by_id()

    def local(minute):
        return clock_of(plan.problem).local(minute).replace(tzinfo=None)

    rows = []
    for job in plan.problem.jobs:
        runs = [placed[op.id] for op in job.operations]
        if (end := max(run.end for run in runs)) <= now:
            finished[job.id] = local(end)
            continue
        for run in (run for run in runs if run.start < now):
            row = WipRow(job.id, run.id.removeprefix(f"{job.id}."), run.machine)
            left = length(within(spans(run.segments), now, run.end))
            rows.append(replace(row, remaining=left) if left else replace(row, end=local(run.end)))
    orders = tuple(row for row in tables.orders if row.order not in finished)
    rows += (WipRow(name, end=finished[name]) for name in finished if any(name in row.needs for row in orders))
    settings = replace(tables.settings, start=local(now))
    return replace(tables, settings=settings, orders=orders, work_in_progress=tuple(rows))


def open_steps(plan):
    now = plan.problem.history.now if plan.problem.history else 0
    return {run.id for run in plan.schedule.operations if run.start >= now}


@pytest.mark.parametrize("seed", [1])
def test_a_first_plan_and_a_replan_leave_the_same_work_to_do(tmp_path, seed):
    random = Random(seed)
    tables = example_tables(seed, lots=6, basic=True)
    start = tables.settings.start
    away = (DowntimeRow((row.tool,), start.replace(day=13), start.replace(day=15), copies=1) for row in tables.tools)
    tables = replace(tables, downtime=(*tables.downtime, *away))
    plan = solved(saved(tables, tmp_path / "plant"), tmp_path / "plan")
    finished = {}
    now = 0
    for _ in range(3):
        now += random.randint(1, plan.schedule.kpis.makespan // 4)
        to_do = {run.id for run in plan.schedule.operations if run.start >= now}
        past = {run.id: run.end for run in plan.schedule.operations if run.end <= now}
        today = saved(export(tables, plan, now, finished), tmp_path / "plant")
        first = solved(today, tmp_path / "first")
        plan = replanned(tmp_path / "plan", now, plant=today)
        assert open_steps(first) == open_steps(plan) == to_do
        assert all(run.end == past.get(run.id, run.end) for run in plan.schedule.operations)
