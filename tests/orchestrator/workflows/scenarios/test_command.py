"""Whole runs, on real workers."""

import csv
import json
import subprocess
import time
from pathlib import Path

import pytest
from click.testing import CliRunner

from orchestrator.cli.main import main
from orchestrator.inputs.plan_folder import read_plan_folder
from orchestrator.planning.planner import Planner
from solvers.errors import SystemFailure
from solvers.model.problem import History, Job, Machine, Operation, Problem, Worker
from solvers.model.schedule import Placement, Segment
from tests.builders import COMMAND, kpis_in, lines_with_shared_rooms, listed, lot

EXAMPLE = Path(__file__).parents[4] / "examples" / "night.toml"
SHOP = lines_with_shared_rooms(2, 8)
WHAT_IFS = """
[[scenario]]
name = "press1-down"
downtime = [{ resource = "press1", from = 100, to = 400 }]
[[scenario]]
name = "slow"
scale_times = 1.1
[[scenario]]
name = "=extra <b>press</b>"
add_machines = { machine = "press2", like = "press1" }
[[scenario]]
name = "same"
[risk]
samples = 10
"""


def command(*words):
    return CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False)


def rows(path, key):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return {row[key]: row for row in csv.DictReader(file)}


def results(out):
    return {path.relative_to(out): path.read_bytes() for path in (*out.glob("*.csv"), *out.glob("*/schedule.json"))}


def test_the_example_night(tmp_path, broker):
    result = command("scenarios", EXAMPLE, "--out", tmp_path, "--strategy", "edd", "--broker", broker)
    table = rows(tmp_path / "comparison.csv", "scenario")
    assert result.exit_code == 3 * any(row["deadline_overrun"] != "0" for row in table.values()), result.output
    assert len(table) == 9
    for name, row in table.items():
        _, schedule = read_plan_folder(tmp_path / name)
        assert int(row["makespan"]) == int(row["packaging.makespan"]) == schedule.kpis.makespan
    assert (table["late-packing"]["verdict"], table["blender-down"]["verdict"]) == ("better", "worse")
    assert "blender-down,007201,late" in (tmp_path / "changed_orders.csv").read_text()
    chances = rows(tmp_path / "risk.csv", "order")
    assert 0 < float(chances["007201"]["chance_on_time"]) < float(chances["007204"]["chance_on_time"])
    assert command("resume", tmp_path).exit_code == result.exit_code


