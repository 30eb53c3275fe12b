"""Today's code still offers all that the release did. It may offer more, but arguments and fields only at the end."""

import pytest

from orchestrator.planning.options import Options
from tests.builders import COMMAND
from tests.released import surface
from tests.released.stored import RELEASE, read_json, succeeds
from tests.services import Background, get

RELEASED = read_json(RELEASE / "surface.json")


def assert_old_calls_work(released, today):
    assert today[: len(released)] == released
    required = [argument for argument in today[len(released) :] if argument != "*" and "=" not in argument]
    assert required == []


@pytest.mark.parametrize("name", RELEASED["commands"])
def test_a_command_keeps_its_arguments_and_flags(name):
    released = RELEASED["commands"][name]
    today = surface.commands()[name]
    assert_old_calls_work(released["arguments"], today["arguments"])
    assert released["flags"].keys() <= today["flags"].keys()
    for flag, facts in today["flags"].items():
        assert set(released["flags"].get(flag, ["optional"])) <= set(facts), flag


@pytest.mark.parametrize("flag", ["-h", "--help"])
def test_help_keeps_its_flags(flag):
    assert "--out" in succeeds("solve", flag)


def test_every_strategy_is_accepted():
    assert [Options(strategy=name).strategy for name in RELEASED["strategies"]] == RELEASED["strategies"]


def test_every_key_of_a_params_file_remains():
    assert set(RELEASED["params"]) <= set(surface.params_keys())


@pytest.mark.parametrize("name", RELEASED["api"])
def test_a_name_of_the_api_keeps_its_arguments_and_members(name):
    released = RELEASED["api"][name]
    today = surface.python_api()[name]
    assert_old_calls_work(released["arguments"], today["arguments"])
    assert set(released["members"]) <= set(today["members"])
    assert set(released["caught_as"]) <= set(today["caught_as"])


def test_the_exporter_keeps_its_routes_metrics_and_labels(tmp_path, broker):
    # A plan's metrics have no samples, and so show no labels, until there is a plan.
    succeeds("solve", RELEASE / "inputs/plant", "--strategy", "edd", "--out", tmp_path / "plan", "--broker", broker)
    with Background([COMMAND, "metrics", "--broker", broker, "--port", 0], tmp_path / "log") as exporter:
        root = exporter.says(r"(http://127\.0\.0\.1:\d+)/metrics")[1]
        pages = {route: get(root + route) for route in RELEASED["routes"]}
    today = surface.metrics(pages["/metrics"])
    assert RELEASED["metrics"].keys() <= today.keys()
    for name, released in RELEASED["metrics"].items():
        assert today[name]["type"] == released["type"], name
        assert set(released["labels"]) <= set(today[name]["labels"]), name
