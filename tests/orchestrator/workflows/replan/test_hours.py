"""The cleans that a replan lays out or keeps follow the same hours as those of any plan."""

import pytest
from msgspec.structs import replace

from solvers.checker import check
from solvers.model.problem import Machine, Problem, Worker
from solvers.preprocessing.working_hours import WorkingHours
from tests.builders import lot, save
from tests.orchestrator.workflows.replan.helpers import notices, replanned, written
from tests.plans import at

PRESS = Machine("press", resumable=True, major_clean=60, setup_crew=1, last_family="Z", setup_in_one_shift=True)
TWO_SHIFTS = Worker("early", ("press",), ((0, 100),)), Worker("late", ("press",), ((100, 400),))


def plant(machine=PRESS, workers=TWO_SHIFTS):
    jobs = lot("a", {"press": 10}, family="Z"), lot("b", {"press": 30}, family="B")
    return Problem((machine,), jobs, workers=workers)


def clean_of(plan, name):
    return [(segment.start, segment.end) for segment in plan.schedule.by_id()[name].setup.segments]


@pytest.mark.parametrize(
    ("fields", "pieces"),
    [
        ({}, [(100, 160)]),
        ({"resumable": False}, [(100, 160)]),
        ({"closed": ((120, 130),)}, [(130, 190)]),
        ({"setup_in_one_shift": False}, [(70, 130)]),
        ({"setup_in_one_shift": False, "closed": ((120, 130),)}, [(70, 120), (130, 140)]),
    ],
)
def test_only_an_ordinary_clean_is_handed_over_or_paused(fields, pieces):
    machine = replace(PRESS, **fields)
    assert WorkingHours(plant(machine)).cleaning(machine, 70, 400, 60) == pieces


def test_a_run_that_outlasts_the_shifts_ends_in_one_piece():
    hours = WorkingHours(plant(replace(PRESS, run_crew=1, closed=((50, 380),))))
    assert hours.carried_on("press", 40, 20) == [(40, 50), (380, 390)]
    assert hours.carried_on("press", 40, 50) == [(40, 50), (380, 400), (400, 420)]
    assert hours.carried_on("press", 500, 5) == [(500, 505)]


@pytest.fixture
def folder(tmp_path):
    first = at("a.0", "press", (0, 10), setup="minor")
    written(tmp_path, plant(), first, at("b.0", "press", (70, 100), setup="major", clean=[(10, 70, "early")]))
    return tmp_path


def test_the_clean_of_a_reported_run_waits_for_the_next_shift(folder):
    plan = replanned(folder, 300, actuals="operation,start,end\na.0,60,70\nb.0,200,230")
    assert clean_of(plan, "b.0") == [(100, 160)]
    assert check(replace(plan.problem, history=None), plan.schedule) == []


def test_a_reported_run_with_no_whole_clean_in_one_shift_gets_a_notice(folder):
    plan = replanned(folder, 300, actuals="operation,start,end\na.0,60,70\nb.0,140,170")
    assert "b.0 started at minute 140, before press could have been free and clean" in notices(plan)


def test_a_frozen_clean_is_planned_again_if_a_shift_now_ends_in_it(folder):
    assert clean_of(replanned(folder, 5, freeze=20), "b.0") == [(10, 70)]
    workers = Worker("early", ("press",), ((0, 40),)), Worker("late", ("press",), ((40, 400),))
    plan = replanned(folder, 5, freeze=20, plant=save(plant(workers=workers), folder / "new.json"))
    assert clean_of(plan, "b.0") == [(40, 100)]
