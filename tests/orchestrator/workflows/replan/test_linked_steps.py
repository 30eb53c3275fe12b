"""Lags, shared machines, rooms and steps with no machine in a replan."""

import pytest
from msgspec.structs import replace

from solvers.model.problem import Job, Lag, Machine, Operation, Problem
from tests.builders import lot, save
from tests.orchestrator.workflows.replan.helpers import breaks_no_rule, notices, replanned, solved, times
from tests.plant_files import folder

DAY = 24 * 60
HEAD = "operation,machine,status,start,end\n"
MACHINES = Machine("m", "make"), Machine("n", "pack")
OVERLAP = Lag("press", "start", "start", 30), Lag("press", "end", "end", 20)
TRAIN = Problem(MACHINES, (Job("a", (Operation("press", {"m": 100}), Operation("pack", {"n": 90}, lags=OVERLAP))),))


@pytest.mark.parametrize(
    ("now", "row", "pack"),
    [
        (40, "press,,,20,", (50, 140)),  # it cannot have started
        (60, "press,,,0,150", (30, 170)),  # it has, but cannot end in time
        (20, "press,,,0,150", (80, 170)),
        (40, "press,,not started", (70, 160)),
    ],
)
@pytest.mark.parametrize("options", [{}, {"freeze": 300}, {"only": "make"}])
def test_a_step_that_overlaps_another_follows_its_real_times(tmp_path, now, row, pack, options):
    solved(TRAIN, tmp_path)
    assert times(replanned(tmp_path, now, actuals=HEAD + row, **options))["pack"][1:] == pack


def vessels(tmp_path, second):
    steps = Operation("mix", {"m": 50, "n": 60}), Operation("cool", second, ("mix",), same_machine_as="mix")
    solved(Problem(MACHINES, (Job("a", steps),)), tmp_path)
    return replanned(tmp_path, 70, actuals=HEAD + "mix,n,,0,40")


def test_a_step_follows_the_other_into_the_vessel_that_it_really_took(tmp_path):
    assert times(vessels(tmp_path, {"m": 50, "n": 60}))["cool"] == ("n", 70, 130)


def test_a_step_that_cannot_follow_there_runs_elsewhere(tmp_path):
    new = vessels(tmp_path, {"m": 50})
    assert times(new)["cool"] == ("m", 70, 120)
    assert "cool cannot follow mix on n" in notices(new)


@pytest.mark.parametrize("options", [{}, {"freeze": 300}, {"only": "pack"}])
@pytest.mark.parametrize("now", [90, 120])
def test_a_lot_that_overruns_keeps_its_room(tmp_path, now, options):
    machines = tuple(replace(machine, room="suite") for machine in MACHINES)
    jobs = lot("a", {"m": 100}, family="A", due=1), lot("b", {"n": 50}, family="B", due=2)
    solved(Problem(machines, (*jobs, lot("c", {"m": 10}, family="C", release=900))), tmp_path)
    assert times(replanned(tmp_path, now, actuals=HEAD + "a.0,,,0,160", **options))["b.0"] == ("n", 160, 210)


def test_a_lag_counts_from_an_archived_step(tmp_path):
    plant = Problem(MACHINES, (lot("a", {"m": 100}), lot("b", {"m": 10}, release=30 * DAY)))
    solved(plant, tmp_path)
    assert [replanned(tmp_path, day * DAY).told.archive is None for day in (1, 9)] == [True, False]
    lags = (Lag("a.0", "start", "start", 12 * DAY, 13 * DAY),)
    new_order = Job("c", (Operation("c.0", {"n": 10}, lags=lags),))
    path = save(replace(plant, jobs=(*plant.jobs, new_order)), tmp_path / "plant.json")
    assert times(replanned(tmp_path, 10 * DAY, plant=path))["c.0"][1] == 12 * DAY
    late = replanned(tmp_path, 14 * DAY, actuals=HEAD + "c.0,,not started")
    assert late.open_kpis.wait_overrun == DAY


def test_a_lot_is_not_archived_while_a_hold_time_of_the_tables_counts_from_it(tmp_path):
    tables = {
        "recipes": "product,step,machines,minutes\nA,mix,mixer,30\nP,pack,press1,60\n",
        "lags": "product,step,after,from,max\nP,pack,@input.mix,start,12 d\n",
        "orders": "order,product,release\n1,A,\n2,A,2027-03-01\n",
    }
    solved(folder(tmp_path / "plant", **tables), plan := tmp_path / "plan")
    assert [replanned(plan, day * DAY).told.archive for day in (1, 10)] == [None, None]
    new = replanned(plan, 13 * DAY, orders="order,product,needs\n1,A,\n3,P,1\n")
    assert new.open_kpis.wait_overrun == DAY


@pytest.fixture
def released_by_qc(tmp_path):
    recipes = "product,step,machines,minutes,elapsed\nA,mix,mixer,30,\nA,release,,,2 d\nA,press,press1,60,\n"
    solved(folder(tmp_path / "plant", recipes=recipes), tmp_path / "plan")
    return tmp_path / "plan"


def test_a_step_with_no_machine_can_be_under_way_late_and_done(released_by_qc):
    down = "resource,from,to\nmake,100,200\n"
    assert times(replanned(released_by_qc, DAY, downtime=down))["007.press"][1] == 2 * DAY + 30
    new = replanned(released_by_qc, 2 * DAY, actuals=f"order,step,end\n007,release,{3 * DAY}\n")
    assert times(new)["007.press"][1] == 3 * DAY
    moves = (released_by_qc / "moves.csv").read_text()
    assert ("release (no machine)" in moves, "(007.release)" in moves) == (True, False)


def test_such_steps_come_and_go_with_their_orders(released_by_qc):
    new = replanned(released_by_qc, DAY, orders="order,product\n008,A\n")
    assert times(new)["008.release"][1:] == (DAY + 30, 3 * DAY + 30)
    assert breaks_no_rule(new)
    for day in (3, 10):
        new = replanned(released_by_qc, day * DAY)
    assert [machine.id for machine in new.problem.machines if machine.stands_for] == ["(008.release)"]
