"""Horizons, promises and scenarios on seeded plants with the rules of cleaning and equipment, through the checker."""

import pytest

from benchmarks.floor.files import write_plant
from orchestrator import api
from orchestrator.example import example_tables
from orchestrator.workflows.promise.frozen import frozen
from solvers.checker import check
from solvers.errors import InputError
from solvers.model.problem import Job, Lag, Machine, Maintenance, Operation, Problem, Worker
from solvers.preprocessing.date_limits import other_overruns
from solvers.preprocessing.postponed import take_in
from tests.builders import lot, save
from tests.orchestrator.workflows.replan.helpers import solved
from tests.random_problems import random_problem
from tests.random_rules import random_mixture, with_rules


def planned(seeds, folder):
    """Each problem that a list can plan, with that plan. It is in the folder too."""
    for seed in seeds:
        problem = random_mixture(seed, jobs=(2, 5))
        try:
            plan = solved(problem, folder)
        except InputError:
            continue
        yield seed, problem, plan


@pytest.mark.slow
def test_a_horizon_loses_no_order_and_no_maintenance(broker, tmp_path):
    cut = 0
    for seed, problem, whole in planned(range(30), tmp_path):
        horizon = 1 + whole.schedule.kpis.makespan * 2 // 3
        plan = api.solve(problem, horizon=horizon, strategy="edd", broker=broker)
        assert check(plan.problem, plan.schedule) == [], seed
        assert sorted(take_in(plan.problem).jobs, key=problem.jobs.index) == list(problem.jobs), seed
        assert plan.schedule.maintenance.keys() == whole.schedule.maintenance.keys(), seed
        assert plan.schedule.kpis.makespan <= horizon, seed
        cut += bool(plan.problem.postponed and plan.problem.jobs)
    assert cut > 10


LONG_DIRTY = Machine("m", major_clean=10, last_family="Z", last_used=-500, max_dirty_hold=100)


def test_a_hold_time_that_no_plan_keeps_costs_no_order_its_place(broker):
    problem = Problem((LONG_DIRTY,), tuple(lot(f"L{n}", {"m": 100}, priority=n) for n in range(4)))
    plan = api.solve(problem, horizon=350, strategy="edd", broker=broker)
    assert [entry.job.id for entry in plan.problem.postponed] == ["L0"]
    assert plan.schedule.kpis.wait_overrun == 400
    assert plan.schedule.closing_cleans["m"][0].start == 310


def promised(folder, broker, rows, **options):
    (folder / "new.csv").write_text(f"order,product\n{rows}\n")
    return api.promise(folder, folder / "new.csv", broker=broker, **(options or {"strategy": "edd"}))


@pytest.mark.slow
def test_a_promise_misses_no_limit_that_the_plan_keeps(broker, tmp_path):
    answered = 0
    for seed, problem, plan in planned(range(30), tmp_path):
        try:
            found = promised(tmp_path, broker, f"new,{problem.jobs[0].id}")
        except InputError as error:
            assert "no date can be promised" in str(error), seed
            continue
        answered += 1
        for answer in found.answers:
            assert check(answer.plan.problem, answer.plan.schedule) == [], seed
            missed = other_overruns(answer.plan.problem, answer.plan.schedule)
            assert missed <= other_overruns(problem, plan.schedule), seed
    assert answered > 15


def test_a_copy_has_its_own_lags_vessel_and_release(broker, tmp_path):
    steps = (
        Operation("a.mix", {"v": 50, "w": 50}, size=2),
        Operation("a.rest", {"v": 50, "w": 50}, ("a.mix",), same_machine_as="a.mix"),
        Operation("a.release", {"(a.release)": 1000}, lags=(Lag("a.rest", "start", min=10),)),
    )
    machines = Machine("v"), Machine("w"), Machine("(a.release)", stands_for="release")
    solved(Problem(machines, (Job("a", steps, due=1060),)), tmp_path)
    (answer,) = promised(tmp_path, broker, "new,a", iterations=1).answers
    mix, rest, release = answer.plan.problem.jobs[-1].operations
    assert (mix.size, rest.same_machine_as, release.lags) == (2, "new.mix", (Lag("new.rest", "start", min=10),))
    assert answer.finishes == {"new": 1060}


