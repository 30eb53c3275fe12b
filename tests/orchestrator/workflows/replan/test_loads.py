"""Lots that share a load, when one of them is reported, late or scrapped."""

import pytest

from solvers.model.problem import Machine, Problem
from tests.builders import lot
from tests.orchestrator.workflows.replan.helpers import breaks_no_rule, notices, replanned, spans, times, written
from tests.plans import at

HEAD = "order,step,machine,status,start,end\n"
OVEN = Machine("oven", minor_clean=10, major_clean=20, capacity=3, last_family="x")


@pytest.fixture
def plan(tmp_path):
    """a and b bake from 20 to 120. So short a lot as b could be done in 60."""
    jobs = lot("a", {"oven": 100}), lot("b", {"oven": 60}), lot("c", {"oven": 60}, release=500)
    runs = (
        at("a.0", "oven", (20, 120), setup="major", clean=[(0, 20)]),
        at("b.0", "oven", (20, 120), leader="a.0"),
        at("c.0", "oven", (500, 560), setup="minor", clean=[(120, 130)]),
    )
    written(tmp_path, Problem((OVEN,), jobs), *runs)
    return tmp_path


def leaders(plan):
    return {run.id: run.leader for run in plan.schedule.operations if run.leader}


def test_a_load_under_way_stays_as_it_is(plan):
    new = replanned(plan, 50)
    assert (leaders(new), new.changes.moves, notices(new)) == ({"b.0": "a.0"}, [], "")


@pytest.mark.parametrize("row", ["a,0,,,40,150", "b,0,,,40,150"])
def test_a_row_for_one_lot_gives_the_times_of_its_load(plan, row):
    new = replanned(plan, 160, actuals=HEAD + row)
    assert times(new)["a.0"] == times(new)["b.0"] == ("oven", 40, 150)
    assert len(leaders(new)) == 1
    assert "is taken to have run in the load of" in notices(new)


def test_a_short_lot_that_is_running_ends_with_its_load(plan):
    new = replanned(plan, 50, actuals=HEAD + "b,0,,running,40,")
    assert times(new)["a.0"] == times(new)["b.0"] == ("oven", 40, 140)


def test_the_others_go_on_without_a_leader_that_has_not_started(plan):
    new = replanned(plan, 50, actuals=HEAD + "a,0,,not started")
    run = new.schedule.by_id()["b.0"]
    assert (run.leader, spans(run.setup.segments), run.start) == (None, [(0, 20)], 20)
    assert times(new)["a.0"][1] >= 130
    assert "The load of b.0 is taken to have run as planned, without a.0." in notices(new)


@pytest.mark.parametrize(("scrapped", "other"), ["ab", "ba"])
def test_a_scrapped_lot_stops_and_the_load_goes_on(plan, scrapped, other):
    for now in (50, 80, 200):
        new = replanned(plan, now, actuals=HEAD + f"{scrapped},,,scrapped,,45")
        assert (times(new)[f"{scrapped}.0"][2], times(new)[f"{other}.0"][2]) == (45, 120)
        assert leaders(new) == {f"{scrapped}.0": f"{other}.0"}


def test_a_lot_that_is_reported_in_the_time_of_a_load_has_joined_it(plan):
    new = replanned(plan, 130, actuals=HEAD + "a,0,,,20,120\nc,0,,,22,120\n")
    assert leaders(new) == {"b.0": "a.0", "c.0": "a.0"}
    assert "could have been free and clean" not in notices(new)


def test_a_load_that_is_broken_off_runs_again_whole(plan):
    new = replanned(plan, 60, downtime="resource,from,to\noven,50,200\n")
    assert times(new)["a.0 (part 1)"] == times(new)["b.0 (part 1)"] == ("oven", 20, 50)
    assert min(times(new)[name][1] for name in ("a.0", "b.0")) >= 200
    assert times(replanned(plan, 70)) == times(new)


def test_a_frozen_load_slides_together(plan):
    new = replanned(plan, 0, freeze=200, downtime="resource,from,to\noven,0,30\n")
    assert times(new)["a.0"] == times(new)["b.0"] == ("oven", 50, 150)
    assert breaks_no_rule(new)


def test_a_load_whose_leader_is_archived_keeps_its_clean(tmp_path):
    week = 7 * 24 * 60
    jobs = lot("a", {"oven": 100}), lot("b", {"oven": 60}, {"n": 10}, min_wait=4 * week)
    runs = (
        at("a.0", "oven", (20, 120), setup="major", clean=[(0, 20)]),
        at("b.0", "oven", (20, 120), leader="a.0"),
        at("b.1", "n", (5 * week, 5 * week + 10)),
    )
    written(tmp_path, Problem((OVEN, Machine("n")), jobs), *runs)
    for now in (week, 2 * week):
        new = replanned(tmp_path, now)
    assert (list(times(new)), spans(new.schedule.operations[0].setup.segments)) == (["b.0", "b.1"], [(0, 20)])
    assert new.changes.moves == []
