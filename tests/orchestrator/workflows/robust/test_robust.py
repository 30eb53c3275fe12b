"""Robust plans, with real workers."""

from itertools import count

import pytest
from click.testing import CliRunner
from msgspec.structs import replace

from orchestrator import api
from orchestrator.cli.main import main
from orchestrator.workflows.robust.replays import Replays
from solvers.errors import InputError, SystemFailure
from solvers.model.problem import Choice, Job, Machine, Operation, Option, Problem
from tests.builders import lot, save
from tests.random_rules import random_mixture

# One campaign of A saves a clean, and leaves b with no minute to spare.
TIGHT = Problem(
    (Machine("m", major_clean=50, last_family="A"),),
    (lot("a", {"m": 1000}, family="A", due=5000), lot("b", {"m": 100}, family="B", due=1150)),
)
QUICK = {"iterations": 1, "risk": {"samples": 40}}


def first_lot(plan):
    return plan.schedule.operations[0].id


def test_a_clean_is_spent_on_the_order_that_would_slip(broker):
    assert first_lot(api.solve(TIGHT, iterations=1, broker=broker)) == "a.0"
    plan = api.solve(TIGHT, robust=True, broker=broker, **QUICK)
    assert (first_lot(plan), plan.schedule.kpis.setup_time) == ("b.0", 100)
    assert plan.robustness.expected == (0, 0)
    assert 0.3 < plan.robustness.ordinary.late_orders < 0.7
    assert plan.problem == TIGHT


def test_with_nothing_uncertain_the_ordinary_plan_stays(broker):
    plan = api.solve(TIGHT, robust=True, iterations=1, risk={"samples": 3, "time_spread": 0}, broker=broker)
    assert first_lot(plan) == "a.0"


def test_an_urgent_order_leaves_the_machine_that_breaks_down(broker):
    machines = Machine("old", resumable=True), Machine("new", resumable=True)
    problem = Problem(machines, (lot("a", {"old": 1000, "new": 1100}, due=1200),))
    risk = {"samples": 40, "time_spread": 0, "breakdowns": [{"resource": "old", "every": "10h", "lasts": "5h"}]}
    plan = api.solve(problem, robust=True, iterations=1, risk=risk, broker=broker)
    assert (plan.schedule.operations[0].machine, plan.robustness.expected.late_orders) == ("new", 0)


def test_a_lot_with_a_hold_time_is_begun_later_than_its_limit_allows(broker):
    wet = lot("wet", {"mixer": 10}, {"press": 10}, max_wait=400)
    first = Job("first", (Operation("first.0", {"press": 1000}, pinned_start=0),))
    problem = Problem((Machine("mixer"), Machine("press")), (first, wet))
    ordinary, robust = (
        api.solve(problem, broker=broker, **own) for own in ({"iterations": 1}, QUICK | {"robust": True})
    )
    usual, rare = (api.chances(plan, samples=100).missed_holds.get("wet", 0) for plan in (ordinary, robust))
    assert rare < usual / 2
    assert robust.schedule.kpis.wait_overrun == 0


def test_the_verdict_is_that_of_chances_and_not_of_the_search(broker):
    problem = replace(TIGHT, jobs=(replace(TIGHT.jobs[0], due=1000),))
    plan = api.solve(problem, robust=True, seed=5, broker=broker, **QUICK)
    (order,) = api.chances(plan, samples=40, seed=5).orders
    assert 0 < plan.robustness.expected.late_orders == pytest.approx(1 - order.share)


def test_a_replan_keeps_its_robust_plan_and_lists_the_moves(broker, tmp_path):
    later = replace(TIGHT, jobs=tuple(replace(job, release=100, due=job.due + 100) for job in TIGHT.jobs))
    assert first_lot(api.solve(later, iterations=1, broker=broker, out=tmp_path)) == "a.0"
    plan = api.replan(tmp_path, now=10, robust=True, move_price=0, broker=broker, **QUICK)
    assert (first_lot(plan), len(plan.changes.moves)) == ("b.0", 2)
    assert first_lot(api.replan(tmp_path, now=10, robust=True, move_price="1000 h", broker=broker, **QUICK)) == "a.0"


