"""One department is replanned against the fixed plans of the others."""

from contextlib import suppress
from random import Random

import pytest
from click.testing import CliRunner
from msgspec.structs import replace

from orchestrator import api
from orchestrator.cli.main import main
from solvers.checker import check
from solvers.errors import InputError
from solvers.model.problem import Buffer, Machine, Problem, Tool, Worker
from tests.builders import lot, save
from tests.orchestrator.workflows.replan.helpers import notices, replanned, solved, times, written
from tests.plans import at
from tests.random_problems import random_problem, with_all_constraints

HEAD = "operation,start,end,status,remaining\n"
DOWN = "resource,from,to\n"
MACHINES = Machine("booth", "weighing"), Machine("m", "making"), Machine("n", "making"), Machine("line", "packing")
PLANT = Problem(MACHINES, tuple(lot(name, {"booth": 10}, {"m": 50, "n": 60}, {"line": 20}) for name in "ab"))
RUNS = (
    at("a.0", "booth", (10, 20)),
    at("b.0", "booth", (20, 30), setup="minor"),
    at("a.1", "m", (20, 70)),
    at("b.1", "m", (70, 120), setup="minor"),
    at("a.2", "line", (100, 120)),
    at("b.2", "line", (150, 170), setup="minor"),
)


@pytest.fixture
def folder(tmp_path):
    written(tmp_path, PLANT, *RUNS)
    return tmp_path


@pytest.fixture
def searched(folder, broker):
    def replan(downtime, **more):
        (folder / "down.csv").write_text(DOWN + downtime)
        arguments = {"now": 5, "only": "making", "iterations": 1, "broker": broker} | more
        return api.replan(folder, downtime=folder / "down.csv", **arguments)

    return replan


def moved(plan):
    return {move.operation: move.shift for move in plan.changes.moved}


@pytest.mark.parametrize("price", [0, 60])
def test_with_nothing_changed_the_others_keep_even_their_idle_times(folder, price):
    plan = replanned(folder, 5, move_price=price, only="making")
    assert plan.changes.moves == []
    assert "The other departments keep their machines and times." in notices(plan)


@pytest.mark.parametrize("price", [0, "1000h"])
def test_the_department_changes_machines_to_feed_the_next_in_time(searched, price):
    plan = searched("m,0,500", move_price=price)
    assert (times(plan)["a.1"], times(plan)["b.1"]) == (("n", 20, 80), ("n", 80, 140))
    assert moved(plan).keys() == {"a.1", "b.1"}


def test_if_it_cannot_the_others_slide_as_little_as_can_be_and_it_says_so(searched):
    plan = searched("m,0,60\nn,0,500")
    assert moved(plan) == {"a.1": 40, "b.1": 40, "a.2": 10, "b.2": 10}
    assert "cannot all keep their times" in notices(plan)
    assert "work in packing by up to 10 min: a.2, b.2." in notices(plan)


def test_a_delay_in_another_department_is_taken_as_it_comes(folder):
    plan = replanned(folder, 15, only="packing", actuals=HEAD + "a.0,10,,running,45")
    assert moved(plan) == {"b.0": 40, "a.1": 40, "b.1": 40, "a.2": 10, "b.2": 10}
    assert "Their own actuals or changes move work in " in notices(plan)


def test_nothing_stays_pinned_or_frozen(folder, searched):
    plan = searched("m,0,500", out=folder)
    assert (plan.problem.jobs, plan.problem.history.operations, plan.changes.told.pins) == (PLANT.jobs, (), ())
    assert [machine.id for machine in plan.problem.machines] == [machine.id for machine in MACHINES]
    assert times(replanned(folder, 6, move_price=0))["a.0"][1] == 6


def test_a_new_order_goes_behind_the_work_of_the_others(folder):
    new = lot("c", {"booth": 10}, {"n": 10}, {"line": 20}, due=60)
    plan = replanned(folder, 5, only="making", plant=save(replace(PLANT, jobs=(*PLANT.jobs, new)), folder / "new.json"))
    assert [times(plan)[f"c.{n}"][1] for n in range(3)] == [30, 40, 170]
    assert not moved(plan)
    assert "New steps go behind the other departments' work: c.0, c.2." in notices(plan)