@pytest.mark.slow
def test_a_killed_run_on_one_worker_resumes_to_the_results_of_an_undisturbed_one(scenario_file, tmp_path, broker):
    file, whole, killed = scenario_file(WHAT_IFS, SHOP), tmp_path / "whole", tmp_path / "killed"
    assert command("scenarios", file, "--out", whole, "--iterations", 4, "--broker", broker).exit_code == 0
    words = [COMMAND, "scenarios", file, "--out", killed, "--iterations", "4", "--workers", "1"]
    with subprocess.Popen(words, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None and not any(killed.glob("run.d/1/searches/plan-2-round-1*")):
            time.sleep(0.005)
        process.kill()
    assert json.loads((killed / "run.json").read_text())["state"] == "running"
    file.unlink()
    assert command("resume", killed, "--broker", broker).exit_code == 0
    assert results(killed) == results(whole)

    table = rows(whole / "comparison.csv", "scenario")
    assert {name: row["verdict"] for name, row in table.items()} == {
        "'=extra <b>press</b>": "better",
        "base": "base",
        "same": "same",
        "slow": "worse",
        "press1-down": "worse",
    }
    assert (whole / "same" / "schedule.json").read_bytes() == (whole / "base" / "schedule.json").read_bytes()
    page = (whole / "comparison.html").read_text()
    assert "<b>press</b>" not in page
    assert 'href="%3Dextra%20_b_press__b_/report.html"' in page
    assert (whole / "=extra _b_press__b_" / "report.html").exists()


def test_plans_are_written_early_and_a_stopped_run_says_that_it_is_unfinished(scenario_file, tmp_path, broker):
    out = tmp_path / "out"
    words = [
        COMMAND,
        "scenarios",
        scenario_file(WHAT_IFS, SHOP),
        "--out",
        out,
        "--total-time",
        "8h",
        "--broker",
        broker,
    ]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as process:
        while process.poll() is None and not (out / "comparison.csv").exists():
            time.sleep(0.02)
        early = list(out.glob("*/schedule.json"))
        process.terminate()
        assert "pharmsched resume" in process.communicate(timeout=60)[0]
    assert (process.returncode, len(early)) == (130, 5)
    assert {row["final"] for row in rows(out / "comparison.csv", "scenario").values()} == {"no"}
    assert "The run has not finished" in (out / "comparison.html").read_text()


def test_scenarios_that_fail_do_not_stop_the_others(scenario_file, tmp_path, broker, monkeypatch):
    search = Planner.search

    async def crashing(planner, *arguments):
        if planner.finish().problem.name == "crash":
            raise SystemFailure("Task 7 failed 3 times")
        await search(planner, *arguments)

    monkeypatch.setattr(Planner, "search", crashing)
    jobs = tuple(lot(f"L{n}", {"m": 40 + n}, family=f"F{n % 2}", due=50 * n) for n in range(4))
    plant = Problem((Machine("m", major_clean=9, run_crew=1),), jobs, (Worker("w", ("m",), ((0, 250),)),))
    text = """scenario = [
      { name = "no room", scale_times = 2 },
      { name = "crash", scale_cleaning = 2 },
      { name = "fine", scale_times = 0.5 }
    ]"""
    out = tmp_path / "out"
    result = command("scenarios", scenario_file(text, plant), "--out", out, "--total-time", "2s", "--broker", broker)
    table = rows(out / "comparison.csv", "scenario")
    assert result.exit_code == 1
    assert [(name, row["rank"]) for name, row in table.items()] == [
        ("fine", "1"),
        ("base", "2"),
        ("no room", ""),
        ("crash", ""),
    ]
    assert "fits into the workers' shifts" in table["no room"]["failure"]
    assert 'runs_total{command="scenarios",outcome="failed"} 1' in (out / "metrics.prom").read_text()
    assert "Scenario 'crash' failed: Task 7" in result.stderr


def test_a_missed_deadline_gives_exit_3_and_a_mistake_writes_nothing(scenario_file, tmp_path, broker):
    plant, out = Problem((Machine("m"),), (lot("a", {"m": 100}, deadline=100),)), tmp_path / "out"
    options = "--out", out, "--strategy", "edd", "--broker", broker
    assert (
        command("scenarios", scenario_file("scenario = { name = 'x', scale_times = 0 }", plant), *options).exit_code
        == 2
    )
    file = scenario_file("scenario = { name = 'x', scale_times = 1.1 }", plant)
    assert "x: process times +10%" in command("scenarios", file, "--check", *options).stdout
    assert not out.exists()
    assert command("scenarios", file, *options).exit_code == 3
    assert (kpis_in(out / "base")["deadline_overrun"], kpis_in(out / "x")["deadline_overrun"]) == (0, 10)


def test_a_history_stays_as_it_is_and_a_pin_can_slip_in_the_samples(scenario_file, tmp_path, broker):
    pinned = Job("next", (Operation("next.0", {"m": 100}, pinned_start=200),), due=400)
    done = Placement(id="done.0", machine="m", segments=(Segment(0, 100),))
    jobs = lot("done", {"m": 100}, due=50), lot("open", {"m": 100}, due=200), pinned
    plant, out = Problem((Machine("m"),), jobs, history=History(100, (done,))), tmp_path / "out"
    text = """scenario = [{ name = 'more', scale_demand = 2 },
      { name = 'm2', add_machines = { machine = 'n', like = 'm' } }]
    risk = { samples = 30 }"""
    result = command("scenarios", scenario_file(text, plant), "--out", out, "--strategy", "edd", "--broker", broker)
    assert result.exit_code == 0, result.output
    problem, schedule = read_plan_folder(out / "more")
    assert (len(problem.jobs), schedule.operations[0]) == (5, done)
    chances = {order: float(row["chance_on_time"]) for order, row in rows(out / "risk.csv", "order").items()}
    assert 0 == chances["done"] < chances["open"] < chances["next"] == 1


def test_the_base_gains_from_a_scenarios_sequence(scenario_file, tmp_path, broker):
    """With no search, only the scenario's other due dates lead to the sequence with one clean."""
    jobs = tuple(lot(f"L{n}", {"m": 10}, family=f"F{n % 2}", due=1000 + n) for n in range(4))
    text = "scenario = [{ name = 'idle' }, { name = 'x', redate_orders = { order = 'L0|L2', due = 900 } }]"
    file, out = scenario_file(text, Problem((Machine("m", major_clean=50),), jobs)), tmp_path / "out"
    assert command("scenarios", file, "--out", out, "--strategy", "edd", "--broker", broker).exit_code == 0
    assert [kpis_in(out / name)["setup_time"] for name in ("base", "idle", "x")] == [50, 50, 50]


def test_a_worker_who_upsets_the_greedy_booking_of_crews_does_no_harm(scenario_file, tmp_path, broker):
    """With the helper the first lot starts at once, is handed to Ann, and keeps her from the second lot's only hour."""
    machines = Machine("a", run_crew=1), Machine("b", run_crew=1, closed=((100, 1000),))
    jobs = lot("first", {"a": 100}, due=300), lot("second", {"b": 50}, due=301)
    ann = Worker("ann", ("a", "b"), ((50, 100), (200, 300), (1000, 2000)))
    plant = Problem(machines, jobs, (ann,))
    text = """[[scenario]]
    name = "helper"
    add_workers = { worker = "bob", machines = "a" }
    add_shifts = { resource = "bob", from = 0, to = 50 }"""
    out = tmp_path / "out"
    assert (
        command(
            "scenarios", scenario_file(text, plant), "--out", out, "--strategy", "edd", "--broker", broker
        ).exit_code
        == 0
    )
    problem, schedule = read_plan_folder(out / "helper")
    assert listed(problem).kpis.late_jobs == 1
    assert (schedule.kpis.late_jobs, schedule.kpis.makespan) == (0, 300)
