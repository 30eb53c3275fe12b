"""A short run of the simulated floor, and that the floor itself can be trusted."""

import sys

import pytest

import pharmsched
from benchmarks.floor import slack
from benchmarks.floor.files import write_plant
from benchmarks.floor.shop import Floor
from benchmarks.floor.upsets import Stop, Upsets, only_noise
from benchmarks.floor.weeks import REPAIR_ONLY, Simulation
from orchestrator.example import example_tables

ROUGH = Upsets(seed=1, noise=0.15, breakdowns=0.1, absences=0.1, scrap=0.05, rush_orders=0.5)


@pytest.fixture(scope="module")
def first(tmp_path_factory, broker):
    plant = write_plant(example_tables(1, 14, basic=True), tmp_path_factory.mktemp("plant"))
    return pharmsched.solve(plant, iterations=4, broker=broker)


def test_a_floor_with_no_upset_does_exactly_what_is_planned(first):
    floor = Floor(first, only_noise(1, 0), early=0)
    floor.work_until(first.schedule.kpis.makespan)
    done = {step: (run.machine, run.start, run.end) for step, run in floor.runs.items()}
    assert done == {run.id: (run.machine, run.start, run.end) for run in first.schedule.operations}


def test_a_breakdown_holds_up_its_run_and_the_next_step_of_the_lot(first):
    run = next(run for run in first.schedule.operations if run.id.endswith(".dispense"))
    floor = Floor(first, only_noise(1, 0), early=0)
    floor.work_until(first.schedule.kpis.makespan, [Stop(run.machine, run.start + 5, run.start + 95)])
    assert floor.runs[run.id].end == run.end + 90
    (following,) = (op.id for _, op in first.problem.operations() if run.id in op.after)
    assert floor.runs[following].start >= run.end + 90


@pytest.mark.parametrize(
    "policy", [{"iterations": 1}, {**REPAIR_ONLY, "freeze": "24h"}], ids=["default price", "frozen and only repaired"]
)
def test_no_replan_of_a_rough_week_is_refused_and_each_passes_the_checker(first, broker, tmp_path, policy):
    mornings = list(Simulation(first, ROUGH, days=7).mornings({**policy, "broker": broker}, tmp_path))
    assert [morning.day for morning in mornings] == [1, 2, 3, 4, 7]
    for morning in mornings:
        assert pharmsched.check(morning.plan.problem, morning.plan.schedule) == []
        assert not morning.plan.problem.postponed
    dated = {job.id for job in first.problem.jobs if job.due is not None}
    assert mornings[-1].lateness.keys() > dated  # with the rush orders
    assert any(morning.plan.changes.told.outages for morning in mornings)
    assert any(morning.plan.problem.dropped for morning in mornings)


@pytest.mark.slow
def test_the_benchmark_of_slack_runs_a_margin_and_a_robust_plan(broker, monkeypatch, capsys):
    small = ["--lots", "8", "--days", "1", "--iterations", "1", "--first-iterations", "1", "--margins", "8h"]
    monkeypatch.setattr(sys, "argv", ["slack", *small, "--broker", broker])
    slack.main()
    rows = [line.split(" | ")[0] for line in capsys.readouterr().out.splitlines()[4:]]
    assert rows == ["| margin 8h", "| robust"]
