"""Frozen steps keep their machine and their order, and slide."""

from contextlib import suppress
from random import Random

import pytest
from msgspec.structs import replace

from orchestrator import api
from solvers.checker import check
from solvers.errors import InputError
from solvers.model.problem import Buffer, Machine, Problem, Tool
from tests.builders import lot, save
from tests.orchestrator.workflows.replan.helpers import notices, replanned, solved, times, written
from tests.plans import at
from tests.random_problems import random_problem, with_all_constraints

HEAD = "operation,start,end,status,remaining\n"
DOWN = "resource,from,to\n"
PRESSES = {"press": 60, "spare": 60}
# The spare press is idle, so a free search would use it.
LINE = Problem(
    (Machine("mix", resumable=True), Machine("press", resumable=True), Machine("spare")),
    tuple(lot(name, {"mix": 30}, PRESSES, due=due) for name, due in zip("abc", (90, 150, 210), strict=True)),
)
RUNS = [
    run
    for n, name in enumerate("abc")
    for run in (at(f"{name}.0", "mix", (30 * n, 30 * n + 30)), at(f"{name}.1", "press", (30 + 60 * n, 90 + 60 * n)))
]


@pytest.fixture
def line(tmp_path):
    runs = (replace(run, setup=replace(run.setup, kind="none" if run.id < "b" else "minor")) for run in RUNS)
    written(tmp_path, LINE, *runs)
    return tmp_path


def why(plan):
    return {move.operation: move.why for move in plan.changes.moves}


def frozen_in(plan):
    history = plan.problem.history
    return {run.id for run in history.operations if run.start >= history.now}


@pytest.mark.parametrize("price", [0, 60])
def test_frozen_steps_slide_behind_a_late_run(line, price):
    plan = replanned(line, 45, "4h", price, actuals=HEAD + "a.1,30,,running,85")
    assert (times(plan)["b.1"], times(plan)["c.1"]) == (("press", 130, 190), ("press", 190, 250))
    assert times(plan)["c.0"] == ("mix", 60, 90)
    assert "in their order, but up to 40 min later: b.1, c.1." in notices(plan)
    assert "Frozen, but planned again" not in notices(plan)


def test_with_no_freeze_the_same_steps_change_machine(line):
    plan = replanned(line, 45, 0, 0, actuals=HEAD + "a.1,30,,running,85")
    assert times(plan)["b.1"][0] == "spare"


def test_a_step_that_is_overdue_keeps_its_place_too(line):
    plan = replanned(line, 100, "4h", 0, actuals=HEAD + "b.1,,,not started")
    assert (times(plan)["b.1"], times(plan)["c.1"]) == (("press", 100, 160), ("press", 160, 220))


@pytest.mark.parametrize("strategy", ["auto", "annealing", "edd"])
def test_no_search_moves_them_and_an_urgent_order_goes_behind(line, broker, strategy):
    urgent = save(replace(LINE, jobs=(*LINE.jobs, lot("u", {"press": 10}, deadline=140))), line / "urgent.json")
    (line / "late.csv").write_text(HEAD + "a.1,30,,running,85")
    search = {"move_price": 0, "strategy": strategy, "iterations": 1, "broker": broker}
    plan = api.replan(line, now=45, freeze="4h", plant=urgent, actuals=line / "late.csv", **search)
    assert [times(plan)[name][:2] for name in ("b.1", "c.1", "u.0")] == [("press", 130), ("press", 190), ("press", 250)]


def test_a_short_breakdown_is_waited_out(line):
    plan = replanned(line, 20, "4h", 0, downtime=DOWN + "press,25,100")
    assert [times(plan)[f"{name}.1"][:2] for name in "abc"] == [("press", 100), ("press", 160), ("press", 220)]


def test_a_breakdown_that_outlasts_the_freeze_releases_the_steps_of_its_machine(line):
    plan = replanned(line, 20, "4h", downtime=DOWN + "press,25,1000")
    assert {times(plan)[f"{name}.1"][0] for name in "abc"} == {"spare"}
    assert why(plan)["b.1"] == "press is down until minute 1000"
    assert "Frozen, but planned again: a.1, b.1, c.1." in notices(plan)
    assert frozen_in(plan) == {"b.0", "c.0"}


