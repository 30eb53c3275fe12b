"""Finished lots and begun steps in a first plan."""

import pytest

from orchestrator import api
from orchestrator.inputs.load import load_source
from solvers.analysis.overruns import describe_overruns
from tests.orchestrator.workflows.replan.helpers import solved, times
from tests.plant_files import folder, mistakes

HOUR, DAY = 60, 1440
# From Monday 2027-01-11 00:00.
PLANT = {
    "machines": "machine,department,calendar,resumable,minor_clean,major_clean,last_family\n"
    "mixer,make,,,10,100,other\npress1,make,day,yes,10,100,other\npress2,make,day,yes,10,100,other\nline,pack,,,0,0,",
    "calendars": "calendar,days,from,to\nday,Mon-Fri,00:00,08:00",
    "recipes": "product,step,machines,minutes,min_wait,max_wait\nbulk,weigh,mixer,20,,\nbulk,mix,mixer,30,,\n"
    "bulk,press,press1|press2,600,1 d,4 d\npack,pack,line,60,2 d,3 d",
    "orders": "order,product,needs\nB1,bulk,\nB2,bulk,\nP1,pack,B1",
}
HEADER = "order,step,machine,start,end,remaining,status\n"


def plant(tmp_path, rows, **tables):
    padded = "".join(row + "," * (6 - row.count(",")) + "\n" for row in rows.splitlines())
    return folder(tmp_path / "plant", **{**PLANT, "wip": HEADER + padded, **tables})


def plan_of(tmp_path, rows, **tables):
    return solved(plant(tmp_path, rows, **tables), tmp_path / "plan")


def test_the_message_for_an_unknown_lot_names_the_way_to_say_that_it_is_finished(tmp_path):
    (mistake,) = mistakes(plant(tmp_path, "", orders="order,product,needs\nP1,pack,B1"))
    assert "unknown order 'B1'" in mistake and "finished" in mistake and "work_in_progress" in mistake


@pytest.mark.parametrize("orders", ["order,product,needs\nP1,pack,b1", "order,product,needs\nB1,bulk,\nP1,pack,B1"])
@pytest.mark.parametrize(
    ("end", "start", "overrun"),
    [("2027-01-10 06:00", DAY + 6 * HOUR, 0), ("2027-01-08 06:00", 0, 0), ("2027-01-07 22:00", 0, 2 * HOUR)],
)
def test_rest_and_hold_time_count_from_the_end_of_a_finished_lot(tmp_path, orders, end, start, overrun):
    plan = plan_of(tmp_path, f"B1,,,,{end}", orders=orders)
    assert times(plan) == {"P1.pack": ("line", start, start + 60)}
    assert plan.schedule.kpis.wait_overrun == overrun
    assert len(describe_overruns(plan.problem, plan.schedule)) == bool(overrun)
    assert api.load_plan(tmp_path / "plan").problem == plan.problem


def test_the_hold_time_of_a_finished_lot_comes_before_a_due_date(tmp_path, broker):
    recipes = PLANT["recipes"] + "\nother,pack,line,60,,"
    orders = "order,product,needs,due\nX,other,,2027-01-11 01:00\nP1,pack,B1,2027-02-01"
    problem = load_source(plant(tmp_path, "B1,,,,2027-01-08 00:30", orders=orders, recipes=recipes)).problem
    plan = api.solve(problem, iterations=1, broker=broker)
    assert times(plan) == {"P1.pack": ("line", 0, 60), "X.pack": ("line", 60, 120)}


def test_a_done_step_keeps_its_time_and_leaves_the_machine_and_the_stock_as_stated(tmp_path):
    plan = plan_of(
        tmp_path,
        "B1,MIX,,,2027-01-10 03:00",
        stock="material,quantity\nlactose,5",
        bom="product,material,quantity\nbulk,lactose,5",
    )
    runs = plan.schedule.by_id()
    assert runs["B1.weigh"].end <= runs["B1.mix"].start < runs["B1.mix"].end == -21 * HOUR
    assert runs["B1.press"].start == 3 * HOUR
    assert (runs["B2.weigh"].setup.kind, runs["B2.weigh"].start) == ("major", 100)
    assert not plan.problem.postponed
    why = api.explain(plan, "P1").explanation
    assert sum(why.minutes.values()) == why.end


@pytest.mark.parametrize(
    ("cells", "end"),
    [
        (",,9 h", DAY + HOUR),
        ("2027-01-08 05:00,,9 h", DAY + HOUR),
        ("2027-01-08 05:00", 7 * HOUR),  # three of its ten hours were worked on Friday
        (",2027-01-11 02:00,,running", 2 * HOUR),
        ("2027-01-04 05:00", 1),
    ],
)
def test_a_running_step_goes_on_and_leaves_its_family(tmp_path, cells, end):
    recipes = PLANT["recipes"].replace("press1|", "")
    plan = plan_of(tmp_path, f"B1,press,press2,{cells}", recipes=recipes)
    runs = plan.schedule.by_id()
    assert runs["B1.press"].start < 0 and runs["B1.press"].end == end
    assert runs["B2.press"].setup.kind == "minor"
    assert runs["P1.pack"].start == end + 2 * DAY
    assert plan.schedule.kpis.wait_overrun == 0


