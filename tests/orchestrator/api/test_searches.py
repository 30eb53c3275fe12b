import asyncio
import logging
import signal
import threading
from pathlib import Path

import pytest

from orchestrator import api
from tests.builders import lot

PROBLEM = api.Problem((api.Machine("m"),), (lot("a", {"m": 5}), lot("b", {"m": 7})))
PLANT = api.example_plant(lots=12, basic=True)
EXAMPLE = Path(__file__).parents[3] / "examples" / "plant"


def in_notebook(cell):
    """Inside a running loop, with Ctrl-C raising KeyboardInterrupt."""

    async def run():
        return cell()

    loop = asyncio.new_event_loop()
    try:
        return loop.run_until_complete(run())
    finally:
        loop.close()


def once_searching(action):
    done = []

    def progress(report):
        if report.share > 0 and not done:
            done.append(True)
            action()

    return progress


def stop():
    raise StopIteration


def test_a_plan_can_be_written_and_read_back(tmp_path, broker):
    plan = api.solve(PROBLEM, iterations=1, broker=broker)
    api.write_plan(plan, tmp_path)
    assert plan.schedule.kpis.makespan == plan.summary.plant.makespan == 12
    assert api.load_problem(str(tmp_path / "problem.json")) == PROBLEM


def test_solve_gives_the_same_plan_inside_a_running_event_loop(broker):
    def cell():
        return api.solve(PLANT, iterations=1, broker=broker, horizon="1w").schedule

    assert in_notebook(cell) == cell()


def test_interrupting_a_notebook_returns_the_best_plan_so_far(broker, request):
    # A shell starts a background job with SIGINT ignored.
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, usual))
    progress = once_searching(lambda: signal.pthread_kill(threading.main_thread().ident, signal.SIGINT))
    plan = in_notebook(lambda: api.solve(PLANT, time_limit=600, broker=broker, progress=progress))
    assert plan.interrupted
    assert api.check(plan.problem, plan.schedule) == []


@pytest.mark.parametrize(("minutes", "cause"), [(1.5, "whole"), ("soon", "soon"), (-1, "-1")])
def test_a_problem_built_in_python_is_checked_like_a_file(minutes, cause):
    with pytest.raises(api.InputError, match=cause):
        api.solve(api.Problem((api.Machine("m"),), (lot("a", {"m": minutes}),)))


def test_params_may_be_an_object_or_a_file(tmp_path, broker):
    params = api.Params(moves=api.MoveMix(**{api.MoveMix.__struct_fields__[0]: 7}))
    (tmp_path / "params.toml").write_text(f"[moves]\n{api.MoveMix.__struct_fields__[0]} = 7")
    for given in (params, tmp_path / "params.toml"):
        assert api.solve(PROBLEM, strategy="edd", params=given, broker=broker).options.params == params


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"params": api.Params(moves="many")}, "moves"),
        ({"params": api.Params(methods=("anealing",))}, "did you mean 'annealing'"),
        ({"params": {"moves": {}}}, "params: expected a Params"),
        ({"start": PROBLEM}, "start: expected a Plan"),
        ({"orders": "orders.csv"}, "orders: needs plant tables"),
    ],
)
def test_a_wrong_argument_is_named(arguments, cause, broker):
    with pytest.raises(api.InputError, match=cause):
        api.solve(PROBLEM, strategy="edd", broker=broker, **arguments)


def test_a_search_starts_from_a_plan_or_from_its_folder(tmp_path, broker):
    good = api.solve(PLANT, iterations=3, broker=broker, out=tmp_path)
    assert good.schedule.kpis.score() < api.solve(PLANT, iterations=0, broker=broker).schedule.kpis.score()
    for start in (good, tmp_path):
        assert api.solve(PLANT, iterations=0, broker=broker, start=start).schedule == good.schedule


def test_a_run_that_its_callback_stopped_resumes_from_the_same_start(tmp_path, broker):
    start = api.solve(PLANT, iterations=2, broker=broker, seed=5)
    arguments = {"iterations": 30, "broker": broker, "start": start}
    assert api.solve(PLANT, out=tmp_path, progress=once_searching(stop), **arguments).interrupted
    assert api.resume(tmp_path, broker=broker).schedule == api.solve(PLANT, **arguments).schedule
    with pytest.raises(api.InputError, match="has already finished"):
        api.resume(tmp_path, broker=broker)


def test_progress_is_reported_until_the_plan_is_there(broker):
    reports = []
    plan = api.solve(PLANT, time_limit=1, broker=broker, progress=reports.append)
    *during, last = reports
    assert during
    assert not any(report.done for report in during)
    assert last.done
    assert last.score == plan.schedule.kpis.score()
    assert all(0 <= report.share <= 1 for report in reports)


def test_an_error_in_the_callback_is_raised_once_the_plan_is_written(tmp_path, broker):
    with pytest.raises(ZeroDivisionError):
        api.solve(PLANT, time_limit=600, broker=broker, out=tmp_path, progress=once_searching(lambda: 1 / 0))
    assert api.load_plan(tmp_path).problem == PLANT


def test_a_week_runs_in_a_notebook(tmp_path, broker, caplog):
    quick = {"strategy": "edd", "broker": broker}
    folder = tmp_path / "plan"
    (tmp_path / "new.csv").write_text("order,product\nURGENT,dolmira bulk")

    def cell():
        api.write_plan(api.solve(EXAMPLE, **quick), folder)
        written = sorted(tmp_path.rglob("*"))
        promised = api.promise(folder, tmp_path / "new.csv", objectives="makespan", **quick)
        replanned = api.replan(folder, now=600, freeze=60, **quick)
        assert sorted(tmp_path.rglob("*")) == written
        return promised, replanned

    promised, replanned = in_notebook(cell)
    assert promised.answers[0].finishes["URGENT"] >= promised.earliest["URGENT"]
    assert promised.answers[0].plan.tables.orders[-1].order == "URGENT"
    assert replanned.problem.history.now == 600
    assert replanned.changes.frozen_until == 660
    assert any(level == logging.WARNING and "no effect" in text for _, level, text in caplog.record_tuples)


def test_scenarios_and_tune_return_their_findings_in_a_notebook(tmp_path, broker):
    dated = api.Problem(PROBLEM.machines, (lot("a", {"m": 5}, due=5), lot("b", {"m": 7}, due=9)))
    api.write_plan(api.solve(dated, strategy="edd", broker=broker), tmp_path)
    (tmp_path / "night.toml").write_text('base = "problem.json"\n[[scenario]]\nname = "one order"\ndrop_orders = ["b"]')
    ranking = in_notebook(
        lambda: api.scenarios(tmp_path / "night.toml", out=tmp_path / "night", strategy="edd", broker=broker)
    )
    best = ranking.scenarios[0]
    assert (best.name, best.verdict, ranking.base.rank, ranking.finished) == ("one order", "better", 2, True)
    assert api.load_plan(best.folder).schedule.kpis == best.kpis

    small = {"trials": 2, "runs": 1, "strategy": "delta", "broker": broker}
    tuning = in_notebook(lambda: api.tune(tmp_path / "problem.json", out=tmp_path / "tuning", **small))
    assert (tuning.finished, tuning.improved, tuning.params) == (True, False, api.Params())
    assert "params.toml" in tuning.files
