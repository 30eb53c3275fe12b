import asyncio

import pytest

from orchestrator import api
from tests.builders import lot

PROBLEM = api.Problem((api.Machine("m"),), (lot("a", {"m": 5}), lot("b", {"m": 7})))


def test_a_plan_can_be_written_and_read_back(tmp_path, broker):
    plan = api.solve(PROBLEM, iterations=1, broker=broker)
    api.write_plan(plan, tmp_path)
    assert plan.schedule.kpis.makespan == plan.summary.plant.makespan == 12
    assert api.load_problem(str(tmp_path / "problem.json")) == PROBLEM


def test_solve_works_inside_a_running_event_loop(broker):
    async def notebook_cell():
        return api.solve(PROBLEM, iterations=1, broker=broker)

    assert asyncio.run(notebook_cell()).schedule.kpis.makespan == 12


@pytest.mark.parametrize(("minutes", "cause"), [(1.5, "whole"), ("soon", "soon"), (-1, "-1")])
def test_a_problem_built_in_python_is_checked_like_a_file(minutes, cause):
    with pytest.raises(api.InputError, match=cause):
        api.solve(api.Problem((api.Machine("m"),), (lot("a", {"m": minutes}),)))