def test_a_running_step_keeps_its_crew_and_its_tool(tmp_path):
    plan = plan_of(
        tmp_path,
        "B1,press,,,,90",
        machines="machine,department,run_crew\npress1,make,1\npress2,make,0\nmixer,make,1",
        workers="worker,machines\nana,press1|mixer",
        recipes="product,step,machines,minutes,tools\nA,press,press1,99,punch\nB,press,press2,5,punch\nC,mix,mixer,5,",
        orders="order,product\nB1,A\nB2,B\nB3,C",
    )
    assert {name: end for name, (_, _, end) in times(plan).items()} == {"B1.press": 90, "B2.press": 95, "B3.mix": 95}


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("B1", "row 2, column step: is needed, unless the whole lot is finished"),
        ("B1,,mixer,,2027-01-08 09:00", "row 2, column step: is needed, as the row names a machine"),
        ("B1,,,,,,done", "row 2, column end: is needed, as a rest or a hold time of 'P1' counts from it"),
        ("B1,,,,2027-01-11 00:01", "row 2, column end: is after 2027-01-11 00:00"),
        ("B1,mix,,,2027-01-11 00:01", "row 2, column end: is after 2027-01-11 00:00"),
        ("B1,mix,,2027-01-11 00:01", "row 2, column start: is after 2027-01-11 00:00"),
        ("B1,mix,,,2027-01-08", "row 2, column end: '2027-01-08' has no time of day"),
        ("B1,mix,,2027-01-08 09:00,2027-01-08 08:00", "row 2, column end: is before the start"),
        ("B1,mix,,,,,done", "row 2, column end: 'B1.mix' needs a row with its end"),
        ("B1,mix,,,,,scrapped", "row 2, column status: 'scrapped' is not 'done', 'running' or 'not started'"),
        ("B1,mixx,,,,5", "row 2, column step: unknown step 'mixx'; did you mean 'mix'?"),
        ("B1,press,pres1,,,5", "row 2, column machine: unknown machine 'pres1'"),
        ("B1,press,,,,5", "row 2, column machine: 'B1.press' needs its machine, one of press1, press2"),
        ("B9,mix,,,,5", "row 2, column order: there is no order 'B9'"),
        ("B1,mix,,,,5\nB1,mix,,,,6", "row 3, column step: is in row 2 already"),
        ("B1,mix,,,,5\nB2,mix,,,,6", "row 3, column machine: 'B1.mix' is running on 'mixer' too"),
        ("B1,weigh,,,,,not started\nB1,mix,,,,5", "row 2, column step: 'B1.weigh' is not started, but by row 3"),
        ("B1,weigh,,,2027-01-08 09:00\nB1,mix,,,2027-01-08 08:00", "row 2, column end: is after the end in row 3"),
    ],
)
def test_rows_that_are_wrong(tmp_path, rows, cause):
    (mistake,) = mistakes(plant(tmp_path, rows))
    assert mistake.startswith(f"wip.csv, {cause}")


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("B9,,,,2027-01-08 09:00", "no order is 'B9' or needs it"),
        ("B2,,,,2027-01-08 09:00", "the whole of 'B2' is finished, and that order is not planned"),
        ("B9,mix,,,2027-01-08 09:00", "there is no order 'B9', so the row has no effect"),
        ("P1,pack,,,,5", "'P1.pack' has begun before B1, which it needs and which stays planned"),
        ("B1,mix,,,,,running", "'B1.mix' is taken to be at its beginning"),
    ],
)
def test_rows_that_are_doubtful(tmp_path, rows, cause):
    (warning,) = load_source(plant(tmp_path, rows)).warnings
    assert cause in warning
    assert "B1.press" in times(solved(tmp_path / "plant", tmp_path / "plan"))


def test_the_planned_times_of_a_step_that_has_not_started_are_ignored(tmp_path):
    source = load_source(plant(tmp_path, "B1,mix,,2027-01-08 08:00,2027-01-08 09:00,,open"))
    assert source.problem.history is None


def test_a_running_step_that_cannot_pause_still_waits_for_a_repair(tmp_path):
    plan = plan_of(tmp_path, "B1,weigh,,,,15", downtime="resource,from,to\nmixer,2027-01-10,2027-01-11 02:00")
    assert times(plan)["B1.weigh"][2] == 2 * HOUR + 15