def test_under_a_horizon_the_chosen_orders_get_the_robust_plan(broker):
    problem = replace(TIGHT, jobs=(*TIGHT.jobs, lot("long", {"m": 9000})))
    plan = api.solve(problem, horizon=5000, robust=True, broker=broker, **QUICK)
    assert (first_lot(plan), [entry.job.id for entry in plan.problem.postponed]) == ("b.0", ["long"])


def test_a_run_that_fails_in_a_round_is_resumed_to_the_same_plan(broker, tmp_path, monkeypatch):
    problem = random_mixture(3, ("rooms", "loads", "maintenance"), jobs=(6, 6))
    whole = api.solve(problem, robust=True, broker=broker, **QUICK)
    replay, calls = Replays.of, count()

    async def failing(self, plan, cluster):
        if next(calls) == 1:
            raise SystemFailure("the cluster is gone")
        return await replay(self, plan, cluster)

    monkeypatch.setattr(Replays, "of", failing)
    with pytest.raises(SystemFailure, match="resume"):
        api.solve(problem, robust=True, broker=broker, out=tmp_path, **QUICK)
    written = api.load_plan(tmp_path)
    assert api.check(written.problem, written.schedule) == []
    resumed = api.resume(tmp_path, broker=broker)
    assert (resumed.schedule, resumed.robustness) == (whole.schedule, whole.robustness)


@pytest.mark.slow
def test_under_any_rules_it_misses_no_more_limits_than_the_list_and_passes_the_checker(broker):
    planned = 0
    for seed in range(8):
        problem = random_mixture(seed, jobs=(3, 5))
        try:
            listed = api.solve(problem, strategy="edd", broker=broker)
        except InputError:
            continue
        plan = api.solve(problem, robust=True, iterations=1, risk={"samples": 5}, broker=broker)
        assert api.check(plan.problem, plan.schedule) == [], seed
        assert plan.schedule.kpis.overrun <= listed.schedule.kpis.overrun, seed
        planned += 1
    assert planned > 4


def solve_command(tmp_path, broker, *words):
    source = save(TIGHT, tmp_path / "tight.json")
    usual = ["solve", str(source), "--out", str(tmp_path / "plan"), "--iterations", "1", "--broker", broker]
    return CliRunner().invoke(main, [*usual, *map(str, words)])


def test_the_command_takes_the_risk_of_a_scenario_file(broker, tmp_path):
    (tmp_path / "night.toml").write_text("base = 'x'\n[risk]\nsamples = 7\ntime_spread = 0.2\n")
    result = solve_command(tmp_path, broker, "--robust", "--risk", tmp_path / "night.toml")
    assert result.exit_code == 0, result.output
    verdict = "Judged on fresh samples: 7 samples; times vary by 20%."
    assert verdict in result.output
    assert verdict in (tmp_path / "plan" / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--time-spread", "20%"], "need --robust"),
        (["--robust", "--breakdown", "press", "5d", "4h"], "unknown machine or department 'press'"),
        (["--robust", "--samples", "0"], "samples"),
        (["--robust", "--risk", "other.toml"], "other.toml: has no [risk] table"),
        (["--robust", "--risk", "other.toml", "--samples", "5"], "either --risk"),
    ],
)
def test_wrong_settings_are_refused_before_anything_is_written(broker, tmp_path, monkeypatch, words, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "other.toml").write_text("base = 1")
    result = solve_command(tmp_path, broker, *words)
    assert (result.exit_code, cause in result.output) == (2, True), result.output
    assert not (tmp_path / "plan").exists()


def test_the_shifts_that_the_first_round_chose_are_kept(broker):
    saturday = Choice("saturday", (Option("off"), Option("on", 5, opens={"m": ((0, 6000),)})))
    problem = replace(TIGHT, machines=(replace(TIGHT.machines[0], closed=((0, 6000),)),), choices=(saturday,))
    plan = api.solve(problem, robust=True, broker=broker, **QUICK)
    assert (first_lot(plan), plan.schedule.chosen, plan.robustness.expected) == ("b.0", {"saturday": "on"}, (0, 0))