def test_a_hold_time_that_the_plan_misses_already_does_not_stop_a_promise(broker, tmp_path):
    solved(Problem((LONG_DIRTY,), (lot("a", {"m": 100}, due=110),)), tmp_path)
    assert promised(tmp_path, broker, "new,a").answers[0].finishes == {"new": 210}


def test_a_new_order_waits_if_it_would_take_the_crew_of_a_closing_clean(broker, tmp_path):
    machines = Machine("m", major_clean=50, setup_crew=1, max_dirty_hold=0), Machine("n", run_crew=1)
    jobs = lot("a", {"m": 100}, due=100), lot("b", {"n": 80}, due=80)
    solved(Problem(machines, jobs, (Worker("w", ("m", "n"), ((0, 9000),)),)), tmp_path)
    answer = promised(tmp_path, broker, "new,b").answers[0]
    assert (answer.slips, answer.plan.schedule.kpis.overrun) == ((), 0)


def test_a_lag_from_another_lot_cannot_be_moved_to_a_named_one(broker, tmp_path):
    pack = Job("pack", (Operation("pack.0", {"n": 50}, lags=(Lag("bulk.0", "start", min=10),)),))
    solved(Problem((Machine("m"), Machine("n")), (lot("bulk", {"m": 50}), pack)), tmp_path)
    assert [job.id for job in promised(tmp_path, broker, "new,pack").answers[0].plan.problem.jobs[2:]] == [
        "new/bulk",
        "new",
    ]
    (tmp_path / "new.csv").write_text("order,product,needs\nnew,pack,bulk\n")
    with pytest.raises(InputError, match=r"must be empty, as 'pack' has a lag from.* bulk\.0"):
        api.promise(tmp_path, tmp_path / "new.csv", broker=broker, strategy="edd")


def test_the_frozen_beginning_of_a_plan_keeps_its_maintenance(tmp_path):
    tasks = Maintenance("early", 30, latest=30), Maintenance("late", 30, latest=2000, earliest=1000)
    problem = Problem((Machine("m", maintenance=tasks),), (lot("a", {"m": 100}), lot("b", {"m": 100})))
    schedule = solved(problem, tmp_path).schedule
    assert frozen(problem, schedule, 100).history.maintenance == {"early": schedule.maintenance["early"]}


SCENARIO = """base = 'base.json'
[[scenario]]
name = 'more'
add_machines = [{ machine = 'spare', like = 'M0' }]
add_orders = [{ order = 'copy', like = 'J0' }]
scale_times = 1.1
scale_cleaning = 0.5
"""


@pytest.mark.parametrize("seed", range(4))
def test_scenarios_give_checked_plans(broker, tmp_path, seed):
    rules = ("dirty_holds", "clean_holds", "campaign_minutes", "rooms", "loads", "maintenance", "lags", "same_machine")
    save(with_rules(random_problem(seed), seed, rules), tmp_path / "base.json")
    (tmp_path / "night.toml").write_text(SCENARIO)
    api.scenarios(tmp_path / "night.toml", out=tmp_path / "out", strategy="edd", broker=broker)
    plan = api.load_plan(tmp_path / "out" / "more")
    assert check(plan.problem, plan.schedule) == []
    assert plan.problem.jobs[-1].id == "copy"


@pytest.mark.slow
def test_a_live_plan_of_the_example_plant_takes_a_new_machine_in_place_of_one_with_maintenance(broker, tmp_path):
    tables = example_tables(1, 6)
    old = tables.maintenance[0].machine
    solved(write_plant(tables, tmp_path / "plant"), tmp_path / "plan")
    changes = f"add_machines = [{{ machine = 'new', like = '{old}' }}]\nremove_machines = ['{old}']\nscale_demand = 1.5"
    (tmp_path / "night.toml").write_text(
        f"base = 'plan'\nnow = 1500\n[[scenario]]\nname = 'swap'\n{changes}\n[risk]\nsamples = 3\n"
    )
    api.scenarios(tmp_path / "night.toml", out=tmp_path / "out", strategy="edd", broker=broker)
    plan = api.load_plan(tmp_path / "out" / "swap")
    assert check(plan.problem, plan.schedule) == []
    assert all(run.start < 1500 for run in plan.schedule.operations if run.machine == old)
    assert tables.maintenance[0].id not in plan.schedule.maintenance
