"""What a history leaves of the rules of cleaning validation and equipment, and the whole plan from the rest."""

import pytest
from msgspec.structs import replace

from solvers.checker import check
from solvers.model.problem import (
    Clean,
    History,
    Job,
    Lag,
    Machine,
    Maintenance,
    Material,
    Operation,
    Prepared,
    Problem,
    Receipt,
)
from solvers.model.schedule import Kpis, Schedule, Setup
from solvers.preprocessing.remaining_work import remaining_work, with_history
from tests.builders import lot
from tests.plans import at, worked

PRESS = Machine("m", minor_clean=10, major_clean=30, reclean=5, max_dirty_hold=20, max_clean_hold=40)
FIRST = at("a.0", "m", (10, 50))
MAJOR = Clean("m", Setup("major", worked((60, 90))))
MINOR = Clean("m", Setup("minor", worked((60, 70))), "x")


def after_first(machine=PRESS, families="x", **history):
    jobs = (lot(name, {"m": 40}, family=family) for name, family in zip("abc", "x" + families, strict=False))
    return Problem((machine,), tuple(jobs), history=History(200, (FIRST,), **history))


def whole(problem, *runs, **other_work):
    schedule = with_history(problem, Schedule(Kpis(0, 0, 0, 0, 0, 0, 0), runs, **other_work))
    assert check(problem, schedule) == []
    return schedule


def open_steps(problem):
    left = remaining_work(problem)
    return {op.id: op for _, op in left.operations() if op.id not in left.opening.markers}


def test_a_load_counts_once_and_limits_count_from_the_runs():
    runs = FIRST, at("b.0", "m", (10, 50), leader="a.0"), at("c.0", "m", (60, 100), setup="minor", clean=[(50, 60)])
    problem = replace(after_first(replace(PRESS, capacity=2), "xx"), history=History(200, runs))
    (machine,) = remaining_work(problem).machines
    assert (machine.last_campaign, machine.campaign_began, machine.last_used) == (2, 10, 100)


@pytest.mark.parametrize(
    ("history", "cleaned_at"),
    [
        ({}, {}),
        ({"cleans": (MAJOR,)}, {"m": 90}),
        ({"cleans": (replace(MAJOR, reclean=worked((150, 155))),)}, {"m": 155}),
        ({"setups": (Prepared("b.0", "m", MINOR.setup),)}, {"m": 70}),
        ({"setups": (Prepared("b.0", "m", Setup("minor")),)}, {}),
    ],
)
def test_the_clean_hold_counts_from_the_latest_clean(history, cleaned_at):
    assert remaining_work(after_first(**history)).opening.cleaned_at == cleaned_at


def test_a_clean_does_not_lift_a_ban():
    (machine,) = remaining_work(after_first(replace(PRESS, banned={"x": ("y",)}), "y", cleans=(MAJOR,))).machines
    assert machine.banned[machine.last_family] == ("y",)


def test_a_finished_closing_clean_stays_or_becomes_the_next_setup():
    assert whole(after_first(families="", cleans=(MAJOR,))).closing_cleans == {"m": MAJOR.setup.segments}
    run = at("b.0", "m", (205, 245), setup="major", reclean=[(200, 205)])
    schedule = whole(after_first(families="y", cleans=(MAJOR,)), run, closing_cleans={"m": worked((245, 275))})
    assert schedule.by_id()["b.0"] == replace(run, setup=MAJOR.setup)
    assert (schedule.kpis.wait_overrun, schedule.kpis.setup_time) == (0, 65)


def test_a_finished_reclean_stays():
    problem = after_first(cleans=(replace(MINOR, reclean=worked((190, 195))),))
    schedule = whole(problem, at("b.0", "m", (200, 240), setup="minor"), closing_cleans={"m": worked((240, 270))})
    assert (schedule.by_id()["b.0"].reclean, schedule.kpis.wait_overrun) == (worked((190, 195)), 0)


def test_a_lot_that_is_too_late_for_its_campaign_keeps_its_own_major_clean():
    problem = after_first(replace(PRESS, max_campaign_minutes=150), cleans=(MINOR,))
    run = at("b.0", "m", (230, 270), setup="major", clean=[(200, 230)])
    assert whole(problem, run, closing_cleans={"m": worked((270, 300))}).by_id()["b.0"] == run


def test_maintenance_of_the_history_is_not_planned_again():
    tasks = Maintenance("oil", 30, 900), Maintenance("calibrate", 10, 900)
    problem = after_first(Machine("m", maintenance=tasks), "", maintenance={"oil": worked((190, 220))})
    left = remaining_work(problem)
    assert (left.machines[0].maintenance, left.opening.free_from) == (tasks[1:], {"m": 220})
    assert whole(problem, maintenance={"calibrate": worked((220, 230))}).maintenance["oil"] == worked((190, 220))


def test_a_running_lot_keeps_its_room():
    problem = replace(after_first(Machine("m", room="suite")), history=History(30, (FIRST,)))
    assert remaining_work(problem).opening.rooms_taken == {"suite": ("x", 50)}
    assert remaining_work(replace(problem, history=History(50, (FIRST,)))).opening.rooms_taken == {}


def test_lags_and_the_vessel_count_from_the_real_run():
    both = {"m": 40, "n": 40}
    steps = (
        Operation("a.0", both, lags=(Lag("soon", "start", "start", -100),)),
        Operation("rests", both, lags=(Lag("a.0", "start", "start", 300),), same_machine_as="a.0"),
        Operation("held", both, lags=(Lag("a.0", "start", "end", 0, 500),), same_machine_as="rests"),
        Operation("soon", both),
    )
    problem = Problem((Machine("m"), Machine("n")), (Job("a", steps),), history=History(60, (FIRST,)))
    left = open_steps(problem)
    assert (left["rests"].release, left["rests"].lags, left["held"].lags) == (310, (), steps[2].lags)
    assert [list(op.times) for op in left.values()] == [["m"], ["m"], ["m", "n"]]
    assert [(lag.after, lag.max) for lag in left["soon"].lags] == [("a.0", 100)]
    assert remaining_work(problem).opening.ran == {"a.0": (10, 50)}


def test_the_past_has_taken_what_expired_first():
    material = Material("api", 5, (Receipt(0, 4, 900), Receipt(0, 2, 300), Receipt(0, 9, 5)))
    job = Job("a", (Operation("a.0", {"m": 40}, materials={"api": 3}),))
    problem = Problem((Machine("m"),), (job,), materials=(material,), history=History(60, (FIRST,)))
    left = {receipt.expires: receipt.quantity for receipt in remaining_work(problem).materials[0].receipts}
    assert left == {None: 5, 900: 3, 300: 0, 5: 9}
