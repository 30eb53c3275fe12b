from solvers.algorithms.tabu import is_plain
from solvers.executor import prepare
from solvers.model.problem import Machine, Problem
from tests.brute_force import all_scores
from tests.builders import checked, lot, plain_shop, searched


def test_small_shops_reach_the_makespan_of_brute_force():
    for seed in range(12):
        problem = plain_shop(seed, jobs=3, machines=2, choices=1 + seed % 2)
        assert is_plain(prepare(problem).arrays)
        assert searched(prepare(problem), "tabu", 20_000).best.score[3] == min(all_scores(problem))[2], seed


def test_no_move_closes_a_circle():
    for seed in range(30):
        evaluator = prepare(plain_shop(seed, jobs=7, machines=5, choices=1 + seed % 3))
        checked(evaluator, searched(evaluator, "tabu", 50_000).state.current)


def test_a_date_or_a_clean_makes_a_shop_not_plain():
    assert not is_plain(prepare(Problem((Machine("m"),), (lot("A", {"m": 5}, deadline=9),))).arrays)
    assert not is_plain(prepare(Problem((Machine("m", major_clean=1),), (lot("A", {"m": 5}),))).arrays)