@pytest.mark.parametrize("shared", ["worker", "tool"])
def test_the_department_works_around_what_it_shares_with_the_others(tmp_path, broker, shared):
    crew, tools = (1, ()) if shared == "worker" else (0, ("die",))
    machines = Machine("m", "making", run_crew=crew), Machine("line", "packing", run_crew=crew)
    jobs = (lot(name, {machine: 50}, tools=tools) for name, machine in (("a", "m"), ("b", "line"), ("c", "line")))
    problem = Problem(machines, tuple(jobs), (Worker("w", ("m", "line"), ((0, 999),)),), (Tool("die"),))
    who = ("w",) * crew
    theirs = at("b.0", "line", (50, 100, *who)), at("c.0", "line", (400, 450, *who), setup="minor")
    written(tmp_path, problem, at("a.0", "m", (0, 50, *who)), *theirs)
    (tmp_path / "late.csv").write_text(HEAD + "a.0,,,not started,\n")
    plan = api.replan(tmp_path, now=10, only="making", actuals=tmp_path / "late.csv", iterations=1, broker=broker)
    assert moved(plan) == {"a.0": 100}


@pytest.mark.parametrize("tie", ["bin", "blocked machine"])
def test_the_department_takes_a_lot_before_the_others_need_its_place(tmp_path, broker, tie):
    machines = Machine("m", "making", no_buffer=tie != "bin"), Machine("line", "packing")
    buffers = (Buffer("making", "packing", 1),) if tie == "bin" else ()
    problem = Problem(machines, tuple(lot(name, {"m": 20}, {"line": 10}) for name in "ab"), buffers=buffers)
    made = at("a.0", "m", (10, 30)), at("b.0", "m", (40, 60), setup="minor")
    written(tmp_path, problem, *made, at("a.1", "line", (30, 40)), at("b.1", "line", (70, 80), setup="minor"))
    urgent = save(replace(problem, jobs=(*problem.jobs, lot("u", {"line": 100}, due=105))), tmp_path / "new.json")
    plan = api.replan(tmp_path, now=5, plant=urgent, only="packing", move_price=0, iterations=1, broker=broker)
    assert (times(plan)["a.0"][1], times(plan)["b.0"][1], times(plan)["u.0"][1]) == (10, 40, 40)


def test_an_interrupted_replan_resumes_with_the_same_plan(folder, searched, broker, monkeypatch):
    monkeypatch.setattr("orchestrator.caller.REPORT_SECONDS", 0)  # or the search may end before the first report

    def stop(_):
        raise StopIteration

    more = {"freeze": 20, "iterations": 4}
    whole = searched("m,0,60", **more)
    assert searched("m,0,60", **more, out=folder / "new", progress=stop).interrupted
    resumed = api.resume(folder / "new", broker=broker)
    assert (resumed.schedule, resumed.changes) == (whole.schedule, whole.changes)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--only", "packng"], "--only: unknown department 'packng'; did you mean 'packing'?"),
        (["--only", "making,packing"], "; the plant has weighing, making, packing"),
        (["--only", ""], "; the plant has weighing, making, packing"),
        (["--only", "making", "--horizon", "1w"], "--only does not go with --horizon"),
    ],
)
def test_mistakes_are_named(folder, broker, words, message):
    command = ["replan", str(folder), "--now", "5", "--out", str(folder / "new"), "--broker", broker]
    result = CliRunner().invoke(main, [*command, *words])
    assert result.exit_code == 2
    assert message in result.output


def test_on_random_plants_the_others_keep_their_runs_unless_it_says_so(tmp_path):
    kept = 0
    for seed in range(40):
        random = Random(seed)
        problem = random_problem(seed, jobs=(3, 6), machines=(3, 4))
        machine = random.choice(problem.machines)
        with suppress(InputError):  # such a problem, or its replan, may have no plan
            old = solved(with_all_constraints(problem, seed) if seed % 2 else problem, tmp_path).schedule.by_id()
            since = random.randint(0, 200)
            plan = replanned(tmp_path, 0, only=machine.department, downtime=f"{DOWN}{machine.id},{since},{since + 20}")
            assert check(replace(plan.problem, history=None), plan.schedule) == [], seed
            outside = {other.id for other in problem.machines if other.department != machine.department}
            theirs = [run for run in plan.schedule.operations if old[run.id].machine in outside]
            assert all(run.machine == old[run.id].machine for run in theirs), seed
            is_kept = all((run.start, run.end) == (old[run.id].start, old[run.id].end) for run in theirs)
            assert is_kept == ("keep their machines and times" in notices(plan)), seed
            kept += bool(is_kept and theirs and plan.changes.moved)
    assert kept
