"""Replans of plant tables: local times, a new export, an edited plant."""

from datetime import datetime

import pytest

from solvers.errors import InputError
from tests.orchestrator.workflows.replan.helpers import notices, replanned, solved, times
from tests.plant_files import PLANT, folder, workbook

# From Monday 2027-01-11 00:00. Each lot is mixed for 30 minutes and pressed for 60.
ORDERS = "order,product,needs\n1,A,\n2,A,\n3,A,\n4,A,\n"
SHIFTS = {
    "calendars": "calendar,days,from,to\nday,Mon-Fri,00:00,08:00\n",
    "machines": "machine,department,calendar,resumable\nmixer,make,day,yes\npress1,make,day,yes\n",
}


@pytest.fixture
def plan(tmp_path):
    solved(folder(tmp_path / "plant", orders=ORDERS, **SHIFTS), tmp_path / "plan")
    return tmp_path / "plan"


def test_actuals_from_a_workbook_in_local_time_pause_overnight(plan, tmp_path):
    moments = [(datetime(2027, 1, day, hour, 30), "yyyy-mm-dd hh:mm") for day, hour in ((11, 7), (12, 0))]
    book = workbook(tmp_path / "mes.xlsx", export=[["Order", "Step", "Start", "End"], [4, "PRESS", *moments]])
    new = replanned(plan, "12.01.2027 06:00", actuals=book)
    run = next(run for run in new.schedule.operations if run.id == "4.press")
    assert [(one.start, one.end) for one in run.segments] == [(450, 480), (1440, 1470)]
    with pytest.raises(InputError, match="has no time of day"):
        replanned(plan, "2027-01-13", actuals="order,step,start\n4,press,2027-01-11")


def test_nothing_vanishes_silently_from_a_new_export(plan):
    # At 01:30 order 1 is finished, 2 and 3 are begun, and 4 is not.
    new = replanned(plan, "2027-01-11 01:30", orders="order,product,needs\n3,A,\n5,A,1\n")
    assert sorted(job.id for job in new.problem.jobs) == ["1", "2", "3", "5"]
    for line in ("New orders: 5.", "so removed: 4.", "planned to the end: 2.", "kept in the past: 1."):
        assert line in notices(new)
    assert [move.operation for move in new.changes.moves if move.change == "removed"] == ["4.mix", "4.press"]
    assert times(replanned(plan, "2027-01-11 01:40")) == times(new)


def test_an_edited_plant_changes_the_future_only(plan, tmp_path):
    recipes = "product,step,machines,minutes\nA,mix,blender,20\nA,press,press1,100\n"
    tables = {"machines": "machine,department\nblender,make\npress1,make\n", "recipes": recipes, "orders": ORDERS}
    edited = folder(tmp_path / "edited", settings=PLANT["settings"].replace("01-11", "01-18"), **tables)
    new = replanned(plan, 45, plant=edited)
    assert new.problem.start == "2027-01-11T00:00+01:00"
    assert (times(new)["2.mix"], times(new)["1.press"]) == (("mixer", 30, 60), ("press1", 30, 90))
    assert (times(new)["3.mix"][0], new.schedule.kpis.makespan) == ("blender", 390)


def test_calendars_reach_past_a_distant_now_and_a_long_breakdown(plan):
    files = {"orders": "order,product\n9,A\n", "downtime": "resource,from,to\nmake,2028-01-01,2028-05-31\n"}
    replanned(plan, "2028-01-03", **files)
    new = replanned(plan, "2028-01-04")
    assert times(new)["9.mix"][1] == (datetime(2028, 6, 1) - datetime(2027, 1, 11, 1)).total_seconds() / 60


def test_the_pins_table_yields_to_the_past_and_to_newer_pins(tmp_path):
    pins = "order,step,start\n1,mix,2027-01-11 01:00\n2,mix,2027-01-11 05:00\n3,mix,2027-01-11 06:00\n"
    solved(folder(tmp_path / "plant", orders=ORDERS, pins=pins), plan := tmp_path / "plan")
    down = "resource,from,to\nmixer,2027-01-11 00:50,2027-01-11 05:30\n"
    with pytest.raises(InputError, match="pinned to 2027-01-11 05:00, but 'mixer' is closed"):
        replanned(plan, 120, downtime=down)
    new = replanned(plan, 120, downtime=down, pins="order,step,start\n2,mix,2027-01-11 07:00")
    assert "1.mix is pinned to 2027-01-11 01:00, which has passed" in notices(new)
    for own in (new, replanned(plan, 130)):
        assert [times(own)[f"{order}.mix"][1] for order in "23"] == [420, 360]


