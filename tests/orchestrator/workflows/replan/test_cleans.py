"""Cleans that stand although their lots are planned again, and cleans that the actuals report."""

import pytest
from msgspec.structs import replace

from solvers.checker import check, measure
from solvers.errors import InputError
from solvers.model.problem import Machine, Problem
from solvers.model.schedule import Schedule
from tests.builders import lot, save
from tests.orchestrator.workflows.replan.helpers import breaks_no_rule, notices, replanned, solved, times
from tests.plans import at

HEAD = "operation,machine,status,start,end\n"
MACHINE = Machine("m", minor_clean=10, major_clean=50, changeovers={"X": {"P": 200}}, last_family="X")
# m is cleaned 0-50, and a runs 100-120.
PLANT = Problem((MACHINE,), (lot("a", {"m": 20}, family="A", release=100),))


def clean_of(plan, name):
    setup = plan.schedule.by_id()[name].setup
    return setup.kind, *((segment.start, segment.end) for segment in setup.segments)


def test_a_finished_clean_stands_for_a_step_that_has_not_started(tmp_path):
    solved(PLANT, tmp_path)
    for now in (150, 200):
        new = replanned(tmp_path, now, actuals=HEAD + "a.0,,not started")
        assert (clean_of(new, "a.0"), times(new)["a.0"][1]) == (("major", (0, 50)), now)
    assert times(done := replanned(tmp_path, 300)) == times(new)
    assert done.problem.history.cleans == ()
    assert breaks_no_rule(done)


@pytest.mark.parametrize(
    ("made_for", "family", "clean"),
    [("A", "A", (0, 50)), ("A", "B", (0, 50)), ("A", "P", (300, 500)), ("P", "P", (0, 200)), ("P", "A", (300, 350))],
)
def test_a_plain_clean_serves_any_family_and_a_changeover_only_its_own(tmp_path, made_for, family, clean):
    solved(replace(PLANT, jobs=(lot("a", {"m": 20}, family=made_for, release=900),)), tmp_path)
    other = save(replace(PLANT, jobs=(lot("b", {"m": 20}, family=family),)), tmp_path / "other.json")
    new = replanned(tmp_path, 300, plant=other)
    assert clean_of(new, "b.0") == ("major", clean)
    assert breaks_no_rule(new)


def test_the_checker_refuses_a_clean_that_does_not_serve_the_lot(tmp_path):
    solved(PLANT, tmp_path)
    problem = replanned(tmp_path, 150, actuals=HEAD + "a.0,,not started").problem
    potent = replace(problem, jobs=(replace(problem.jobs[0], family="P"),))
    runs = (at("a.0", "m", (150, 170), setup="major", clean=[(0, 50)]),)
    assert check(problem, Schedule(measure(problem, runs), runs)) == []
    assert "does not serve family 'P'" in check(potent, Schedule(measure(potent, runs), runs))[0]


def test_a_minor_clean_that_stands_counts_in_its_campaign(tmp_path):
    machine = replace(MACHINE, max_campaign=3, last_campaign=2)
    solved(Problem((machine,), tuple(lot(name, {"m": 20}, family="X", due=ord(name)) for name in "ab")), tmp_path)
    new = replanned(tmp_path, 200, actuals=HEAD + "a.0,,not started")
    assert (clean_of(new, "a.0"), clean_of(new, "b.0")) == (("minor", (0, 10)), ("major", (220, 270)))


def test_a_clean_under_way_is_finished_although_its_order_is_cancelled(tmp_path):
    solved(both := replace(PLANT, jobs=(*PLANT.jobs, lot("b", {"m": 20}, family="B", release=200))), tmp_path)
    sooner = save(replace(both, jobs=(both.jobs[0], replace(both.jobs[1], release=0))), tmp_path / "sooner.json")
    new = replanned(tmp_path, 30, actuals="order,status\na,cancelled", plant=sooner)
    assert (clean_of(new, "b.0"), times(new)) == (("major", (0, 50)), {"b.0": ("m", 50, 70)})


@pytest.mark.parametrize("row", [",m,not cleaned", "a.0,,not cleaned"])
@pytest.mark.parametrize("freeze", [0, "1d"])
def test_a_clean_that_was_not_done_is_planned_again(tmp_path, row, freeze):
    solved(PLANT, tmp_path)
    new = replanned(tmp_path, 90, freeze, actuals=HEAD + row)
    assert (clean_of(new, "a.0"), times(new)["a.0"][1]) == (("major", (90, 140)), 140)


@pytest.mark.parametrize(
    ("row", "clean", "start"),
    [
        ("a.0,,cleaned,,125", (75, 125), 130),
        (",m,cleaned,90,125", (90, 125), 130),
        (",m,cleaned,95,160", (95, 160), 160),
    ],
)
def test_a_reported_clean_stays_with_its_lot_and_does_not_count_twice(tmp_path, row, clean, start):
    solved(PLANT, tmp_path)
    for new in (replanned(tmp_path, 130, actuals=HEAD + row), replanned(tmp_path, 300)):
        assert (clean_of(new, "a.0"), times(new)["a.0"][1]) == (("major", clean), start)
    more = save(replace(PLANT, jobs=(*PLANT.jobs, lot("b", {"m": 20}, family="B"))), tmp_path / "more.json")
    assert clean_of(replanned(tmp_path, 400, actuals=HEAD + row, plant=more), "b.0") == ("major", (400, 450))


def test_a_clean_that_no_plan_had_is_a_major_one(tmp_path):
    solved(PLANT, tmp_path)
    replanned(tmp_path, 200, actuals=HEAD + ",m,cleaned,130,180")
    more = save(replace(PLANT, jobs=(*PLANT.jobs, lot("b", {"m": 20}, family="B"))), tmp_path / "more.json")
    new = replanned(tmp_path, 400, plant=more)
    assert (clean_of(new, "b.0"), times(new)["b.0"][1]) == (("major", (130, 180)), 400)
    assert breaks_no_rule(new)


def test_a_clean_does_not_outlast_a_run_that_is_reported_later(tmp_path):
    solved(replace(PLANT, jobs=(*PLANT.jobs, lot("b", {"m": 20}, family="B", release=500))), tmp_path)
    assert replanned(tmp_path, 150, actuals=HEAD + "a.0,,not started").problem.history.cleans
    new = replanned(tmp_path, 150, actuals=HEAD + "b.0,,,60,80")
    assert clean_of(new, "a.0") == ("major", (150, 200))


def test_a_clean_that_ends_during_a_run_is_not_counted(tmp_path):
    solved(PLANT, tmp_path)
    new = replanned(tmp_path, 200, actuals=HEAD + ",m,cleaned,105,115")
    assert new.problem.history.cleans == ()
    assert "is not counted: a.0 runs there until minute 120" in notices(new)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (",m,cleaned,,", "column end: a clean needs its end"),
        (",,cleaned,,50", "needs a machine, or the step"),
        (",n,cleaned,,50", "unknown machine 'n'"),
        (",m,not cleaned,,50", "but the row has a time"),
    ],
)
def test_mistakes_are_named(tmp_path, row, message):
    solved(PLANT, tmp_path)
    with pytest.raises(InputError, match=message):
        replanned(tmp_path, 60, actuals=HEAD + row)
