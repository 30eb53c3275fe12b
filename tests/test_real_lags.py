"""The benchmark's form with real lags has the same schedules as the form with steps of no minutes."""

from benchmarks.real_lags import with_real_lags
from solvers.model.problem import Job, Lag, Machine, Operation, Problem
from tests.builders import listed, lot

STEPS = (
    Operation("mark", {"clock": 0}),
    Operation("ferment", {"fermenter": 100}, ("mark",), max_wait=0),
    Operation("harvest", {"tank": 50}, ("mark",), min_wait=80),
    Operation("stabilise", {"tank": 10}, ("ferment",), min_wait=40),
)
PLANT = Problem(tuple(map(Machine, ("clock", "fermenter", "tank"))), (Job("lot", STEPS),))


def test_a_step_of_no_minutes_becomes_a_lag():
    problem = with_real_lags(PLANT)
    assert [op.lags for _, op in problem.operations()] == [(), (Lag("ferment", "start", min=80),), ()]
    assert [machine.id for machine in problem.machines] == ["fermenter", "tank"]
    assert listed(problem).operations == tuple(run for run in listed(PLANT).operations if run.id != "mark")


def test_other_jobs_stay_as_they_are():
    problem = Problem(PLANT.machines, (lot("plain", {"fermenter": 5}, {"tank": 5}, max_wait=0),))
    assert with_real_lags(problem) == problem
