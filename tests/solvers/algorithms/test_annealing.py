"""Annealing with crews: the relaxation that it begins on, and the list that it hands to the real crews."""

from random import Random

import pytest

from orchestrator.example import example_plant
from solvers.algorithms.annealing import RELAXED_UNTIL
from solvers.executor import perform, prepare
from solvers.kernel.constraints.crew_supply import USABLE, with_crew_supply
from solvers.kernel.encoding import pack
from solvers.kernel.forward import advance
from solvers.model.problem import Machine, Problem, Worker
from solvers.model.tasks import SearchSlice, SearchState
from solvers.search.targets import Steering
from solvers.search.urgency import new_urgency, sort_by_urgency
from tests.builders import checked, lot, random_solution, searched, solution_of
from tests.random_problems import random_problem


def by_urgency(evaluator, solution):
    task = SearchSlice(method="annealing", state=SearchState(solution, solution), seed=1)
    candidate = evaluator.resume(task.state, task.seed)
    steering = Steering(evaluator, task)
    steering.aim(1.0)
    sort_by_urgency(evaluator.arrays, candidate, steering.goal, new_urgency(evaluator.arrays))
    return pack(candidate.state)


def test_each_pool_supplies_the_minutes_of_its_shifts_in_the_order_of_the_list():
    machines = (Machine("a", run_crew=1), Machine("b", run_crew=1), Machine("c", run_crew=1), Machine("d"))
    workers = (Worker("Ann", ("a", "b"), ((0, 1500), (5000, 9000))), Worker("Bob", ("c",), ((0, 9000),)))
    evaluator = prepare(Problem(machines, tuple(lot(name, {name: 1000}) for name in "abcd"), workers))
    evaluator.put(evaluator.state)
    evaluator.state.option[:] = range(4)
    relaxed = with_crew_supply(evaluator.arrays)
    advance(relaxed, evaluator.state, 4)
    first = 1000 / USABLE
    step = 2**relaxed.supply_shift / USABLE
    assert step < 150
    assert evaluator.state.end[:4].tolist() == pytest.approx([first, 3500 + 2 * first, first, 1000], abs=step)


def test_the_lot_with_less_time_to_spare_gets_the_crew_first():
    machines = (Machine("a", run_crew=1), Machine("b", run_crew=1))
    jobs = (lot("can wait", {"a": 100}, due=900), lot("urgent", {"b": 100}, due=100))
    evaluator = prepare(Problem(machines, jobs, (Worker("Ann", ("a", "b"), ((0, 1000),)),)))
    assert by_urgency(evaluator, solution_of([0, 1], [0, 1])) == solution_of([1, 0], [0, 1])


def test_sorting_by_urgency_keeps_precedence_and_the_sequence_of_each_machine():
    for seed in range(60):
        evaluator = prepare(random_problem(seed))
        solution = random_solution(evaluator.arrays, Random(seed))
        evaluator.load(solution)
        previous = evaluator.state.previous.tolist()
        evaluator.load(by_urgency(evaluator, solution))
        assert evaluator.state.previous.tolist() == previous


def test_slices_carry_the_relaxation_on_and_then_leave_it():
    evaluator = prepare(example_plant(lots=10, basic=True))
    early = searched(evaluator, "annealing", 100_000, progress=(0, RELAXED_UNTIL / 2))
    assert early.state.anchor is not None
    checked(evaluator, early.best.solution)

    # The other restarts may have used up the rest of the relaxation's share.
    for first in (RELAXED_UNTIL / 2, 2 * RELAXED_UNTIL):
        task = SearchSlice(method="annealing", state=early.state, seed=2, work=100_000, progress=(first, 1))
        late = perform(evaluator, task)
        assert late == perform(prepare(evaluator.problem), task)
        assert late.state.anchor is None
        assert late.best.score < early.best.score
        checked(evaluator, late.best.solution)


def test_a_reheat_stays_with_the_real_crews():
    evaluator = prepare(example_plant(lots=10, basic=True))
    assert searched(evaluator, "annealing", 1_000, progress=(RELAXED_UNTIL, RELAXED_UNTIL)).state.anchor is None
