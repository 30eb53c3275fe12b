import json
from datetime import datetime
from random import Random

import pytest
from click.testing import CliRunner
from msgspec.structs import replace

from orchestrator import api
from orchestrator.cli.main import main
from orchestrator.inputs.tables.model import PlantTables, Settings
from orchestrator.inputs.times import horizon_minute
from orchestrator.workflows.horizon.order_selection import OrderSelector
from solvers.errors import SystemFailure
from solvers.model.problem import Buffer, History, Job, Machine, Operation, Problem, Worker
from solvers.preprocessing.postponed import take_in
from tests.builders import lines_with_shared_rooms, lot, save
from tests.plans import at
from tests.random_problems import random_problem


def on_one_machine(*jobs, **fields):
    return Problem((Machine("m", **fields),), jobs)


def order(name, minutes, *needs, **fields):
    return Job(name, (Operation(f"{name}.0", {"m": minutes}, tuple(f"{own}.0" for own in needs)),), **fields)


@pytest.fixture
def until(broker):
    def solve(problem, horizon, **options):
        plan = api.solve(problem, horizon=horizon, broker=broker, **(options or {"strategy": "edd"}))
        assert api.check(plan.problem, plan.schedule) == []
        assert sorted(take_in(plan.problem).jobs, key=problem.jobs.index) == list(problem.jobs)
        assert problem.history or plan.schedule.kpis.makespan <= horizon
        return plan

    return solve


def postponed(plan):
    return {entry.job.id: entry.reason for entry in plan.problem.postponed}


FOUR = on_one_machine(
    order("cheap", 100, priority=2, value=10),
    order("low", 100, priority=1, value=900, due=100),
    order("dear", 100, priority=2, value=20),
    order("deadline", 100, priority=0, deadline=1000),
)


@pytest.mark.parametrize("room", range(5))
def test_priority_goes_before_value_and_a_deadline_before_both(room, until):
    assert set(postponed(until(FOUR, 100 * room or 99))) == set(["deadline", "dear", "cheap", "low"][room:])


def test_a_small_order_takes_the_room_that_a_large_one_cannot_use(until):
    jobs = [order("a", 60, priority=4), order("b", 50, priority=3), order("c", 30, priority=2), order("d", 20)]
    # a and c leave 10 minutes. Without a, the three others would fit.
    assert postponed(until(on_one_machine(*jobs), 100)) == dict.fromkeys("bd", "no room was found by minute 100")


def test_a_lot_counts_as_its_most_important_order(until):
    jobs = order("other", 50, priority=3), order("bulk", 50), order("pack", 10, "bulk", priority=5)
    assert list(postponed(until(on_one_machine(*jobs), 100))) == ["other"]
    problem = on_one_machine(order("first", 60, priority=9), *jobs[1:], order("huge", 101, priority=9))
    assert postponed(until(problem, 100)) == {
        "bulk": "no room was found by minute 100",
        "pack": "needs bulk, which is postponed",
        "huge": "cannot end by minute 100 even in an empty plant",
    }


def test_campaigns_are_formed_before_anything_is_postponed(until):
    # By due date there are five cleans of 50 minutes. In two campaigns there is one, and all ends at 110.
    jobs = [order(f"o{n}", 10, family="AB"[n % 2], due=10 * n + 10) for n in range(6)]
    plan = until(on_one_machine(*jobs, major_clean=50), 110, iterations=1)
    assert (postponed(plan), plan.schedule.kpis.setup_time) == ({}, 50)


def test_a_deadline_that_is_lost_anyway_postpones_nothing(until):
    plan = until(on_one_machine(order("a", 50, deadline=40), order("b", 50)), 100)
    assert (postponed(plan), plan.schedule.kpis.deadline_overrun) == ({}, 10)


def test_no_deadline_is_given_up_to_fit_one_more_order(until):
    # Both end by 70 only if b goes first, which makes a 10 minutes late.
    jobs = lot("a", {"m": 30}, deadline=30), lot("b", {"m": 10}, {"n": 60})
    plan = until(Problem((Machine("m"), Machine("n")), jobs), 70, iterations=1)
    assert (list(postponed(plan)), plan.schedule.kpis.overrun) == (["b"], 0)


def test_work_under_way_stays_and_the_rest_is_planned_around_it(until):
    jobs = lot("begun", {"m": 40}, {"n": 200}), lot("a", {"m": 50}, priority=3), lot("b", {"m": 50}, priority=2)
    history = History(10, (at("begun.0", "m", (0, 40)),))
    plan = until(Problem((Machine("m"), Machine("n")), jobs, history=history), 100)
    assert (list(postponed(plan)), plan.schedule.kpis.makespan) == (["b"], 240)


