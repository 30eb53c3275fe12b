"""The chances of any plan."""

import csv

import pytest
from click.testing import CliRunner

from orchestrator import api
from orchestrator.cli.main import main
from solvers.model.problem import Machine, Problem
from tests.builders import lot
from tests.orchestrator.workflows.replan.helpers import replanned, solved
from tests.random_problems import random_problem

LINE = Problem(
    (Machine("m", resumable=True),),
    (lot("past", {"m": 100}, due=50), lot("tight", {"m": 100}, due=200), lot("=safe", {"m": 100}, due=900)),
)


def command(*words):
    return CliRunner().invoke(main, ["chances", *map(str, words)])


def test_the_command_lists_the_open_orders_of_a_replan(tmp_path):
    solved(LINE, tmp_path)
    replanned(tmp_path, 100)
    result = command(tmp_path, "--samples", 100, "--time-spread", "20%", "--out", tmp_path / "risk")
    assert result.exit_code == 0, result.output
    assert [line.split()[0] for line in result.stdout.splitlines()[:3]] == ["order", "tight", "=safe"]
    assert "past" not in result.stdout.partition("Wrote")[0]
    with (tmp_path / "risk" / "risk.csv").open(encoding="utf-8-sig", newline="") as file:
        chances = {row["order"]: float(row["chance_on_time"]) for row in csv.DictReader(file)}
    assert chances == {"tight": pytest.approx(0.54, abs=0.12), "'=safe": 1, "past": 0}
    assert api.chances(tmp_path, samples=100, time_spread=0.2).all_on_time == chances["tight"]


def test_breakdowns_lower_the_chances(tmp_path):
    plan = solved(LINE, tmp_path)
    calm, shaky = (
        {one.job.id: one.share for one in api.chances(plan, samples=40, time_spread=0, breakdowns=stops).orders}
        for stops in ([], [("plant", "2h", "8h")])
    )
    assert calm == {"past": 0, "tight": 1, "=safe": 1}
    assert shaky["=safe"] < 0.8


@pytest.mark.parametrize("seed", range(10))
def test_with_nothing_uncertain_a_steady_plan_is_replayed_as_it_is(seed, tmp_path):
    makespan = solved(random_problem(seed), tmp_path).schedule.kpis.makespan
    replanned(tmp_path, makespan // 4)
    for one in api.chances(tmp_path, samples=1, time_spread=0).orders:
        assert one.median == one.planned


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--samples", 0], "samples: "),
        (["--time-spread", 15], "for a tenth of each time write 0.1"),
        (["--breakdown", "n", "5d", "1h"], "unknown machine or department 'n'"),
        (["--breakdown", "m", "5", "1h"], "less than an hour"),
    ],
)
def test_wrong_settings_are_refused(words, cause, tmp_path):
    solved(LINE, tmp_path)
    result = command(tmp_path, *words, "--out", tmp_path / "risk")
    assert (result.exit_code, cause in result.stderr, (tmp_path / "risk").exists()) == (2, True, False)
