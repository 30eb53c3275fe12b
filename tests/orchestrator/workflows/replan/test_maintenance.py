"""Maintenance that is done stays done, and all other is planned again."""

import pytest
from msgspec.structs import replace

from orchestrator.reports.moves import headline
from solvers.errors import InputError
from solvers.model.problem import Machine, Maintenance, Problem
from tests.builders import lot, save
from tests.orchestrator.workflows.replan.helpers import notices, replanned, spans, times, written
from tests.plans import at

HEAD = "operation,machine,status,start,end,remaining\n"
OIL = Maintenance("oil", 40, latest=300, earliest=100)
PLANT = Problem(
    (Machine("m", "make", maintenance=(OIL,)), Machine("n", "pack")),
    (lot("a", {"m": 100}), lot("b", {"m": 100}, {"n": 10}, release=140)),
)


@pytest.fixture
def plan(tmp_path):
    runs = at("a.0", "m", (0, 100)), at("b.0", "m", (140, 240), setup="minor"), at("b.1", "n", (240, 250))
    written(tmp_path, PLANT, *runs, maintenance={"oil": [(100, 140)]})
    return tmp_path


def oil(plan):
    return spans(plan.schedule.maintenance["oil"])


def with_tasks(folder, *tasks):
    machines = replace(PLANT.machines[0], maintenance=tasks), PLANT.machines[1]
    return save(replace(PLANT, machines=machines), folder / "plant.json")


def test_what_was_to_begin_is_taken_as_done_and_said_so_once(plan):
    first, second = replanned(plan, 120), replanned(plan, 500)
    assert oil(first) == oil(second) == [(100, 140)]
    assert ["taken to have gone as planned: oil." in notices(new) for new in (first, second)] == [True, False]


@pytest.mark.parametrize(
    ("row", "segment", "next_start"),
    [("oil,,,105,", (105, 145), 145), ("OIL,m,,100,,60", (100, 190), 190), ("oil,,done,,125", (100, 125), 140)],
)
def test_the_actuals_give_its_times(plan, row, segment, next_start):
    for new in (replanned(plan, 130, actuals=HEAD + row), replanned(plan, 135)):
        assert (oil(new), times(new)["b.0"][1]) == ([segment], next_start)


def test_a_run_cannot_have_started_during_reported_maintenance(plan):
    new = replanned(plan, 200, actuals=HEAD + "oil,,,100,180")
    assert {move.operation: move.why for move in new.changes.moves}["b.0"] == "m is taken by oil"


def test_it_is_planned_again_if_a_run_took_its_time(plan):
    new = replanned(plan, 130, actuals=HEAD + "a.0,,,0,120")
    assert oil(new)[0][0] >= 130
    assert [(move.operation, move.why) for move in new.changes.upkeep] == [("oil", "m is taken by a.0")]
    assert "1 maintenance task has changed." in headline(new.changes)
    assert "oil,,later,m,100,140" in (plan / "moves.csv").read_text()


def test_overdue_maintenance_is_still_planned(plan):
    new = replanned(plan, 600, actuals=HEAD + "oil,,not started")
    assert (oil(new), new.open_kpis.deadline_overrun) == ([(600, 640)], 340)
    assert replanned(plan, 700).open_kpis.deadline_overrun == 0


def test_frozen_maintenance_slides_in_its_order(plan):
    new = replanned(plan, 50, freeze=200, actuals=HEAD + "a.0,,,0,,70")
    assert (oil(new), times(new)["b.0"][1]) == ([(120, 160)], 160)
    assert new.problem.history.maintenance == new.schedule.maintenance
    assert "up to 20 min later: b.0, b.1, oil." in notices(new)


def test_another_department_keeps_its_maintenance(plan):
    assert oil(replanned(plan, 50, only="pack", downtime="resource,from,to\nn,200,300\n")) == [(100, 140)]


def test_a_task_that_the_plant_no_longer_lists_stays_only_if_it_has_begun(plan):
    rows = HEAD + "oil,,,100,135"
    assert oil(replanned(plan, 200, plant=with_tasks(plan), actuals=rows)) == [(100, 135)]
    for _ in range(2):
        assert replanned(plan, 20_000, plant=with_tasks(plan), actuals=rows).schedule.maintenance == {}


def test_a_later_window_moves_a_task_that_was_only_taken_as_done(plan):
    assert oil(replanned(plan, 200, plant=with_tasks(plan, replace(OIL, earliest=900, latest=999)))) == [(900, 940)]


def test_the_id_of_a_task_that_is_done_cannot_stand_for_the_next(plan):
    replanned(plan, 200, actuals=HEAD + "oil,,done")
    with pytest.raises(InputError, match="give the next one an id of its own"):
        replanned(plan, 300, plant=with_tasks(plan, replace(OIL, earliest=900, latest=999)))


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("oil,n,done", "'oil' is maintenance of 'm'"),
        ("oil,,done\noil,,done", "is in row 2 already"),
        ("oil,,,400,", "is after --now"),
        ("oil,,cancelled", "take it off the plant"),
        ("oill,,done", "'oil'"),
    ],
)
def test_a_wrong_row_is_refused(plan, rows, cause):
    with pytest.raises(InputError, match=cause):
        replanned(plan, 200, actuals=HEAD + rows)
