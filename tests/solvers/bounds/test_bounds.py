from collections import Counter

from solvers.bounds import lower_bound
from solvers.executor import perform, prepare
from solvers.model.problem import Machine, Problem, Worker
from solvers.model.tasks import BuildList
from tests.brute_force import all_scores, tiny_problem
from tests.builders import lot, searched
from tests.random_problems import random_problem


def bound(problem):
    evaluator = prepare(problem)
    return lower_bound(evaluator, perform(evaluator, BuildList(rule="spt")).best)[1:]


def test_no_plan_of_a_tiny_problem_beats_any_part_of_the_bound():
    tight = 0
    for seed in range(120):
        problem = tiny_problem(seed)
        least = tuple(map(min, zip(*all_scores(problem), strict=True)))
        assert all(low <= best for low, best in zip(bound(problem), least, strict=True)), seed
        tight += bound(problem)[1:3] == least[1:3]
    assert tight > 50


def test_no_search_beats_it_under_all_the_rules():
    bounded = Counter()
    for seed in range(300):
        problem = random_problem(seed)
        infeasible, *score = searched(prepare(problem), "annealing", 10_000).best.score
        assert not infeasible, seed
        lows = bound(problem)
        assert all(low <= best for low, best in zip(lows, score, strict=True)), seed
        bounded.update(part for part, low in enumerate(lows) if low > 0)
    # A bound of all zeros would pass the comparison too.
    assert all(bounded[part] >= 20 for part in range(len(score)))


def test_closed_time_and_unavoidable_cleaning_count():
    press = Machine("m", closed=((100, 1000),), resumable=True, major_clean=30, last_family="Z")
    jobs = tuple(lot(name, {"m": 50}, family=name, due=200) for name in "AB")
    # 100 minutes of runs and the clean between them; the bound lets the first clean come before minute 0.
    assert bound(Problem((press,), jobs))[1:3] == (830, 1030)
    assert bound(Problem((press,), jobs))[-1] == 60


def test_one_worker_cannot_run_two_machines_at_once():
    machines = (Machine("a", run_crew=1), Machine("b", run_crew=1))
    worker = Worker("w", ("a", "b"), ((0, 1000),))
    assert bound(Problem(machines, (lot("A", {"a": 70}), lot("B", {"b": 50})), (worker,)))[2] == 120
