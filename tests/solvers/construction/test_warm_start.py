from solvers.construction.warm_start import SequenceEntry, follow, sequence_in, sequence_of
from solvers.executor import prepare
from solvers.model.problem import Machine, Problem
from tests.builders import checked, lot, searched, sequence
from tests.random_problems import random_problem


def test_a_plan_is_matched_by_its_own_sequence():
    for seed in range(60):
        evaluator = prepare(random_problem(seed))
        plan = searched(evaluator, "annealing", 3_000).best
        assert follow(prepare(evaluator.problem), sequence_of(evaluator, plan.solution)).score <= plan.score


def test_any_sequence_gives_a_valid_plan_of_another_problem():
    for seed in range(60):
        source, target = prepare(random_problem(seed)), prepare(random_problem(seed + 1))
        schedule = checked(source, searched(source, "annealing", 1_000).best.solution)
        checked(target, follow(target, sequence_in(schedule)).solution)


def test_new_orders_go_in_by_date_and_a_lost_machine_is_replaced():
    jobs = tuple(lot(name, {"m": 10}, due=due) for name, due in (("A", 100), ("B", 300), ("new", 200)))
    evaluator = prepare(Problem((Machine("m"),), jobs))
    old = (SequenceEntry("A.0", "m"), SequenceEntry("dropped.0", "m"), SequenceEntry("B.0", "gone"))
    assert sequence(checked(evaluator, follow(evaluator, old).solution)) == ["A", "new", "B"]
