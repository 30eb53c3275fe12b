from random import Random

from orchestrator.planning.elite_pool import ElitePool
from solvers.executor import prepare
from solvers.model.tasks import Scored
from tests.builders import checked, plain_shop, random_solution, solution_of


def plan(order, score):
    return Scored(solution_of(order, [0] * len(order)), (score,))


def test_a_near_copy_cannot_crowd_out_a_different_plan_until_the_end():
    forward = list(range(20))
    best, different, near_copy = plan(forward, 10), plan(forward[::-1], 30), plan([1, 0, *forward[2:]], 11)
    pool = ElitePool()
    for member in (best, different, near_copy):
        pool.add(member, budget_used=0.5)
    assert pool.plans == [best, different]
    pool.add(near_copy, budget_used=1.0)
    assert pool.plans == [best, near_copy]


def test_every_start_that_is_drawn_is_a_valid_plan():
    evaluator, random, pool = prepare(plain_shop(1, jobs=5, machines=4, choices=2)), Random(1), ElitePool()
    for _ in range(30):
        solution = random_solution(evaluator.arrays, random)
        pool.add(Scored(solution, evaluator.load(solution)), budget_used=0.02)
        checked(evaluator, pool.draw(evaluator, random))
    assert pool.full
