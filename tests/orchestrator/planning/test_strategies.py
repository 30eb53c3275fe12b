"""What every strategy must do, on real workers."""

import pytest

from orchestrator.api import InputError, Machine, Problem, check, example_plant, solve
from orchestrator.planning.strategies import LISTS, STRATEGIES
from solvers.executor import prepare
from tests.brute_force import all_scores, tiny_problem
from tests.builders import lines_with_shared_rooms, lot, plain_shop
from tests.random_problems import random_problem
from tests.suited_problems import SUITED

SEARCHES = [name for name in STRATEGIES if name not in LISTS]
PLANT = example_plant(lots=12, basic=True)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_plans_are_valid(strategy, broker):
    problems = [random_problem(41), random_problem(42)]
    if strategy in SUITED:
        problems = [problem for problem in problems if STRATEGIES[strategy].applies(prepare(problem))]
        problems.append(SUITED[strategy])
    for problem in (*problems, Problem((Machine("m"),), ())):
        plan = solve(problem, time_limit=0.1, strategy=strategy, broker=broker)
        assert check(problem, plan.schedule) == []


@pytest.mark.parametrize("strategy", SUITED)
def test_a_method_refuses_a_problem_without_its_structure(strategy, broker):
    with pytest.raises(InputError, match=f"{strategy} does not apply"):
        solve(plain_shop(0, jobs=4, machines=4), iterations=1, strategy=strategy, broker=broker)


@pytest.mark.parametrize("strategy", SEARCHES)
def test_a_search_beats_every_list_and_repeats_itself(strategy, broker):
    problem = SUITED.get(strategy) or lines_with_shared_rooms(lines=2, lots=8)
    best_list = min(solve(problem, strategy=rule, broker=broker).schedule.kpis.score() for rule in LISTS)
    first, second = (solve(problem, iterations=1, seed=3, strategy=strategy, broker=broker) for _ in range(2))
    assert first.schedule.kpis.score() < best_list
    assert first.schedule == second.schedule


@pytest.mark.parametrize("strategy", ["auto", "paper"])
def test_iterations_give_one_plan_for_any_number_of_workers(strategy, broker):
    plans = [solve(PLANT, iterations=8, strategy=strategy, **site) for site in ({"workers": 3}, {"broker": broker})]
    assert plans[0].schedule == plans[1].schedule


def test_another_seed_is_another_search(broker):
    assert len({solve(PLANT, iterations=3, seed=seed, broker=broker).schedule for seed in (1, 2)}) == 2


def test_tiny_problems_reach_the_optimum_of_brute_force(broker):
    for seed in range(40):
        problem = tiny_problem(seed)
        assert solve(problem, iterations=1, broker=broker).schedule.kpis.score() == min(all_scores(problem)), seed


def test_a_machine_stays_idle_for_an_urgent_lot(broker):
    jobs = (lot("bulk", {"m": 200}, due=900), lot("rush", {"m": 20}, release=15, deadline=40))
    kpis = solve(Problem((Machine("m"),), jobs), iterations=1, broker=broker).schedule.kpis
    assert (kpis.deadline_overrun, kpis.makespan) == (0, 235)


def test_an_idle_machine_gets_its_major_clean_early(broker):
    press = Machine("m", minor_clean=5, major_clean=80, max_campaign=2, last_family="A")
    jobs = tuple(lot(name, {"m": 30}, family="A", release=400) for name in "ab")
    schedule = solve(Problem((press,), jobs), iterations=1, broker=broker).schedule
    assert [run.setup.kind for run in schedule.operations] == ["major", "minor"]
    assert schedule.kpis.makespan == 465


def test_no_time_still_gives_a_plan(broker):
    assert check(PLANT, solve(PLANT, time_limit=0, broker=broker).schedule) == []


def test_a_plan_that_is_proven_best_ends_the_search(broker):
    problem = Problem((Machine("m"),), (lot("A", {"m": 10}, due=50), lot("B", {"m": 20}, due=20)))
    plan = solve(problem, iterations=10**9, broker=broker)
    assert plan.bound == plan.schedule.kpis.score() == (0, 0, 30, 0, 0, 0)


@pytest.mark.parametrize(
    ("objectives", "expected"), [((), (0, 200)), (("setup_time",), (10, 100)), (("makespan",), (10, 100))]
)
def test_the_order_of_the_objectives_decides(objectives, expected, broker):
    # On time means A, B, A with two major cleans. With one clean, B is ten minutes late.
    jobs = tuple(lot(name, {"m": 10}, family=name[0], due=due) for name, due in (("A1", 10), ("B1", 120), ("A2", 230)))
    problem = Problem((Machine("m", major_clean=100),), jobs, objectives=objectives)
    kpis = solve(problem, iterations=1, broker=broker).schedule.kpis
    assert (kpis.max_tardiness, kpis.setup_time) == expected


@pytest.mark.slow
def test_cells_and_the_pool_give_one_plan_for_any_number_of_workers(broker, monkeypatch):
    monkeypatch.setattr("solvers.decomposition.cells.LEAST_OPS", 20)
    for problem in (lines_with_shared_rooms(lines=3, lots=12), plain_shop(3, jobs=10, machines=10)):
        one, other = (solve(problem, iterations=30, **site) for site in ({"workers": 1}, {"broker": broker}))
        assert one.schedule == other.schedule
        assert one.summary.plant.makespan < one.list_summary.plant.makespan
