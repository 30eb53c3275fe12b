"""The command, on real workers."""

import csv
import json
from datetime import timedelta

import pytest
from click.testing import CliRunner
from msgspec.structs import replace

from orchestrator.cli.main import main
from orchestrator.clock import clock_of, time_text
from orchestrator.example import example_tables
from orchestrator.files import DiskFailure, write_files
from orchestrator.inputs.plan_folder import read_plan_folder
from orchestrator.inputs.tables.write import csv_files
from orchestrator.workflows.replan.records import read_old_plan
from solvers.checker import check
from solvers.model.problem import Machine, Problem
from tests.builders import lot
from tests.orchestrator.workflows.replan.helpers import solved

DAY = 24 * 60


@pytest.fixture
def command(broker):
    def run(*words, codes=(0,)):
        searching = ["--broker", broker] + ["--iterations", "1"] * (words[0] != "resume")
        result = CliRunner().invoke(main, [*map(str, words), *(searching if words[0] != "adherence" else ())])
        assert result.exit_code in codes, result.output
        return result.output

    return run


def placed_in(folder):
    problem, schedule = read_plan_folder(folder)
    return problem, schedule.by_id(), schedule


@pytest.mark.slow
def test_the_example_plant_rolls_through_four_weeks(tmp_path, command):
    tables = example_tables(lots=8, basic=True)
    write_files(tmp_path / "plant", csv_files(tables))
    command("solve", tmp_path / "plant", "--out", tmp_path / "0")
    problem, old, _ = placed_in(tmp_path / "0")
    clock, orders = clock_of(problem), list(tables.orders)
    bulk, *packs = (row for row in tables.orders if row.order == "B001" or "B001" in row.needs)

    def export(now, tag, **dates):
        """A bulk lot with its packs joins, and what is finished leaves."""
        orders.append(replace(bulk, order=f"B{tag}", release=dates.get("release")))
        orders.extend(replace(p, order=f"{tag}{p.order}", needs=(f"B{tag}",), **dates) for p in packs)
        done = {job.id for job in problem.jobs if all(old[op.id].end <= now for op in job.operations)}
        rows = tuple(row for row in orders if row.order not in done)
        write_files(tmp_path, {"orders.csv": csv_files(replace(tables, orders=rows))["orders.csv"]})
        return "--orders", tmp_path / "orders.csv"

    def local(minute):
        return clock.local(minute).replace(tzinfo=None)

    resumable = {machine.id for machine in problem.machines if machine.resumable}
    hit = next(run for run in old.values() if run.machine in resumable and run.start > DAY and run.end > run.start + 60)
    broke = hit.start + 30
    (tmp_path / "down.csv").write_text(f"resource,from,to\n{hit.machine},{local(broke)},{local(broke + DAY)}\n")
    urgent_by = 12 * DAY
    steps = [
        (broke + 10, lambda now: ("--downtime", tmp_path / "down.csv")),
        (7 * DAY, lambda now: export(now, "W2", release=local(now + 7 * DAY), due=local(now + 13 * DAY))),
        (8 * DAY, lambda now: export(now, "RUSH", due=None, deadline=local(urgent_by) + timedelta(hours=6))),
        (14 * DAY, lambda now: export(now, "W3", release=local(now + 7 * DAY), due=local(now + 13 * DAY))),
        (21 * DAY, lambda now: ("--freeze", "24h")),
        (28 * DAY, lambda now: ()),
    ]
    for number, (now, extra) in enumerate(steps, 1):
        options = extra(now)
        command(
            "replan",
            tmp_path / str(number - 1),
            "--now",
            time_text(clock, now),
            *options,
            "--out",
            tmp_path / str(number),
        )
        problem, new, schedule = placed_in(folder := tmp_path / str(number))
        assert clock_of(problem) == clock
        assert check(replace(problem, history=None), schedule) == []
        cutoff = now + DAY * ("--freeze" in options)
        archived = {run.id: run for order in read_old_plan(folder).archived.values() for run in order.runs}
        for name, run in old.items():
            if run.start < cutoff and (number, name) != (1, hit.id) and not (number == 1 and run.start >= broke):
                assert (archived | new)[name] == run
        assert all(run.start >= now for name, run in new.items() if name not in old or old[name].start >= now)
        with (tmp_path / str(number) / "moves.csv").open(encoding="utf-8-sig") as file:
            listed = {row["operation"] for row in csv.DictReader(file) if row["extent"] or row["change"] == "new"}
        spans = [{name: (run.machine, run.start, run.end) for name, run in own.items()} for own in (old, new)]
        assert listed == {name for name in new if spans[0].get(name) != spans[1][name]}
        old = new
    assert archived[hit.id].start == hit.start
    assert archived[hit.id].end > broke + DAY
    last = read_old_plan(folder)
    assert sorted([*(job.id for job in problem.jobs), *last.archived]) == sorted(row.order for row in orders)
    assert schedule.kpis.deadline_overrun == 0
    assert 21 * DAY < schedule.kpis.makespan <= 28 * DAY
    assert [outage.resource for batch in last.batches for outage in batch.outages] == [hit.machine]


@pytest.fixture
def plan(tmp_path):
    jobs = tuple(lot(name, {"m": 100}, due=100 * number, priority=-number) for number, name in enumerate("abc", 1))
    solved(Problem((Machine("m"),), jobs), tmp_path / "plan")
    return tmp_path / "plan"


def test_an_error_in_place_leaves_the_old_plan_as_it_was(plan, command, tmp_path):
    before = {path: path.read_bytes() for path in plan.rglob("*")}
    (tmp_path / "pins.csv").write_text("operation,start\nb.0,150\nc.0,160\n")
    assert "c.0" in command("replan", plan, "--now", 50, "--pins", tmp_path / "pins.csv", "--out", plan, codes=(2,))
    assert {path: path.read_bytes() for path in plan.rglob("*")} == before


def test_a_replan_in_place_resumes_after_a_full_disk(plan, command, tmp_path, monkeypatch):
    def full(*_):
        raise DiskFailure("no room")

    (tmp_path / "actuals.csv").write_text("operation,start\na.0,20\n")
    with monkeypatch.context() as patch:
        patch.setattr("orchestrator.reports.folder.write_files", full)
        command("replan", plan, "--now", 50, "--actuals", tmp_path / "actuals.csv", "--out", plan, codes=(1,))
    assert placed_in(plan)[1]["a.0"].start == 0
    (tmp_path / "actuals.csv").unlink()
    assert "2 of 3 open operations have slid" in command("resume", plan)
    assert "What moved" in (plan / "report.html").read_text()


def test_a_horizon_postpones_only_what_has_not_started_until_the_next_replan(plan, command, tmp_path):
    command("replan", plan, "--now", 150, "--horizon", "10 min", "--out", plan)
    assert [entry["job"]["id"] for entry in json.loads((plan / "problem.json").read_text())["postponed"]] == ["c"]
    assert "c.0,c,postponed" in (plan / "moves.csv").read_text()
    assert "taken in again: c." in command("replan", plan, "--now", 250, "--out", plan)
    assert placed_in(plan)[1]["c.0"].start == 250
    command("solve", plan / "problem.json", "--out", plan)
    assert not (plan / "moves.csv").exists()