def test_work_that_outlasts_the_shifts_is_postponed_and_not_refused(until):
    problem = on_one_machine(order("a", 60, priority=2), order("b", 60), order("c", 500), run_crew=1)
    assert list(postponed(until(replace(problem, workers=(Worker("w", ("m",), ((0, 100),)),)), 1000))) == ["b", "c"]


def test_a_lot_whose_taker_is_postponed_needs_no_bin(until):
    packs = [Job(f"p{n}", (Operation(f"p{n}.0", {"n": 95}, (f"b{n}.0",)),)) for n in range(3)]
    jobs = (*(order(f"b{n}", 10) for n in range(3)), *packs)
    problem = Problem((Machine("m", "make"), Machine("n", "pack")), jobs, buffers=(Buffer("make", "pack", 1),))
    assert list(postponed(until(problem, 110))) == ["p1", "p2"]


@pytest.mark.parametrize("seed", range(12))
def test_any_plant_ends_by_its_horizon_and_loses_no_order(seed, until):
    until(random_problem(seed), Random(seed).randint(50, 600))


BUSY = lines_with_shared_rooms(lines=2, lots=8)


@pytest.fixture(scope="module")
def tight(broker):
    return api.solve(BUSY, strategy="edd", broker=broker).schedule.kpis.makespan // 2


def test_a_run_that_fails_is_resumed_to_the_same_plan_on_other_workers(tight, broker, tmp_path, monkeypatch):
    def solve(out):
        words = ["solve", save(BUSY, tmp_path / "p.json"), "--horizon", tight, "--iterations", 2, "--out", out]
        return CliRunner().invoke(main, [*map(str, words), "--broker", broker])

    whole = solve(tmp_path / "whole")
    checkpoint = OrderSelector._checkpoint
    assert whole.exit_code == 0
    assert "orders are postponed" in whole.output

    def failing(self, **fields):
        checkpoint(self, **fields)
        if self._cluster and self.state.stage == "refill" and "decided" in fields:
            raise SystemFailure("the power is off")

    with monkeypatch.context() as patch:
        patch.setattr(OrderSelector, "_checkpoint", failing)
        assert solve(tmp_path / "cut").exit_code == 1
    assert json.loads((tmp_path / "cut/schedule.json").read_text())["kpis"]["makespan"] <= tight
    assert CliRunner().invoke(main, ["resume", str(tmp_path / "cut"), "--workers", "1"]).exit_code == 0
    for name in ("problem.json", "schedule.json"):
        assert (tmp_path / "cut" / name).read_bytes() == (tmp_path / "whole" / name).read_bytes()


DATED = replace(FOUR, start="2027-03-27T06:00+01:00", time_zone="Europe/Rome")


@pytest.mark.parametrize(
    ("given", "minute"),
    [
        (900, 900),
        ("45000", 45000),
        ("2w", 20260),
        ("1d 12h", 2260),
        ("2027-03-28", 2460),
        (20270328, 2460),
        ("27.3.2027 08:00", 120),
    ],
)
def test_a_horizon_is_a_minute_a_duration_from_now_or_a_date(given, minute):
    assert horizon_minute(given, replace(DATED, history=History(100))) == minute


def test_a_horizon_reads_dates_as_the_tables_do():
    assert horizon_minute("20270328", DATED) == horizon_minute(20270328, DATED) == 2460
    assert horizon_minute("20270328", FOUR) == 20270328
    for date_order, day in (("day-first", "2027-04-05"), ("month-first", "2027-05-04")):
        tables = PlantTables(Settings(datetime(2027, 3, 27, 6), "Europe/Rome", date_order=date_order))
        assert horizon_minute("05/04/2027", DATED, tables) == horizon_minute(day, DATED)
    with pytest.raises(api.InputError, match="is not month-first"):
        horizon_minute("28/03/2027", DATED, tables)


@pytest.mark.parametrize(
    ("given", "problem", "cause"),
    [
        ("20271345", DATED, "not understood"),
        ("soon", DATED, "not understood"),
        ("2 months", DATED, "not understood"),
        ("45000.5", DATED, "not understood"),
        ("", DATED, "not understood"),
        ("03/04/2027", DATED, "the day or the month"),
        ("2027-03-01", DATED, "not after 2027-03-27 06:00"),
        ("0", FOUR, "not after minute 0"),
        ("9" * 17, FOUR, "too far"),
        ("2027-03-28", FOUR, "has no dates"),
    ],
)
def test_a_wrong_horizon_is_refused(given, problem, cause):
    with pytest.raises(api.InputError, match=cause):
        horizon_minute(given, problem)
