"""What every improving method must do, slice by slice."""

import pytest

from orchestrator.example import example_plant
from solvers.algorithms.registry import improving_methods
from solvers.executor import perform, prepare
from solvers.model.objectives import ranked_score
from solvers.model.tasks import BuildList, RolloutStep, SearchSlice
from tests.builders import checked, searched
from tests.random_problems import random_problem
from tests.solvers.slices import ON_RELAXATIONS


@pytest.fixture(scope="module")
def plant():
    return prepare(example_plant(lots=10, basic=True))


@pytest.mark.parametrize("method", improving_methods())
def test_the_best_plan_is_valid_and_no_worse_than_the_start(method):
    for seed in range(40):
        evaluator = prepare(random_problem(seed))
        if method not in improving_methods(evaluator):
            continue
        start, reply = perform(evaluator, BuildList(rule="spt")).best, searched(evaluator, method, 5_000)
        kpis = checked(evaluator, reply.best.solution).kpis
        assert (0, *ranked_score(evaluator.problem, kpis)) == reply.best.score <= start.score
        if method not in ON_RELAXATIONS:  # whose current plan may break a rule that they do not know
            checked(evaluator, reply.state.current)


@pytest.mark.parametrize("method", [name for name in improving_methods() if name not in ON_RELAXATIONS])
def test_a_slice_does_not_depend_on_what_the_worker_did_before(method, plant):
    first = searched(plant, method, 100_000)
    second = SearchSlice(method=method, state=first.state, seed=2, work=100_000)
    assert perform(plant, second) == perform(prepare(plant.problem), second)


@pytest.mark.parametrize("backward", [False, True])
def test_a_rollout_step_gives_the_same_however_it_is_split(backward, plant):
    start = perform(plant, BuildList(rule="spt")).best

    def step(parts):
        tasks = [
            RolloutStep(incumbent=start.solution, fixed=3, backward=backward, part=n, parts=parts, work=1)
            for n in range(parts)
        ]
        replies = [perform(plant, task) for task in tasks]
        return min(replies, key=lambda reply: (reply.best.score, reply.rank)).best, sum(reply.work for reply in replies)

    assert step(1) == step(2) == step(5)
    assert step(1)[0].score < start.score
