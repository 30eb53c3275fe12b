"""Orders that are due after the horizon: they come last, and fill the time that is left."""

from random import Random

import pytest
from msgspec.structs import replace

from orchestrator import api
from solvers.model.problem import Machine, Problem
from solvers.preprocessing.postponed import take_in
from tests.builders import lot
from tests.random_problems import random_problem

LINE = Machine("booth"), Machine("press")


def made(name, due, **fields):
    return lot(name, {"booth": 20}, {"press": 100}, due=due, **fields)


def starts(plan):
    return {run.id: run.start for run in plan.schedule.operations}


def postponed(plan):
    return {entry.job.id: entry.reason for entry in plan.problem.postponed}


@pytest.fixture
def until(broker):
    def solve(problem, horizon, **options):
        plan = api.solve(problem, horizon=horizon, broker=broker, **({"strategy": "edd"} | options))
        assert api.check(plan.problem, plan.schedule) == []
        assert sorted(take_in(plan.problem).jobs, key=problem.jobs.index) == list(problem.jobs)
        assert plan.schedule.kpis.makespan <= horizon
        return plan

    return solve


def test_an_order_that_is_due_comes_before_a_more_important_later_one(until):
    plan = until(Problem(LINE, (made("later", 900, deadline=2000, priority=9), made("due", 150))), 150)
    assert postponed(plan) == {"later": "no room was found by minute 150; the plan has 1 of its 2 steps"}
    assert starts(plan) == {"due.0": 0, "due.1": 20, "later.0": 20}


def test_among_later_orders_priority_decides(until):
    jobs = made("due", 150), made("soon", 300), made("important", 900, priority=9)
    assert list(postponed(until(Problem(LINE, jobs), 250))) == ["soon"]


def test_a_later_order_does_not_make_one_late_that_is_due(until):
    # Both end by 160 only if the later one has the booth first.
    jobs = lot("due", {"booth": 50}, due=50), lot("later", {"booth": 50}, {"press": 100}, due=900), made("far", 5000)
    plan = until(Problem(LINE, jobs), 160, strategy="auto", iterations=1)
    assert (set(postponed(plan)), plan.schedule.kpis.late_jobs) == ({"later", "far"}, 0)


def test_a_lot_is_not_begun_if_its_rest_could_not_follow_in_time(until):
    machines = Machine("booth", closed=((100, 9000),)), Machine("press", closed=((150, 5000),))
    jobs = made("due", 150), made("perishable", 6000, max_wait=200), made("stable", 7000)
    plan = until(Problem(machines, jobs), 150)
    assert set(starts(plan)) == {"due.0", "due.1", "stable.0"}


def test_an_order_with_no_date_is_planned_whole_or_not_at_all(until):
    assert set(starts(until(Problem(LINE, (made("due", 150, priority=2), made("stock", None))), 150))) == {
        "due.0",
        "due.1",
    }


def test_a_replan_keeps_the_begun_lots_and_a_later_horizon_finishes_them(until, broker, tmp_path):
    jobs = made("due", 150), *(made(f"later{n}", 300 + 100 * n) for n in range(3))
    first = until(Problem(LINE, jobs), 150, out=tmp_path)
    again = api.replan(tmp_path, now=50, horizon=150, iterations=1, broker=broker, out=tmp_path)
    assert (starts(again), len(starts(again))) == (starts(first), 5)
    rolled = api.replan(tmp_path, now=100, horizon=450, iterations=1, broker=broker)
    assert (postponed(rolled), rolled.schedule.kpis.late_jobs) == ({}, 0)
    assert starts(first).items() <= starts(rolled).items()


def test_a_later_order_that_was_planned_whole_and_has_begun_stays_behind_one_that_is_due(broker, tmp_path):
    machines = Machine("booth"), Machine("press", major_clean=10)
    begun = lot("begun", {"booth": 200}, {"press": 100}, due=900, family="A")
    jobs = begun, lot("due", {"press": 100}, release=200, due=320, family="B")
    jobs += (lot("waiting", {"press": 100}, release=200, due=500, family="A"),)
    api.solve(Problem(machines, jobs), strategy="edd", broker=broker, out=tmp_path)
    plan = api.replan(tmp_path, now=50, horizon=320, iterations=1, broker=broker)
    assert api.check(plan.problem, plan.schedule) == []
    assert (list(postponed(plan)), starts(plan)["due.0"], plan.schedule.kpis.late_jobs) == (["waiting"], 200, 0)


def test_the_example_finishes_the_orders_due_and_keeps_dispensing_busy(until, broker):
    week = 7 * 24 * 60
    problem = api.example_plant(lots=24, basic=True)

    def finished(plan):
        ends = {run.id: run.end for run in plan.schedule.operations}
        due = (job for job in problem.jobs if job.due is not None and job.due <= week)
        return sum(all(ends.get(op.id, week + 1) <= week for op in job.operations) for job in due)

    def dispensed(plan):
        return sum(run.machine.startswith("booth") and run.end <= week for run in plan.schedule.operations)

    free = api.solve(problem, strategy="edd", broker=broker)
    plan = until(problem, week)
    assert finished(plan) >= finished(free) > 0
    assert dispensed(plan) == dispensed(free) == 24


@pytest.mark.parametrize("seed", range(12))
def test_any_plant_can_be_cut_at_a_horizon_and_replanned(seed, until, broker, tmp_path):
    random = Random(seed)
    problem = random_problem(seed)
    problem = replace(problem, jobs=tuple(replace(job, due=random.randint(50, 900)) for job in problem.jobs))
    horizon = random.randint(50, 400)
    until(problem, horizon, out=tmp_path)
    plan = api.replan(tmp_path, now=horizon // 2, horizon=horizon + 50, strategy="edd", broker=broker)
    assert api.check(plan.problem, plan.schedule) == []
    assert {job.id for job in take_in(plan.problem).jobs} == {job.id for job in problem.jobs}
