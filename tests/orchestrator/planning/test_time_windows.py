"""The split of a large plan by time."""

from itertools import pairwise
from random import Random

import pytest

from solvers.construction.lists import best_list
from solvers.executor import perform, prepare
from solvers.kernel.encoding import unpack
from solvers.model.params import Params
from solvers.model.tasks import SearchSlice, SearchState
from solvers.search.crossover import spliced
from tests.builders import checked, plain_shop, random_solution
from tests.orchestrator.planning.scripted import NotingCluster, planned
from tests.random_problems import random_problem

SHOP = plain_shop(3, jobs=20, machines=20)


@pytest.fixture(autouse=True)
def small_windows(monkeypatch):
    for name, operations in (("WHOLE_UP_TO", 100), ("LEAST_WINDOW", 130), ("WINDOW", 60)):
        monkeypatch.setattr(f"solvers.algorithms.block_tabu.slice.{name}", operations)


def sequences(evaluator, solution, ops):
    """The order of those operations on each machine."""
    order, option, _, _ = unpack(evaluator.arrays, solution)
    return sorted(
        (op for op in order.tolist() if op in ops), key=lambda op: evaluator.arrays.option_machine[option[op]]
    )


@pytest.mark.parametrize("strategy", ["block-tabu", "auto"])
def test_the_windows_of_a_round_cover_the_list_and_spare_slots_repeat_them(strategy):
    cluster = NotingCluster()
    planned(cluster, SHOP, iterations=8, strategy=strategy, params=Params(methods=("block-tabu",)))
    *windows, spare = (task.window for task in cluster.slices[:4])
    assert (windows[0][0], windows[-1][1]) == (0, 400)
    assert all(one[1] == other[0] for one, other in pairwise(windows))
    assert spare == windows[0]
    assert cluster.slices[4].window != windows[0]


def test_the_joined_plan_beats_that_of_each_window_and_is_the_same_on_any_slots():
    replies = []

    def answer(evaluator, task):
        replies.append(perform(evaluator, task))
        return replies[-1]

    plan = planned(NotingCluster(answer=answer), SHOP, iterations=4, strategy="block-tabu")
    assert plan.score < min(reply.best.score for reply in replies)
    assert plan == planned(NotingCluster(slots=3), SHOP, iterations=4, strategy="block-tabu")
    checked(prepare(SHOP), plan.solution)


def test_a_slice_changes_only_its_window():
    evaluator = prepare(SHOP)
    first = best_list(evaluator, Params()).solution
    task = SearchSlice(method="block-tabu", state=SearchState(first, first), seed=1, work=200_000, window=(100, 300))
    found = perform(evaluator, task).state.current
    order = unpack(evaluator.arrays, first).order.tolist()
    inside = set(order[100:300])
    outside = set(order) - inside
    assert sequences(evaluator, found, outside) == sequences(evaluator, first, outside)
    assert sequences(evaluator, found, inside) != sequences(evaluator, first, inside)


def test_a_splice_of_any_two_solutions_has_the_window_of_one_and_the_rest_of_the_other():
    for seed in range(40):
        random = Random(seed)
        evaluator = prepare(random_problem(seed))
        arrays = evaluator.arrays
        one, other = (random_solution(arrays, random) for _ in range(2))
        first, stop = sorted(random.choices(range(arrays.n_ops + 1), k=2))
        order = unpack(arrays, one).order.tolist()
        inside = set(order[first:stop])
        outside = set(order) - inside
        joined = spliced(arrays, one, other, first, stop)
        assert sequences(evaluator, joined, inside) == sequences(evaluator, other, inside)
        assert sequences(evaluator, joined, outside) == sequences(evaluator, one, outside)
