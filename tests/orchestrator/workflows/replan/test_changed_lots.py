"""Lots that have begun and then change: rework, a new quantity, a rest on another machine, steps that overlap."""

import pytest
from msgspec.structs import replace

from solvers.errors import InputError
from solvers.model.problem import Machine, Problem
from solvers.preprocessing.parts import as_new, whole_steps
from tests.builders import lot, save
from tests.orchestrator.workflows.replan.helpers import breaks_no_rule, notices, replanned, solved, times
from tests.plant_files import folder

HEAD = "order,step,machine,start,end,remaining\n"
DOWN = "resource,from,to\npress1,70,9000\n"
PIN = "order,step,machine\nL,press,press2\n"
# L is mixed 0-30, pressed 30-130 on press1, and packed 130-150. press2 takes twice as long, and needs a clean.
TABLES = {
    "machines": "machine,department,resumable,minor_clean,major_clean,last_family\n"
    "mixer,make,no,0,0,\npress1,make,yes,5,40,\npress2,make,yes,5,40,X\nline,pack,yes,0,0,\nbooth,pack,yes,0,0,\n",
    "recipes": "product,step,machines,minutes,minutes_per_unit,family\n"
    "A,mix,mixer,30,,F\nA,press,press1,,1,F\nA,press,press2,,2,F\nA,pack,line,20,,F\n"
    "sorted,mix,mixer,30,,F\nsorted,press,press1,,1,F\nsorted,sort,booth,50,,F\nsorted,pack,line,20,,F\n"
    "rest,sort,booth,50,,F\nrest,pack,line,20,,F\nB,press,press1,10,,X\n",
}


def orders(product="A", quantity=100):
    return f"order,product,quantity\nL,{product},{quantity}\n"


@pytest.fixture
def plan(tmp_path):
    solved(folder(tmp_path / "plant", orders=orders(), **TABLES), tmp_path / "plan")
    return tmp_path / "plan"


@pytest.mark.parametrize("product", ["sorted", "rest"])
@pytest.mark.parametrize(("now", "start"), [(60, 130), (140, 140)])
def test_another_product_gives_a_begun_lot_a_rework_step(plan, product, now, start):
    first = replanned(plan, now, orders=orders(product))
    assert "Added to lots that have begun: L.sort." in notices(first)
    for new in (first, replanned(plan, now + 20)):
        assert times(new) == {
            "L.mix": ("mixer", 0, 30),
            "L.press": ("press1", 30, 130),
            "L.sort": ("booth", start, start + 50),
            "L.pack": ("line", start + 50, start + 70),
        }
        assert "old recipe" not in notices(new)
        assert breaks_no_rule(new)


def test_a_step_that_never_started_leaves_with_the_old_product(plan):
    new = replanned(plan, 60, orders=orders("rest"), actuals=HEAD + "L,mix,,0,50")
    assert times(new) == {"L.mix": ("mixer", 0, 50), "L.sort": ("booth", 60, 110), "L.pack": ("line", 110, 130)}


def test_a_problem_file_gives_a_begun_lot_its_new_steps(tmp_path):
    problem = Problem((Machine("m"),), (lot("a", {"m": 10}),))
    solved(problem, tmp_path)
    longer = save(replace(problem, jobs=(lot("a", {"m": 10}, {"m": 7}),)), tmp_path / "longer.json")
    assert times(replanned(tmp_path, 5, plant=longer))["a.1"] == ("m", 10, 17)


@pytest.mark.parametrize("files", [{}, {"actuals": HEAD + "L,press,,30,"}])
@pytest.mark.parametrize(("quantity", "end"), [(250, 280), (50, 80), (10, 60)])
def test_a_new_quantity_changes_the_end_of_a_running_step_once(plan, files, quantity, end):
    first = replanned(plan, 60, orders=orders(quantity=quantity), **files)
    assert f"takes {quantity} minutes in place of 100" in notices(first)
    assert "finished steps stay as they ran: L.mix" in notices(first)
    assert (times(first)["L.press"], times(first)["L.pack"][1]) == (("press1", 30, end), end)
    if end > 60:
        assert times(again := replanned(plan, 70, **files)) == times(first)
        assert breaks_no_rule(again)


def test_what_the_floor_says_remains_outranks_a_new_quantity(plan):
    new = replanned(plan, 60, orders=orders(quantity=250), actuals=HEAD + "L,press,,30,,15")
    assert times(new)["L.press"][2] == 75
    assert "keeps the end that its row gives" in notices(new)