def test_a_date_that_has_lost_its_format_is_not_taken_for_a_minute(plan):
    with pytest.raises(InputError, match="46398 could be a minute or a spreadsheet's date"):
        replanned(plan, "2027-03-01", actuals="order,step,start\n4,press,46398")
    assert replanned(plan, "46398").problem.history.now == 46398


def test_a_breakdown_that_outlasts_planned_maintenance_is_remembered(tmp_path):
    planned = "resource,from,to\npress1,2027-01-11 00:00,2027-01-11 01:00\n"
    solved(folder(tmp_path / "plant", orders=ORDERS, downtime=planned, **SHIFTS), tmp_path)
    replanned(tmp_path, 10, downtime=planned.replace("01:00", "05:00"))
    assert min(start for machine, start, _ in times(replanned(tmp_path, 20)).values() if machine == "press1") == 300


@pytest.mark.parametrize(
    "told", [{"actuals": "order,step,status\n1,mix,not started\n"}, {"downtime": "resource,from,to\nmixer,0,50\n"}]
)
def test_a_cancelled_order_that_never_started_is_not_made(plan, told):
    new = replanned(plan, 45, orders="order,product\n2,A\n", **told)
    assert [job.id for job in new.problem.jobs] == ["2"]


def test_a_step_that_a_new_recipe_adds_can_be_pinned(plan, tmp_path):
    recipes = "product,step,machines,minutes\nA,mix,mixer,30\nA,press,press1,60\nA,dust,press1,5\n"
    edited = folder(tmp_path / "edited", orders=ORDERS, recipes=recipes, **SHIFTS)
    with pytest.raises(InputError, match="not in the old recipe"):
        replanned(plan, 45, plant=edited, actuals="order,step,start\n1,dust,44\n")
    assert times(replanned(plan, 45, plant=edited, pins="order,step,start\n4,dust,1500\n"))["4.dust"][1] == 1500


def test_a_report_outlasts_an_unchanged_row_of_the_plant_and_yields_to_an_edited_one(tmp_path):
    def plant(name, end):
        return folder(tmp_path / name, orders=ORDERS, downtime=f"resource,from,to\nmixer,2027-01-11 00:30,{end}\n")

    solved(same := plant("plant", "2027-01-11 01:00"), plan := tmp_path / "plan")
    replanned(plan, 35, downtime="resource,from,to\nmixer,30,600")
    for files, start in (({}, 600), ({"plant": same}, 600), ({"plant": plant("edited", "2027-01-11 02:00")}, 120)):
        new = replanned(plan, 40, **files)
        assert min(times(new)[f"{order}.mix"][1] for order in "234") == start


@pytest.mark.parametrize(
    "files", [{"actuals": "order,step,status\n1,mix,not started"}, {"downtime": "resource,from,to\nmixer,0,100"}]
)
def test_a_dropped_order_that_could_not_start_is_removed(plan, files):
    new = replanned(plan, 45, orders="order,product\n3,A\n4,A\n", **files)
    assert "not started, so removed: 1, 2." in notices(new)
    assert [job.id for job in new.problem.jobs] == ["3", "4"]


@pytest.fixture
def with_a_new_step(tmp_path):
    recipes = "product,step,machines,minutes\nA,sieve,mixer,5\nA,mix,mixer,30\nA,press,press1,60\n"
    return folder(tmp_path / "edited", orders=ORDERS, recipes=recipes, **SHIFTS)


def test_a_new_step_can_be_pinned_and_reported_until_its_lot_has_begun(plan, with_a_new_step):
    for files in ({"pins": "order,step,start\n1,sieve,300"}, {"actuals": "order,step,start\n1,sieve,5"}):
        with pytest.raises(InputError, match=r"1\.sieve is not in the old recipe, which 1 follows as it has begun"):
            replanned(plan, 20, plant=with_a_new_step, **files)
    files = {"pins": "order,step,start\n4,sieve,300", "actuals": "order,step,start,end\n3,sieve,30,35"}
    new = times(replanned(plan, 40, plant=with_a_new_step, **files))
    assert (new["4.sieve"], new["3.sieve"]) == (("mixer", 300, 305), ("mixer", 30, 35))
    assert "1.sieve" not in new


def test_a_lot_that_could_not_start_follows_the_new_recipe(plan, with_a_new_step):
    new = replanned(plan, 45, plant=with_a_new_step, actuals="order,step,status\n1,mix,not started")
    assert 45 <= times(new)["1.sieve"][1] < times(new)["1.mix"][1]
