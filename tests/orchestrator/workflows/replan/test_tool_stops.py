"""A tool that is reported as away in a replan."""

import pytest

from solvers.errors import InputError
from solvers.model.problem import Machine, Problem, Tool, ToolDowntime
from tests.builders import lot
from tests.orchestrator.workflows.replan.helpers import notices, replanned, solved, times, written
from tests.plans import at
from tests.plant_files import folder


def two_presses(path, resumable=True):
    """A runs from 0 to 100 and B from 20 to 120, each with one of two punches. C follows A."""
    jobs = tuple(lot(name, {machine: 100}, tools=("punch",)) for name, machine in ("A1", "B2", "C1"))
    problem = Problem(tuple(Machine(name, resumable=resumable) for name in "12"), jobs, tools=(Tool("punch", 2),))
    written(
        path, problem, at("A.0", "1", (0, 100)), at("B.0", "2", (20, 120)), at("C.0", "1", (100, 200), setup="minor")
    )
    return path


def away(start, end, copies=""):
    return f"resource,from,to,copies\npunch,{start},{end},{copies}"


def pieces(plan, name):
    return [(one.start, one.end) for one in plan.schedule.by_id()[name].segments]


def test_runs_under_way_pause_until_the_tool_is_back(tmp_path):
    new = replanned(two_presses(tmp_path), 60, downtime=away(50, 300))
    assert (pieces(new, "A.0"), pieces(new, "B.0")) == ([(0, 50), (300, 350)], [(20, 50), (300, 370)])
    assert "A.0 pauses on 1, as its tool punch is away at minute 50." in notices(new)
    assert times(replanned(tmp_path, 70)) == times(new)


def test_with_one_copy_away_the_later_run_waits_for_the_other_copy(tmp_path):
    new = replanned(two_presses(tmp_path), 60, downtime=away(50, 900, 1))
    assert (pieces(new, "A.0"), pieces(new, "B.0")) == ([(0, 100)], [(20, 50), (100, 170)])
    assert pieces(new, "C.0") == [(170, 270)]


def test_a_run_that_is_reported_as_running_keeps_its_copy(tmp_path):
    new = replanned(two_presses(tmp_path), 60, downtime=away(50, 900, 1), actuals="operation,status\nB.0,running")
    assert (pieces(new, "A.0"), pieces(new, "B.0")) == ([(0, 50), (120, 170)], [(20, 120)])


def test_a_repair_that_ends_sooner_corrects_the_earlier_report(tmp_path):
    replanned(two_presses(tmp_path), 60, downtime=away(50, 300))
    new = replanned(tmp_path, 90, downtime=away(50, 80))
    assert new.problem.tools[0].downtime == (ToolDowntime(50, 80),)
    assert pieces(new, "A.0") == [(0, 50), (80, 130)]


def test_a_run_that_cannot_pause_runs_again_unless_it_is_reported_to_go_on(tmp_path):
    new = replanned(two_presses(tmp_path, False), 60, downtime=away(50, 300), actuals="operation,remaining\nB.0,70")
    assert pieces(new, "A.0") == [(300, 400)] and pieces(new, "B.0")[-1] == (300, 370)
    why = {move.operation: move.why for move in new.changes.moves}
    assert why["A.0"] == "its tool punch is away at minute 50, and the run cannot pause"


@pytest.mark.parametrize(("now", "freeze"), [(130, 0), (10, 200)])
def test_a_step_is_not_taken_to_start_without_its_tool(tmp_path, now, freeze):
    new = replanned(two_presses(tmp_path), now, freeze, downtime=away(100, 300, 1))
    assert pieces(new, "B.0") == [(20, 120)] and pieces(new, "C.0")[0][0] == max(now, 120)


def test_tables_keep_the_report_and_refuse_too_many_copies(tmp_path):
    recipes = "product,step,machines,minutes,tools\nA,mix,mixer,30,\nA,press,press1,60,punch"
    plant = folder(tmp_path / "plant", recipes=recipes)
    solved(plant, tmp_path / "plan")
    with pytest.raises(InputError, match="row 2, column copies: is more than the 1 that there is of 'punch'"):
        replanned(tmp_path / "plan", 10, downtime=away(0, 500, 2))
    replanned(tmp_path / "plan", 10, downtime=away("2027-01-11", "2027-01-11 08:00"))
    assert pieces(replanned(tmp_path / "plan", 20, plant=plant), "007.press") == [(480, 540)]
