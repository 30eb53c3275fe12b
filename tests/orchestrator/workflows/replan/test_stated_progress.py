"""The table of work in progress in a replan: it adds to what the plan knows, and nothing counts twice."""

import pytest

from orchestrator.workflows.promise.question import read_question
from tests.orchestrator.workflows.replan.helpers import replanned, solved, times
from tests.plant_files import PLANT, folder

# From Monday 2027-01-11 00:00. A lot of A is mixed for 30 minutes and pressed for 60.
TABLES = {
    "machines": "machine,department\nmixer,make\npress1,make\nline,pack",
    "recipes": "product,step,machines,minutes,min_wait,max_wait\nA,mix,mixer,30,,\nA,press,press1,60,,\n"
    "P,pack,line,20,5 h,6 h",
    "orders": "order,product,needs,priority,due\n1,A,,,2027-01-12\n2,A,,,2027-01-13\n",
}
HEADER = "order,step,start,end,remaining\n"


@pytest.fixture
def plant(tmp_path):
    def write(rows, start="00:00", **tables):
        settings = PLANT["settings"].replace("00:00", start)
        return folder(tmp_path / "plant", **{**TABLES, "wip": HEADER + rows, "settings": settings, **tables})

    return write


@pytest.fixture
def plan(tmp_path):
    return tmp_path / "plan"


def ends(plan):
    return {name: end for name, (_, _, end) in times(plan).items()}


@pytest.mark.parametrize("start", [None, "00:00", "00:20"])
def test_rows_that_the_plan_knows_are_not_applied_again(plant, plan, start):
    rows = "1,mix,,2027-01-10 20:00,\n1,press,,,45"
    stock = {"stock": "material,quantity\nlactose,5", "bom": "product,material,quantity\nA,lactose,5"}
    first = solved(plant(rows, **stock), plan)
    assert ends(first) == {"1.mix": -240, "1.press": 45, "2.mix": 30, "2.press": 105}
    for now in (20, 50):
        files = {"plant": plant(rows, start, **stock)} if start else {}
        assert times(replanned(plan, now, **files)) == times(first)


def test_a_changed_row_counts_like_an_actual_and_actuals_outrank_it(plant, plan):
    solved(plant("1,press,,,45"), plan)
    assert ends(replanned(plan, 40, plant=plant("1,press,,,30")))["1.press"] == 70
    new = replanned(plan, 50, plant=plant("1,press,,,31"), actuals="order,step,remaining\n1,press,5")
    assert (ends(new)["1.press"], ends(new)["2.mix"]) == (55, 30)


def test_a_later_table_is_the_state_of_all_listed_orders(plant, plan):
    assert ends(solved(plant(""), plan)) == {"1.mix": 30, "1.press": 90, "2.mix": 60, "2.press": 150}
    new = replanned(plan, 120, plant=plant("1,press,2027-01-11 01:10,,40", start="01:40"))
    assert ends(new) == {"1.mix": 30, "1.press": 140, "2.mix": 150, "2.press": 210}
    assert times(replanned(plan, 130)) == times(new)


def test_a_step_that_had_little_left_at_the_time_of_the_table_is_done_by_now(plant, plan):
    solved(plant(""), plan)
    new = replanned(plan, 120, plant=plant("1,press,,,5\n2,mix,,2027-01-11 01:00,", start="01:40"))
    assert ends(new) == {"1.mix": 30, "1.press": 105, "2.mix": 60, "2.press": 180}


def test_a_new_order_comes_with_its_past(plant, plan):
    solved(plant(""), plan)
    new = replanned(plan, 10, plant=plant("3,mix,,2027-01-09 12:00,", orders=TABLES["orders"] + "3,A,,,\n"))
    assert ends(new)["3.mix"] == -36 * 60 and times(new)["1.mix"] == ("mixer", 0, 30)


def test_a_lot_that_finishes_early_is_done_with_all_its_steps(plant, plan):
    solved(plant(""), plan)
    new = replanned(plan, 80, plant=plant("1,,,2027-01-11 01:10,", orders="order,product,needs\n2,A,\n9,P,1"))
    assert (ends(new)["1.mix"], ends(new)["1.press"], times(new)["9.pack"][1]) == (30, 70, 370)
    assert times(replanned(plan, 85))["9.pack"][1] == 370


def test_a_lot_that_finishes_before_the_plan_began_it_leaves_the_plan(plant, plan, capsys):
    solved(plant(""), plan)
    new = replanned(plan, 20, plant=plant("2,,,2027-01-11 00:15,"))
    assert sorted(times(new)) == ["1.mix", "1.press"]
    assert "the plan had not begun '2'" in capsys.readouterr().out


def test_a_finished_lot_is_remembered_for_later_exports_and_promises(plant, plan, tmp_path):
    orders = "order,product,needs\n9,P,B1\n"
    solved(plant("B1,,,2027-01-10 23:00,", orders=orders), plan)
    assert ends(replanned(plan, 10, orders=orders + "8,A,\n"))["9.pack"] == 260
    assert ends(replanned(plan, 20, plant=plant("", orders=orders)))["9.pack"] == 260
    (tmp_path / "rush.csv").write_text("order,product,needs\n7,P,B1")
    (job,) = read_question(plan, tmp_path / "rush.csv", None, print).new
    assert (job.operations[0].release, job.operations[0].held_since) == (240, {"B1": -60})
