"""How restarts cooperate."""

from orchestrator.planning.budget import WORK_PER_ITERATION, Budget
from orchestrator.planning.restarts import Restarts
from solvers.algorithms.registry import METHODS
from tests.builders import plain_shop
from tests.orchestrator.planning.scripted import in_context, planned, scripted

SHOP = plain_shop(3, jobs=6, machines=6)


def last_trails(method, **fields):
    """By lane, the lanes that the state of its last slice has been through. Lane 3 does best, and lane 0 worst."""
    cluster = scripted(lambda task: 1003 - task.lane)
    budget = Budget(None, 40 * WORK_PER_ITERATION)
    in_context(cluster, SHOP, lambda context: Restarts(context, budget, [METHODS[method]], **fields).run())
    return {task.lane: task.state.memory for task in cluster.slices}


def test_restarts_that_fall_behind_follow_a_winner():
    trails = last_trails("annealing")
    assert set(trails[3]) == {3}
    assert all({2, 3} & set(trails[lane]) for lane in (0, 1))


def test_a_stalled_restart_begins_again_from_the_pool():
    assert all(len(trail) <= 1 for trail in last_trails("block-tabu").values())


def test_restarts_that_do_not_cooperate_keep_their_own_state():
    for method in ("annealing", "block-tabu"):
        assert last_trails(method, cooperate=False) == {lane: (lane,) * 9 for lane in range(4)}


def test_the_restarts_of_paper_are_independent(monkeypatch):
    monkeypatch.setattr("solvers.algorithms.ils.stall_work", lambda evaluator: 1)
    monkeypatch.setattr("orchestrator.planning.paper.ROLLOUT_SHARE", 0)

    def trails(strategy):
        cluster = scripted(lambda task: 10_000 - task.lane)
        planned(cluster, SHOP, iterations=16, strategy=strategy)
        return {task.lane: task.state.memory for task in cluster.slices}

    assert trails("paper") == {lane: (lane,) * 3 for lane in range(4)}
    assert trails("ils") != trails("paper")
