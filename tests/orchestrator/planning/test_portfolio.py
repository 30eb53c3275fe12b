"""The race among the methods."""

import pytest
from msgspec.structs import replace

from orchestrator.example import example_plant
from orchestrator.planning.budget import WORK_PER_ITERATION, Budget
from orchestrator.planning.portfolio import HOT, Portfolio
from solvers.model.params import Params
from solvers.model.problem import Tool
from tests.builders import lot, plain_shop
from tests.orchestrator.planning.scripted import NotingCluster, in_context, planned, scripted

SHOP = plain_shop(3, jobs=10, machines=10)
RACED = ["block-tabu", "timetabling", "annealing"]


def methods_run(makespans, problem=SHOP, **settings):
    cluster = scripted(lambda task: makespans[task.method])
    budget = Budget(None, 300 * WORK_PER_ITERATION)
    in_context(cluster, problem, lambda context: Portfolio(context).search(budget, HOT), **settings)
    return cluster.methods


def test_a_method_that_falls_behind_drops_out_and_the_winner_gets_the_time():
    run = methods_run({"annealing": 9950, "block-tabu": 9200, "timetabling": 9000})
    assert run[:3] == RACED
    assert "annealing" not in run[12:]
    assert "block-tabu" in run[12:]  # near enough for the second round
    assert run.count("timetabling") > 0.8 * len(run)
    assert run[-1] == "timetabling"


def test_after_a_poor_first_plan_a_method_with_most_of_the_gain_gets_a_second_round():
    run = methods_run({"annealing": 5000, "block-tabu": 2500, "timetabling": 1000})
    assert set(run[12:]) == {"block-tabu", "timetabling"}
    assert set(run[60:120]) == {"timetabling"}


def test_a_close_second_shares_the_long_run():
    run = methods_run({"annealing": 1010, "block-tabu": 2000, "timetabling": 1000})
    assert set(run[60:120]) == {"annealing", "timetabling"}


def test_a_race_that_is_too_short_to_tell_goes_to_the_first_method():
    run = methods_run({"annealing": 1500, "block-tabu": 2000, "timetabling": 1000}, race_share=0)
    assert set(run) == {RACED[0]}


def test_annealing_stays_in_where_no_relaxation_knows_every_rule():
    jobs = (*SHOP.jobs, lot("sieved", {"m0": 5}, tools=("sieve",)))
    problem = replace(SHOP, jobs=jobs, tools=(Tool("sieve", 1),))
    makespans = {"annealing": 2000, "block-tabu": 2000, "forward-backward": 2000, "timetabling": 1000}
    assert set(methods_run(makespans, problem)[60:120]) == {"annealing", "timetabling"}
    assert set(methods_run(makespans, problem, race_share=0)) == {"annealing"}


@pytest.mark.parametrize(
    ("named", "expected"),
    [
        ((), RACED),
        (("timetabling",), ["timetabling"]),
        (("annealing", "ils", "flow-shop"), ["annealing", "ils"]),
        (("flow-shop",), RACED),
    ],
)
def test_methods_limits_what_auto_runs_unless_none_of_them_applies(named, expected):
    cluster = NotingCluster()
    planned(cluster, SHOP, iterations=2, params=Params(methods=named))
    assert set(cluster.methods) == set(expected)


@pytest.mark.parametrize("problem", [SHOP, example_plant(lots=8, basic=True)], ids=["shop", "plant"])
def test_iterations_give_the_same_plan_on_one_slot_and_on_three(problem):
    one = NotingCluster(slots=1)
    three = NotingCluster(slots=3)
    assert planned(one, problem, iterations=12) == planned(three, problem, iterations=12)
    assert one.slices == three.slices
    assert len(set(one.methods)) > 1
