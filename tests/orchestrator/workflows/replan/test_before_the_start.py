"""Runs that were reported before minute 0 keep their times."""

import pytest
from msgspec.structs import replace

from solvers.analysis.explain import Explainer
from solvers.evaluation.decode import decode
from solvers.executor import prepare
from solvers.model.problem import Buffer, Job, Machine, Material, Operation, Problem
from solvers.preprocessing.remaining_work import remaining_work
from tests.builders import lot, searched
from tests.orchestrator.workflows.replan.helpers import notices, replanned, solved, times

MACHINES = Machine("mix", "one", major_clean=15), Machine("press", "two")
FRIDAY = "operation,start,end\na.0,-400,-300"


def test_a_hold_time_counts_from_the_real_end_and_the_search_sees_it(tmp_path):
    jobs = lot("a", {"mix": 10}, {"press": 50}, max_wait=320), lot("b", {"press": 50}, due=50)
    solved(Problem(MACHINES, jobs), tmp_path)
    new = replanned(tmp_path, 0, actuals=FRIDAY)
    assert times(new)["a.0"] == ("mix", -400, -300)
    evaluator = prepare(remaining_work(new.problem))
    best = decode(evaluator, searched(evaluator, "annealing", 20_000).best.solution)
    assert (best.by_id()["a.1"].start, best.kpis.wait_overrun) == (0, 0)
    late = replanned(tmp_path, 30, actuals="operation,status\na.1,not started\nb.0,not started")
    assert late.schedule.kpis.wait_overrun == times(late)["a.1"][1] - 20 > 0


@pytest.mark.parametrize("max_wait", [None, 900])
@pytest.mark.parametrize(("rest", "transport", "start"), [(200, 0, 0), (340, 0, 40), (0, 250, 0), (310, 330, 30)])
def test_a_rest_and_a_transport_are_served_once(tmp_path, rest, transport, start, max_wait):
    job = lot("a", {"mix": 10}, {"press": 50}, min_wait=rest, max_wait=max_wait)
    solved(Problem(MACHINES, (job,), buffers=(Buffer("one", "two", transport=transport),)), tmp_path)
    new = replanned(tmp_path, 0, actuals=FRIDAY)
    assert times(new)["a.1"][1] == start
    why = Explainer(new.problem, new.schedule).explain("a")
    rested = max(0, rest - 300)
    spent = {"processing": 50, "min_wait": rested, "transport": start - rested}
    assert why.minutes == dict.fromkeys(why.minutes, 0) | spent


def test_each_of_two_lots_has_its_own_age(tmp_path):
    joined = Job("c", (Operation("c.0", {"press": 5}, ("a.0", "b.0"), max_wait=100),))
    solved(Problem(MACHINES, (lot("a", {"mix": 10}), lot("b", {"mix": 10}), joined)), tmp_path)
    new = replanned(tmp_path, 0, actuals=FRIDAY + "\nb.0,-200,-150")
    assert new.schedule.kpis.wait_overrun == 200 + 50
    assert new.history[-1].score[0] == 250  # as the search counts it


@pytest.mark.parametrize(("last_family", "setup"), [("B", "minor"), (None, "major")])
def test_the_last_family_of_the_plant_outranks_an_earlier_run_and_the_stock_is_untouched(tmp_path, last_family, setup):
    def taking(name):
        return Job(name, (Operation(f"{name}.0", {"mix": 10}, release=100, materials={"api": 1}),), name.upper())

    machine = replace(MACHINES[0], last_family=last_family)
    solved(Problem((machine,), (taking("a"), taking("b")), materials=(Material("api", 2),)), tmp_path)
    for new in (replanned(tmp_path, 0, actuals=FRIDAY), replanned(tmp_path, 0)):
        assert new.schedule.by_id()["b.0"].setup.kind == setup
        assert {op.id: op.materials for _, op in new.problem.operations()} == {"a.0": {}, "b.0": {"api": 1}}
        assert "free and clean" not in notices(new)


def test_a_run_that_spans_the_start_has_done_some_of_its_minutes(tmp_path):
    solved(Problem(MACHINES, (lot("a", {"mix": 100}, family="A"), lot("b", {"mix": 10}, family="B"))), tmp_path)
    new = replanned(tmp_path, 0, actuals="operation,start\na.0,-70")
    assert times(new) == {"a.0": ("mix", -70, 30), "b.0": ("mix", 45, 55)}
