"""Today's code carries on the runs that the release left unfinished. The plan may differ, but not for the worse."""

import csv
import json

import pytest

from orchestrator.inputs.params_file import read_params_file
from tests.released.stored import RELEASE, checked_score, copy_of, lost, read_json, succeeds
from tests.services import Samples


def resumed(out, broker):
    """Resume a copy, and see that it ends as the same run: with its options, settings and inputs."""
    stored = read_json(out / "run.json")
    assert stored["state"] == "running"
    succeeds("resume", out, "--broker", broker)
    manifest = read_json(out / "run.json")
    assert (manifest["state"], manifest["exit_code"]) == ("finished", 0)
    kept = {key: stored[key] for key in ("kind", "number", "started", "options", "settings", "inputs")}
    assert lost(kept, manifest) == []
    return out


def lost_from(name, out, file):
    return lost(read_json(RELEASE / name / file), read_json(out / file))


@pytest.mark.parametrize(
    "name", ["solve-by-time", "solve-by-time-early-build", "solve-by-iterations", "replan-by-iterations"]
)
def test_an_interrupted_search_ends_with_a_plan_that_is_no_worse(tmp_path, broker, name):
    out = resumed(copy_of(name, tmp_path), broker)
    assert checked_score(out) <= checked_score(RELEASE / name)
    assert lost_from(name, out, "problem.json") == []
    assert lost_from(name, out, "tables.json") == []
    if name.startswith("replan"):
        assert lost_from(name, out, "replan.json") == []


def test_a_killed_search_with_no_time_left_gives_the_plan_of_its_checkpoint(tmp_path, broker):
    """Here no search can hide that a checkpoint was dropped or misread."""
    out = copy_of("solve-by-time", tmp_path)
    for name in ("problem.json", "schedule.json", "sequence.json", "tables.json"):
        (out / name).unlink()
    path = out / "run.d/1/searches/solve.json"
    checkpoint = read_json(path)
    path.write_text(json.dumps({**checkpoint, "seconds": 3600}))
    first, *_, best = [tuple(score) for _, _, score in checkpoint["history"]]
    assert checked_score(resumed(out, broker)) <= best < first
    metrics = Samples((out / "metrics.prom").read_text())
    assert metrics("runs_total", outcome="interrupted") == 1
    assert metrics("runs_total", outcome="succeeded") == 1


def test_an_interrupted_choice_of_orders_keeps_its_horizon_and_every_order(tmp_path, broker):
    stored = read_json(RELEASE / "solve-with-horizon/problem.json")
    out = resumed(copy_of("solve-with-horizon", tmp_path), broker)
    checked_score(out)
    problem = read_json(out / "problem.json")

    def orders(problem):
        return {job["id"] for job in problem["jobs"]} | {entry["job"]["id"] for entry in problem.get("postponed", ())}

    assert orders(problem) == orders(stored)
    assert len(problem["jobs"]) >= len(stored["jobs"])
    assert read_json(out / "schedule.json")["kpis"]["makespan"] <= read_json(out / "run.json")["settings"]["horizon"]


def test_an_interrupted_night_ends_with_every_plan_and_its_risk(tmp_path, broker):
    out = resumed(copy_of("night", tmp_path), broker)
    names = {"base", "blender-down", "second-blister"}
    for name in names:
        assert checked_score(out / name) <= checked_score(RELEASE / "night" / name)
        assert lost_from("night", out, f"{name}/problem.json") == []
    with (out / "comparison.csv").open(encoding="utf-8-sig") as file:
        assert {row["scenario"] for row in csv.DictReader(file)} == names
    assert "P1" in (out / "risk.csv").read_text()


def test_an_interrupted_tuning_keeps_its_measurements_and_ends_with_settings(tmp_path, broker):
    out = copy_of("tuning", tmp_path)
    (out / "params.toml").unlink()
    resumed(out, broker)
    for series in ("defaults", "trial-1", "trial-2"):
        assert lost_from("tuning", out, f"run.d/1/records/{series}.json") == []
    assert read_params_file(out / "params.toml")
    assert "Unfinished" not in (out / "params.toml").read_text()
