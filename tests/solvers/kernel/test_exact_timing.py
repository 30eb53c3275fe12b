from collections import Counter
from random import Random

import pytest

from orchestrator.api import solve
from solvers.construction.warm_start import follow, sequence_in, sequence_of
from solvers.executor import prepare
from solvers.kernel.compiler.bundle import zeros
from solvers.kernel.encoding import pack, unpack
from solvers.kernel.exact_timing import time_exactly
from solvers.kernel.forward import retime
from solvers.kernel.state import INFEASIBLE, MAKESPAN
from solvers.model.problem import Machine, Problem
from solvers.model.tasks import Scored
from tests.builders import checked, lot, random_solution, searched, solution_of
from tests.solvers.longest_paths import earliest_times
from tests.solvers.shapes import tied
from tests.solvers.slices import sound

BLOCKED = (Machine("a", no_buffer=True), Machine("b", no_buffer=True))
SWAP = Problem(BLOCKED, (lot("X", {"a": 10}, {"b": 10}), lot("Y", {"b": 10}, {"a": 10})))
SWAPPING = solution_of([0, 2, 1, 3], [0, 1, 2, 3])
RULES = ("alternatives", "releases", "min_waits", "setups", "changeovers", "assembly")


def put_random(evaluator, seed):
    choices = unpack(evaluator.arrays, random_solution(evaluator.arrays, Random(seed)))
    evaluator.put(choices._replace(flags=zeros(evaluator.arrays.n_ops)))


@pytest.mark.parametrize("features", [RULES, (*RULES, "closed")], ids=["always open", "calendars"])
def test_the_times_are_the_longest_paths(features):
    settles = Counter()
    for seed in range(150):
        problem = tied(seed, features, jobs=(2, 3))
        evaluator = prepare(problem)
        state = evaluator.state
        put_random(evaluator, seed)
        names = [op.id for _, op in problem.operations()]
        sequences = {machine.id: [] for machine in problem.machines}
        for op in state.order:
            sequences[problem.machines[evaluator.arrays.option_machine[state.option[op]]].id].append(names[op])
        expected = earliest_times(problem, sequences)
        settles[expected is not None] += 1
        assert time_exactly(evaluator.arrays, state) == (expected is not None), seed
        if expected:
            assert evaluator.finish()[INFEASIBLE] == 0, seed
            assert dict(zip(names, zip(state.start, state.end, strict=False), strict=False)) == expected, seed
    assert min(settles[True], settles[False]) > 25


def test_exact_timing_is_sound_and_never_worse_than_settling():
    for seed in range(200):
        evaluator = prepare(tied(seed, (*RULES, "closed", "zero_minutes", "crews", "tools"), jobs=(2, 4)))
        put_random(evaluator, seed)
        settled = evaluator.settled()
        exact = evaluator.exactly_timed()
        assert exact.score <= settled.score
        sound(evaluator, settled)
        sound(evaluator, exact)


def test_timing_again_from_the_middle_of_a_swap_gives_the_true_score():
    for seed in range(2, 600, 3):
        evaluator = prepare(tied(seed, jobs=(2, 4)))
        put_random(evaluator, seed)
        evaluator.exactly_timed()
        n = evaluator.arrays.n_ops
        retime(evaluator.arrays, evaluator.state, Random(seed).randrange(n), n)
        sound(evaluator, evaluator.scored())


def test_two_lots_swap_their_machines():
    evaluator = prepare(SWAP)
    assert evaluator.load(SWAPPING)[INFEASIBLE] > 0
    plan = evaluator.exactly_timed()
    schedule = checked(evaluator, plan.solution)
    assert schedule.kpis.makespan == 20
    for sequence in (sequence_in(schedule), sequence_of(evaluator, plan.solution)):
        assert follow(prepare(SWAP), sequence).score == plan.score


@pytest.mark.parametrize("method", ["job-reinsertion", "timetabling", "annealing"])
def test_a_search_finds_or_keeps_the_swap(method):
    assert searched(prepare(SWAP), method, 2_000).best.score[MAKESPAN] == 20


def test_a_swap_that_cannot_be_kept_is_infeasible():
    """Each lot would have to wait for a clean of the machine that the other has not left."""
    evaluator = prepare(Problem((BLOCKED[0], Machine("b", no_buffer=True, minor_clean=3)), SWAP.jobs))
    evaluator.load(SWAPPING)
    assert not time_exactly(evaluator.arrays, evaluator.state)
    assert evaluator.exactly_timed().score[INFEASIBLE] > 0


def test_a_step_that_starts_later_than_its_swap_relies_on_is_infeasible():
    evaluator = prepare(SWAP)
    choices = unpack(evaluator.arrays, SWAPPING)
    choices.not_before[3] = 4
    assert evaluator.load(pack(choices))[INFEASIBLE] == 6
    choices.not_before[3] = 10
    sound(evaluator, Scored(pack(choices), (0, 0, 0, 20, 0, 0, 0)))


def test_solve_finds_the_swap(broker):
    assert solve(SWAP, iterations=1, broker=broker).schedule.kpis.makespan == 20
