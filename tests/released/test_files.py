"""Today's code opens the released files whole, and works on from the released plans."""

import importlib
import pkgutil
import tomllib

import msgspec
import pytest

import orchestrator
from orchestrator import api
from orchestrator.inputs.params_file import read_params_file
from orchestrator.inputs.schedule_file import read_schedule_file
from orchestrator.inputs.tables.model import PlantTables
from tests.released.stored import RELEASE, as_json, checked_score, copy_of, lost, read_json, succeeds

RUNS = sorted(path.parent.name for path in RELEASE.glob("*/run.json"))


@pytest.fixture(scope="module")
def record_types():
    """Today's record for each format. It is found by its tag, so its class may move or be renamed."""
    found = {"pharmsched-tables/1": PlantTables}  # it has a field in place of a tag
    for module in pkgutil.walk_packages(orchestrator.__path__, "orchestrator."):
        for value in vars(importlib.import_module(module.name)).values():
            if isinstance(value, msgspec.StructMeta) and value.__struct_config__.tag_field == "format":
                found[value.__struct_config__.tag] = value
    return found


@pytest.mark.parametrize("name", RUNS)
def test_every_record_of_a_run_is_read_whole(name, record_types):
    """A decoder passes over a key that it does not know, so a renamed field would be lost in silence."""
    for path in (RELEASE / name).rglob("*.json"):
        stored = read_json(path)
        if stored["format"] not in ("pharmsched-problem/1", "pharmsched-schedule/1"):  # these have their own readers
            record = msgspec.json.decode(path.read_bytes(), type=record_types[stored["format"]])
            assert lost(stored, as_json(record)) == [], path


def test_every_problem_file_is_read_whole():
    for path in [RELEASE / "inputs/every-key.json", *RELEASE.rglob("problem.json")]:
        stored = read_json(path)
        del stored["format"]
        assert lost(stored, as_json(api.load_problem(path))) == [], path


def test_every_schedule_is_read_whole_and_is_still_valid():
    paths = list(RELEASE.rglob("schedule.json"))
    assert paths
    for path in paths:
        stored = read_json(path)
        plan = {"kpis": stored["kpis"], "operations": stored["operations"]}  # the other keys are never read back
        assert lost(plan, as_json(read_schedule_file(path))) == [], path
        assert "The schedule is valid" in succeeds("check", path.with_name("problem.json"), path)


@pytest.mark.parametrize("name", ["inputs/params.toml", "tuning/params.toml", "tuning/best-trial.toml"])
def test_a_params_file_is_read_whole(name):
    stored = tomllib.loads((RELEASE / name).read_text())
    del stored["format"]
    assert lost(stored, as_json(read_params_file(RELEASE / name))) == []


def test_the_tables_give_the_same_problem():
    assert api.load_problem(RELEASE / "inputs/plant") == api.load_problem(RELEASE / "plan/problem.json")


def test_the_scenario_file_is_accepted():
    output = succeeds("scenarios", RELEASE / "inputs/night.toml", "--check")
    assert "blender-down" in output
    assert "second-blister" in output


def test_an_order_of_a_plan_is_explained():
    assert "P1" in succeeds("explain", RELEASE / "plan", "P1")


def test_a_plan_is_replanned_with_new_orders_by_its_stored_tables(tmp_path, broker):
    orders = tmp_path / "orders.csv"
    orders.write_bytes((RELEASE / "inputs/plant/orders.csv").read_bytes() + b"B5,dolmira bulk,,,,,,,,\n")
    out = tmp_path / "new"
    search = ("--iterations", 0, "--broker", broker)
    succeeds("replan", copy_of("plan", tmp_path), "--now", 600, "--orders", orders, "--out", out, *search)
    checked_score(out)
    old_jobs = api.load_problem(RELEASE / "plan/problem.json").jobs
    new_jobs = api.load_problem(out / "problem.json").jobs
    assert {job.id for job in new_jobs} == {job.id for job in old_jobs} | {"B5"}


def test_a_replan_passes_on_its_actuals_breakdowns_and_pins(tmp_path, broker):
    old = copy_of("replan", tmp_path)
    out = tmp_path / "new"
    succeeds("replan", old, "--now", 240, "--iterations", 1, "--out", out, "--broker", broker)
    assert checked_score(out) <= checked_score(old)
    stored = read_json(old / "replan.json")
    assert all(stored[key] for key in ("reported", "outages", "pins"))
    assert lost(stored, read_json(out / "replan.json")) == ["$.now"]


@pytest.mark.parametrize("name", ["plan", "replan", "every-key"])
def test_a_finished_run_says_so(tmp_path, name):
    assert "has already finished, with exit code 0" in succeeds("resume", copy_of(name, tmp_path))
