"""The commands as a user runs them."""

import json
import signal
import subprocess
import sys

import pytest

from orchestrator.cli.solve import solve
from orchestrator.example import example_plant
from orchestrator.planning.strategies import STRATEGIES
from solvers.model.problem import Machine, Problem
from tests.builders import COMMAND, kpis_in, lot, run, save


@pytest.fixture
def small(tmp_path):
    return save(Problem((Machine("m"),), (lot("a", {"m": 5}),)), tmp_path / "small.json")


def test_from_example_to_checked_plan_on_embedded_workers(tmp_path):
    assert run("example", "plant.json", "--lots", 6, cwd=tmp_path).returncode == 0
    assert "synthetic" in json.loads((tmp_path / "plant.json").read_text())["name"].lower()
    solved = run("solve", "plant.json", "--out", "plan", "--time-limit", 1, cwd=tmp_path)
    assert solved.returncode == 0, solved.stderr
    for word in ("dispensing", "counting", "manufacturing", "packaging", "whole plant", "list", "lead time"):
        assert word in solved.stdout
    assert "\x1b" not in solved.stderr
    assert run("check", "plan/problem.json", "plan/schedule.json", cwd=tmp_path).returncode == 0


def test_check_fails_a_broken_schedule(tmp_path, small):
    runs = [{"id": "a.0", "machine": "m", "segments": [{"start": 0, "end": 4}]}]
    (tmp_path / "s.json").write_text(json.dumps({"format": "pharmsched-schedule/1", "operations": runs}))
    result = run("check", small, tmp_path / "s.json")
    assert result.returncode == 1
    assert "a.0" in result.stdout


def test_a_job_shop_text_file(tmp_path, broker):
    (tmp_path / "shop.txt").write_text("2 2\n0 3 1 2\n1 4 0 1\n")
    assert run("solve", tmp_path / "shop.txt", "--out", tmp_path, "--iterations", 1, "--broker", broker).returncode == 0
    assert kpis_in(tmp_path)["makespan"] == 6


def test_a_missed_deadline_names_the_rivals(tmp_path, broker):
    jobs = tuple(lot(name, {"m": 50}, deadline=70) for name in ("tender", "recall"))
    path = save(Problem((Machine("m"),), jobs), tmp_path / "p.json")
    result = run("solve", path, "--out", tmp_path, "--iterations", 1, "--broker", broker)
    assert (result.returncode, kpis_in(tmp_path)["deadline_overrun"]) == (3, 30)
    assert "tender" in result.stderr
    assert "recall" in result.stderr


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--strategy", "rolout"], "did you mean 'rollout'"),
        (["--time-limit", "nan"], "time limit"),
        (["--iterations", "-1"], "iterations"),
        (["--workers", "0"], "workers"),
        (["--params", "missing.toml"], "missing.toml"),
        (["--out", "small.json/plan"], "not a folder"),
    ],
)
def test_bad_options_overwrite_nothing(tmp_path, small, words, cause):
    (tmp_path / "schedule.json").write_text("last week")
    result = run("solve", small, "--out", tmp_path, *words, cwd=tmp_path)
    assert (result.returncode, (tmp_path / "schedule.json").read_text()) == (2, "last week")
    assert cause in result.stderr
    assert "Traceback" not in result.stderr


def test_a_problem_that_cannot_be_scheduled_leaves_no_folder(tmp_path, broker):
    path = save(
        Problem((Machine("\x1b[2Jcoater", run_crew=1),), (lot("a", {"\x1b[2Jcoater": 5}),)), tmp_path / "p.json"
    )
    result = run("solve", path, "--out", tmp_path / "plan", "--broker", broker)
    assert (result.returncode, (tmp_path / "plan").exists()) == (2, False)
    assert "coater" in result.stderr
    assert "\x1b" not in result.stderr


def test_example_does_not_replace_a_file(small):
    before = small.read_bytes()
    assert (run("example", small).returncode, small.read_bytes()) == (2, before)


def test_ctrl_c_writes_the_best_plan_so_far(tmp_path, broker):
    path = save(example_plant(lots=30, basic=True), tmp_path / "p.json")
    words = [COMMAND, "solve", path, "--out", tmp_path, "--time-limit", "600", "--broker", broker]
    with subprocess.Popen(words, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL, text=True) as process:
        next(line for line in process.stderr if "makespan" in line)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130
    assert run("check", path, tmp_path / "schedule.json").returncode == 0


def test_help_loads_nothing_heavy():
    script = "import sys, orchestrator.cli.main; print(sorted({'numpy', 'celery', 'redis', 'rich'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "[]\n"


def test_help_names_every_strategy():
    (option,) = (option for option in solve.params if option.name == "strategy")
    assert [line.partition(":")[0] for line in option.help.splitlines() if ": " in line] == list(STRATEGIES)
