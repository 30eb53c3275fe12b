"""`pharmsched tune` on real workers."""

import json
import re
import signal
import subprocess
import time

import pytest
from click.testing import CliRunner

from orchestrator.cli.main import main
from orchestrator.inputs.params_file import read_params_file
from solvers.model.params import Params
from solvers.model.problem import Machine, Problem
from tests.builders import COMMAND, kpis_in, lot, plain_shop, save


def command(*words):
    return CliRunner().invoke(main, list(map(str, words)))


def week(number):
    """Two families take turns by due date, and cleaning between them is dear: Delta needs a long interval."""
    jobs = tuple(lot(f"L{n}", {"m": 60 + number}, family="ab"[n % 2], due=10 + 30 * n) for n in range(12))
    return Problem((Machine("m", major_clean=300),), jobs)


def series_in(folder):
    return {path.stem: json.loads(path.read_text()) for path in folder.glob("run.d/1/records/[dt]*.json")}


def test_tuned_settings_load_and_give_a_better_plan(tmp_path, broker):
    weeks = [save(week(n), tmp_path / f"<b>week {n}.json") for n in range(4)]
    start, out = tmp_path / "start.toml", tmp_path / "out"
    start.write_text("delta_interval = 1\ntabu_tenure = 9\n")
    search = ("--strategy", "delta", "--broker", broker)
    result = command("tune", *weeks, "--trials", 4, "--out", out, "--params", start, *search)
    assert result.exit_code == 0, result.output
    assert "The tuned settings gain" in result.stdout
    assert "2 problems kept out" in result.stdout
    assert read_params_file(out / "params.toml").tabu_tenure == 9
    for name, params in (("old", start), ("new", out / "params.toml")):
        assert command("solve", weeks[3], "--out", tmp_path / name, "--params", params, *search).exit_code == 0
    assert kpis_in(tmp_path / "new")["max_tardiness"] < kpis_in(tmp_path / "old")["max_tardiness"]
    page = (out / "trials.html").read_text()
    assert "&lt;b&gt;week 3.json" in page
    assert page.count("<circle") == 4
    assert "already finished" in command("resume", out).stdout


def test_the_defaults_stay_where_every_search_finds_the_best_plan(tmp_path, broker):
    easy = save(Problem((Machine("m"),), (lot("a", {"m": 5}, due=9),)), tmp_path / "easy.json")
    result = command("tune", easy, "--trials", 2, "--time-limit", 20, "--out", tmp_path, "--broker", broker)
    assert result.exit_code == 0, result.output
    assert "34 to 42 searches of 20 s: about" in result.stderr
    assert "The defaults stay" in result.stdout
    assert read_params_file(tmp_path / "params.toml") == Params()


@pytest.mark.slow
def test_ctrl_c_writes_what_there_is_and_resume_ends_as_if_undisturbed(tmp_path, broker):
    shop, calm, out = save(plain_shop(1, 12, 8), tmp_path / "shop.json"), tmp_path / "calm", tmp_path / "out"
    words = ["tune", str(shop), "--trials", "6", "--runs", "3", "--iterations", "1"]
    out.mkdir()
    (out / "params.toml").write_text("tabu_tenure = 7\n")
    with subprocess.Popen([COMMAND, *words, "--out", out, "--workers", "1"], stdout=subprocess.PIPE) as process:
        while process.poll() is None and "trial-5" not in series_in(out):
            time.sleep(0.02)
        process.send_signal(signal.SIGINT)
        assert b"pharmsched resume" in process.stdout.read()
    assert process.returncode == 130
    assert "Unfinished" in (out / "trials.html").read_text()
    assert (out / "params.toml").read_text() == "tabu_tenure = 7\n"
    assert read_params_file(out / "best-trial.toml")
    done = sum(len(series["scores"]) for series in series_in(out).values())
    assert done >= 6

    assert command(*words, "--out", calm, "--broker", broker).exit_code == 0
    shop.unlink()
    resumed = command("resume", out, "--broker", broker)
    assert resumed.exit_code == 0, resumed.output
    most_left = int(re.search(r"(\d+) searches of", resumed.stderr)[1])
    assert most_left <= 3 + 6 * 3 + 24 - done
    assert series_in(out) == series_in(calm)
    for name in ("params.toml", "trials.html"):
        assert (out / name).read_text() == (calm / name).read_text()


def test_the_mistakes_of_all_inputs_are_named_before_anything_starts(tmp_path):
    good, copy = (save(week(0), tmp_path / name) for name in ("good.json", "copy.json"))
    empty = save(Problem((Machine("m"),), ()), tmp_path / "empty.json")
    crewless = save(Problem((Machine("m", run_crew=1),), (lot("a", {"m": 5}),)), tmp_path / "crewless.json")
    inputs = (good, tmp_path / "missing.json", copy, empty, crewless)
    result = command("tune", *inputs, "--trials", 0, "--time-limit", 0, "--out", tmp_path / "out")
    assert result.exit_code == 2
    for words in ("trials: expected", "time limit", "missing.json", "copy.json: is the same", "no orders", "crewless"):
        assert words in result.stderr
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("strategy", ["edd", "grasp"])
def test_a_strategy_with_nothing_to_tune_is_refused(tmp_path, broker, strategy):
    shop = save(plain_shop(0, 3, 3), tmp_path / "shop.json")
    result = command("tune", shop, "--strategy", strategy, "--out", tmp_path / "out", "--broker", broker)
    assert result.exit_code == 2
    assert "nothing to tune" in result.stderr
    assert not (tmp_path / "out").exists()
