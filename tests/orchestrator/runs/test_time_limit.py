"""The time limit belongs to the search alone."""

import time

from orchestrator import api
from orchestrator.planning.planner import Planner
from tests.builders import lines_with_shared_rooms


def test_a_slow_preparation_does_not_shorten_the_search(broker, monkeypatch):
    prepare, seconds = Planner.__init__, []

    def slowly(*arguments):
        time.sleep(1)
        prepare(*arguments)

    async def note(planner, cluster, budget):
        seconds.append(budget.seconds_left)

    monkeypatch.setattr(Planner, "__init__", slowly)
    monkeypatch.setattr(Planner, "search", note)
    api.solve(lines_with_shared_rooms(lines=2, lots=5), time_limit=100, broker=broker)
    assert seconds[0] > 99


def test_only_a_limit_of_zero_tries_no_plans(broker):
    plant = lines_with_shared_rooms(lines=2, lots=15)
    assert api.solve(plant, time_limit=0.0001, broker=broker).evaluations > 0
    assert api.solve(plant, time_limit=0, broker=broker).evaluations == 0
