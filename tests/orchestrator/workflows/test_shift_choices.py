"""Choices of shifts in promises, under a horizon and in scenarios."""

import pytest
from msgspec.structs import replace

from orchestrator import api
from orchestrator.inputs.plan_folder import read_plan_folder
from solvers.model.problem import Choice, Machine, Option, Problem, Worker
from tests.builders import lot

DAY = 24 * 60
WEEKDAYS = tuple((day * DAY, day * DAY + 480) for day in range(40) if day % 7 < 5)
WEEKEND = tuple(
    Choice(name, (Option("none"), Option("worked", 100, {"ana": ((day * DAY, day * DAY + 480),)})))
    for name, day in (("Saturday", 5), ("Sunday", 6))
)
SATURDAY_ONLY = {"Saturday": "worked", "Sunday": "none"}


def plant(*dues):
    """A shift's work for each date."""
    jobs = tuple(lot(f"L{n}", {"m": 480}, due=due) for n, due in enumerate(dues))
    return Problem((Machine("m", run_crew=1),), jobs, (Worker("ana", ("m",), WEEKDAYS),), choices=WEEKEND)


@pytest.mark.parametrize("now", [None, DAY])
def test_a_promise_keeps_the_plans_shifts_and_leaves_its_choices_open(tmp_path, broker, now):
    api.write_plan(api.solve(plant(*[6 * DAY] * 6), strategy="edd", broker=broker), tmp_path / "plan")
    (tmp_path / "new.csv").write_text("order,product\nnew,L0\n")
    first, *_ = api.promise(tmp_path / "plan", tmp_path / "new.csv", now=now, strategy="edd", broker=broker).answers
    assert (first.finishes["new"], first.plan.schedule.chosen) == (7 * DAY + 480, SATURDAY_ONLY)
    assert first.plan.problem.choices == WEEKEND
    assert api.check(first.plan.problem, first.plan.schedule) == []


@pytest.mark.parametrize("search", [{"strategy": "edd"}, {"iterations": 2}])
def test_overtime_is_ordered_for_what_is_needed_by_the_horizon_and_no_more(broker, search):
    problem = plant(*[7 * DAY] * 6, 30 * DAY, 30 * DAY)
    plan = api.solve(problem, horizon=7 * DAY, broker=broker, **search)
    assert (plan.schedule.kpis.shift_cost, plan.schedule.kpis.late_jobs) == (100, 0)
    assert [entry.job.id for entry in plan.problem.postponed] == ["L6", "L7"]
    assert (plan.problem.choices, api.check(plan.problem, plan.schedule)) == (WEEKEND, [])


@pytest.mark.parametrize(("due", "horizon"), [(DAY, 5 * DAY), (30 * DAY, 7 * DAY)])
def test_no_overtime_is_left_for_work_that_is_postponed_or_can_wait(broker, due, horizon):
    plan = api.solve(plant(*[due] * 7), horizon=horizon, strategy="edd", broker=broker)
    assert (len(plan.problem.postponed), plan.schedule.kpis.shift_cost) == (2, 0)


@pytest.mark.slow
@pytest.mark.parametrize(("is_live", "with_one_less"), [(False, 0), (True, 100)])
def test_each_scenario_chooses_its_own_shifts_but_for_those_announced(tmp_path, broker, is_live, with_one_less):
    problem = plant(*[6 * DAY] * 6)
    problem = replace(problem, jobs=(*problem.jobs[:-1], replace(problem.jobs[-1], release=4 * DAY)))
    api.write_plan(api.solve(problem, strategy="edd", broker=broker), tmp_path / "plan")
    base = "plan" if is_live else "plan/problem.json"
    (tmp_path / "night.toml").write_text(
        f"base = '{base}'\n[[scenario]]\nname = 'less'\ndrop_orders = ['L5']\n"
        f"[[scenario]]\nname = 'more'\nadd_orders = [{{ order = 'new', like = 'L0', due = {7 * DAY} }}]\n"
    )
    api.scenarios(tmp_path / "night.toml", out=tmp_path / "out", iterations=3, broker=broker)
    costs = [read_plan_folder(tmp_path / "out" / name)[1].kpis.shift_cost for name in ("base", "less", "more")]
    assert costs == [100, with_one_less, 200]