@pytest.mark.parametrize("from_tables", [True, False])
def test_a_pin_sends_the_rest_to_another_machine_and_the_part_stays_on_record(plan, from_tables):
    if not from_tables:
        (plan / "tables.json").unlink()
    assert "pin it there" in notices(replanned(plan, 80, downtime=DOWN))
    first = replanned(plan, 100, pins=PIN)
    assert "That is 40% of it" in notices(first)
    stale = HEAD + "L,press,press1,30,"
    for new in (first, replanned(plan, 110, pins=PIN, actuals=stale), replanned(plan, 200), replanned(plan, 500)):
        assert (times(new)["L.press (part 1)"], times(new)["L.press"]) == (("press1", 30, 70), ("press2", 140, 260))
        assert (times(new)["L.pack"][1], len(times(new))) == (260, 4)
        assert breaks_no_rule(new)
    copy = as_new(new.problem.jobs[0], whole_steps(new.problem.jobs)).operations[1]
    assert (copy.id, copy.times, copy.after) == ("L.press", {"press1": 100, "press2": 200}, ("L.mix",))


def test_the_machine_that_a_lot_has_left_is_cleaned_for_the_next(plan):
    new = replanned(plan, 100, downtime=DOWN, pins=PIN, orders=orders() + "N,B,\n")
    assert (new.schedule.by_id()["N.press"].setup.kind, times(new)["N.press"][1]) == ("major", 9040)


def test_a_new_quantity_falls_on_the_rest_of_a_split_step(plan):
    replanned(plan, 100, downtime=DOWN, pins=PIN)
    for new in (replanned(plan, 110, orders=orders(quantity=200)), replanned(plan, 120)):
        assert times(new)["L.press"] == ("press2", 140, 140 + 2 * 160)


@pytest.mark.parametrize(
    "files",
    [
        {"actuals": HEAD + "L,press,press2,120,\nL,press,press1,30,70"},
        {"actuals": HEAD + "L,press,press2,120,", "downtime": DOWN},
    ],
)
def test_actuals_report_a_step_in_parts_and_may_repeat_them(plan, files):
    for now in (150, 160):
        new = replanned(plan, now, **files)
        assert (times(new)["L.press (part 1)"], times(new)["L.press"]) == (("press1", 30, 70), ("press2", 120, 240))
        assert (times(new)["L.pack"][1], len(times(new))) == (240, 4)
        assert breaks_no_rule(new)


def test_a_part_of_no_minutes_says_that_the_step_never_ran_there(plan):
    new = replanned(plan, 150, downtime=DOWN, actuals=HEAD + "L,press,press1,30,30\nL,press,press2,120,")
    assert (times(new)["L.press"], len(times(new))) == (("press2", 120, 320), 3)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("L,press,press1,30,70\nL,press,press1,80,", "or one for each machine"),
        ("L,press,press1,30,\nL,press,press2,80,", "that row needs a start and an end"),
        ("L,press,press1,30,90\nL,press,press2,80,", "row 3, column start: is before the end of row 2"),
        ("L,press,press1,30,70\nL,press,,80,", "the row needs a machine and a start"),
    ],
)
def test_rows_that_cannot_be_parts_are_refused(plan, rows, message):
    with pytest.raises(InputError, match=message):
        replanned(plan, 100, actuals=HEAD + rows)


OVENS = Problem(
    (Machine("oven", minor_clean=1, major_clean=20, last_family="B"), Machine("spare")),
    (lot("a", {"oven": 60, "spare": 500}, family="A", due=80), lot("b", {"oven": 10}, family="B", release=100)),
)


@pytest.mark.parametrize("at_once", [True, False])
@pytest.mark.parametrize(
    ("files", "rerun"),
    [
        ({"pins": "operation,machine\na.0,spare"}, ("spare", 60, 560)),
        ({"actuals": "order,status\na,on hold"}, None),
        ({"actuals": "order,status\na,scrapped"}, None),
    ],
)
def test_a_broken_off_run_that_leaves_its_machine_leaves_it_dirty(tmp_path, files, rerun, at_once):
    solved(OVENS, tmp_path)  # clean 0-20, a 20-80
    down = "resource,from,to\noven,40,100"
    if not at_once:
        replanned(tmp_path, 50, downtime=down)
    for new in (replanned(tmp_path, 60, downtime=down, **files), replanned(tmp_path, 70)):
        assert [own for own in times(new).values() if own[0] == "oven"] == [("oven", 20, 40), ("oven", 120, 130)]
        assert (rerun in times(new).values(), len(times(new))) == (bool(rerun), 3 if rerun else 2)
        assert breaks_no_rule(new)


@pytest.mark.parametrize("row", ["L,pack,,50,", "L,pack,,50,,5", "L,pack,,50,100"])
def test_a_step_that_began_early_cannot_end_before_the_one_before_it(plan, row):
    new = replanned(plan, 60, actuals=HEAD + "L,press,,30,\n" + row)
    assert times(new)["L.pack"] == ("line", 50, 130)
    assert "cannot end before that does" in notices(new)
    paused = replanned(plan, 80, downtime="resource,from,to\npress1,70,100")
    assert times(paused)["L.press"][2] == times(paused)["L.pack"][2] == 160