def test_a_lot_that_cannot_come_does_not_idle_the_machine(line):
    a, b, c = LINE.jobs
    b = replace(b, operations=(b.operations[0], replace(b.operations[1], release=900)))
    plan = replanned(line, 45, "4h", plant=save(replace(LINE, jobs=(a, b, c)), line / "later.json"))
    assert (times(plan)["c.1"], times(plan)["b.1"][1]) == (("press", 150, 210), 900)
    assert why(plan) == {"b.1": "its lot cannot come before minute 900"}


def test_a_slide_over_closed_hours_is_a_short_one(tmp_path):
    machines = Machine("m", closed=((100, 3000),)), Machine("n", closed=((100, 3000),))
    jobs = lot("a", {"m": 50}, due=50), lot("b", {"m": 50, "n": 900}, due=100)
    solved(Problem(machines, jobs), tmp_path)
    plan = replanned(tmp_path, 40, "4h", 0, actuals=HEAD + "a.0,0,,running,20")
    assert (times(plan)["b.0"], frozen_in(plan)) == (("m", 3000, 3050), {"b.0"})


def test_a_late_step_does_not_wait_for_all_frozen_work_with_its_tool(tmp_path):
    jobs = lot("a", {"m": 60}, tools=("die",)), lot("b", {"n": 60}, tools=("die",), release=200)
    problem = Problem((Machine("m"), Machine("n")), jobs, tools=(Tool("die"),))
    written(tmp_path, problem, at("a.0", "m", (0, 60)), at("b.0", "n", (200, 260)))
    plan = replanned(tmp_path, 10, "8h", actuals=HEAD + "a.0,,,not started")
    assert times(plan) == {"a.0": ("m", 10, 70), "b.0": ("n", 200, 260)}


def test_a_longer_recipe_time_slides_the_frozen_steps(line):
    a, b, c = LINE.jobs
    b = replace(b, operations=(b.operations[0], replace(b.operations[1], times={"press": 80, "spare": 60})))
    plan = replanned(line, 45, "4h", 0, plant=save(replace(LINE, jobs=(a, b, c)), line / "slower.json"))
    assert (times(plan)["b.1"], times(plan)["c.1"]) == (("press", 90, 170), ("press", 170, 230))


def test_a_step_is_not_frozen_if_its_bin_depends_on_one_that_is_not(tmp_path):
    machines = Machine("m", "making"), Machine("p", "packing")
    jobs = lot("a", {"m": 20}, {"p": 10}, due=500), lot("b", {"m": 100}, {"p": 10}, due=500)
    runs = at("a.0", "m", (0, 20)), at("b.0", "m", (20, 120), setup="minor")
    packs = at("a.1", "p", (110, 120)), at("b.1", "p", (130, 140), setup="minor")
    written(tmp_path, Problem(machines, jobs, buffers=(Buffer("making", "packing", 1),)), *runs, *packs)
    plan = replanned(tmp_path, 10, 50)
    assert (frozen_in(plan), plan.changes.moves) == (set(), [])
    assert frozen_in(replanned(tmp_path, 10, 101)) == {"b.0", "a.1"}


def test_the_next_replan_is_free_again(line):
    replanned(line, 45, "4h", actuals=HEAD + "a.1,30,,running,85")
    plan = replanned(line, 46, 0, 0)
    assert (frozen_in(plan), times(plan)["b.1"][0]) == (set(), "spare")


def test_random_plants_keep_every_rule_and_the_order_of_what_stays_frozen(tmp_path):
    slid = 0
    for seed in range(40):
        random = Random(seed)
        problem = random_problem(seed, jobs=(3, 6))
        with suppress(InputError):  # such a problem, or its replan, may have no plan
            old = solved(with_all_constraints(problem, seed) if seed % 2 else problem, tmp_path).schedule
            late = random.choice([run for run in old.operations if run.start == old.operations[0].start])
            now = late.start + random.randint(1, 30)
            rows = "".join(f"{run.id},,,not started\n" for run in old.operations if run.start < now)
            plan = replanned(tmp_path, now, random.choice((60, 300, 2000)), 0, actuals=HEAD + rows)
            history = plan.problem.history
            if not history.setups and not history.cleans:
                assert check(replace(plan.problem, history=None), plan.schedule) == [], seed
            planned = old.by_id()
            for machine in problem.machines:
                held = [planned[run.id] for run in history.operations if run.machine == machine.id]
                assert all(run.machine == machine.id for run in held), seed
                assert [run.start for run in held] == sorted(run.start for run in held), seed
            slid += any(run.start > planned[run.id].start for run in history.operations)
    assert slid >= 20
