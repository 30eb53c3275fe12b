"""The limits of machines and the rules of people: against the checker in random mixtures, and against brute force."""

from collections import Counter
from random import Random

import pytest

from solvers.algorithms.registry import improving_methods
from solvers.construction.warm_start import follow, sequence_of
from solvers.executor import prepare
from solvers.kernel.encoding import unpack
from solvers.kernel.flags import ALL_FLAGS, CREW_BITS, ONE_WORKER
from solvers.kernel.state import INFEASIBLE
from solvers.preprocessing.remaining_work import remaining_work
from tests.builders import checked, random_solution, searched
from tests.every_turnaround import best_of_every_turnaround, tiny_limited_problem
from tests.random_people import with_people
from tests.random_problems import random_problem, with_all_constraints
from tests.random_rules import RULES, with_rules

PEOPLE = ("cleans", "crew", "faster_setups", "dated_skills")


def mixture(seed):
    random = Random(seed)
    problem = random_problem(seed)
    if seed % 3 == 0:
        problem = with_all_constraints(problem, seed)
    problem = with_rules(problem, seed, tuple(random.sample(RULES, random.randint(2, 8))))
    if seed % 2:
        problem = with_people(problem, seed, tuple(random.sample(PEOPLE, random.randint(1, len(PEOPLE)))))
    return prepare(remaining_work(problem))


def with_random_flags(evaluator, random):
    choices = unpack(evaluator.arrays, random_solution(evaluator.arrays, random))
    for op in choices.order:
        rare = random.randrange(ALL_FLAGS) & random.randrange(ALL_FLAGS) & ~CREW_BITS
        choices.flags[op] = rare + ONE_WORKER * random.randrange(5)
    return choices


def test_the_checker_accepts_every_feasible_list_with_the_same_figures():
    seen = Counter()
    for seed in range(120):
        evaluator = mixture(seed)
        for timed in (evaluator.settled, evaluator.exactly_timed):
            evaluator.put(with_random_flags(evaluator, Random(f"{seed} {timed.__name__}")))
            plan = timed()
            assert evaluator.load(plan.solution) == plan.score, seed
            if not plan.score[INFEASIBLE]:
                schedule = checked(evaluator, plan.solution)
                assert follow(evaluator, sequence_of(evaluator, plan.solution)).score <= plan.score, seed
                seen["recleans"] += any(run.reclean for run in schedule.operations)
                seen["loads"] += any(run.leader for run in schedule.operations)
                seen["closing cleans"] += bool(schedule.closing_cleans)
                seen["maintenance"] += bool(schedule.maintenance)
    assert len(seen) == 4
    assert min(seen.values()) >= 10, seen


@pytest.mark.parametrize("seeds", [range(6), pytest.param(range(6, 36), marks=pytest.mark.slow)], ids=["few", "many"])
def test_every_method_reports_the_score_of_its_plan(seeds):
    for seed in seeds:
        evaluator = mixture(seed)
        for method in improving_methods(evaluator):
            plan = searched(evaluator, method, 2_000).best
            assert evaluator.load(plan.solution) == plan.score, (seed, method)
            if not plan.score[INFEASIBLE]:
                checked(evaluator, plan.solution)


@pytest.mark.parametrize("seeds", [range(4), pytest.param(range(4, 24), marks=pytest.mark.slow)], ids=["few", "many"])
def test_annealing_finds_the_best_of_all_plans_of_one_machine(seeds):
    for seed in seeds:
        problem = tiny_limited_problem(seed)
        evaluator = prepare(problem)
        plan = searched(evaluator, "annealing", 20_000).best
        kpis = None if plan.score[INFEASIBLE] else checked(evaluator, plan.solution).kpis
        assert (kpis and (kpis.overrun, kpis.makespan, kpis.setup_time)) == best_of_every_turnaround(problem), seed
