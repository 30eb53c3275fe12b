"""Dirty and clean holds, campaigns and bans count from what really happened."""

import pytest
from msgspec.structs import replace

from orchestrator.reports.moves import changes_text
from solvers.model.problem import Machine, Problem
from tests.builders import lot, save
from tests.orchestrator.workflows.replan.helpers import (
    breaks_no_rule,
    notices,
    replanned,
    solved,
    spans,
    times,
    written,
)
from tests.plans import at

DAY = 24 * 60
HEAD = "operation,machine,status,start,end\n"
PRESS = Machine("m", minor_clean=10, major_clean=50, reclean=20, max_dirty_hold=30, max_clean_hold=100)
A = lot("a", {"m": 100}, family="A")
B = lot("b", {"m": 100}, family="B", release=200)
LATE_B = HEAD + "b.0,,not started\n"


@pytest.fixture
def plan(tmp_path):
    """a runs 0-100, m is cleaned 100-150, b runs 200-300, and the closing clean is 300-350."""
    runs = at("a.0", "m", (0, 100)), at("b.0", "m", (200, 300), setup="major", clean=[(100, 150)])
    written(tmp_path, Problem((PRESS,), (A, B)), *runs, closing_cleans={"m": [(300, 350)]})
    return tmp_path


def cleans(plan, name="b.0"):
    run = plan.schedule.by_id()[name]
    return spans(run.setup.segments), spans(run.reclean), run.start


def with_orders(folder, *jobs, machine=PRESS):
    return save(Problem((machine,), jobs), folder / "plant.json")


def test_a_clean_that_expired_while_its_lot_was_late_is_done_again_and_then_stands(plan):
    new = replanned(plan, 400, actuals=LATE_B)
    assert cleans(new) == ([(100, 150)], [(400, 420)], 420)
    assert "reclean from minute 400" in changes_text(new.changes, None)
    assert cleans(replanned(plan, 430, actuals=LATE_B)) == ([(100, 150)], [(400, 420)], 430)
    done = replanned(plan, 900)
    assert (cleans(done)[1], done.schedule.kpis.overrun) == ([(400, 420)], 0)
    assert breaks_no_rule(done)


def test_a_reclean_is_done_once_more_if_it_expires_too_or_was_not_done(plan):
    replanned(plan, 400, actuals=LATE_B)
    assert cleans(replanned(plan, 430, actuals=LATE_B + ",m,not recleaned\n"))[1:] == ([(430, 450)], 450)
    assert cleans(replanned(plan, 700, actuals=LATE_B))[1:] == ([(700, 720)], 720)


def test_a_reported_reclean_leaves_the_first_clean_on_record(plan):
    new = replanned(plan, 400, actuals=LATE_B + ",m,recleaned,360,390\n")
    assert (cleans(new), new.schedule.kpis.overrun) == (([(100, 150)], [(360, 390)], 400), 0)


@pytest.mark.parametrize("freeze", [0, 60])
def test_a_reclean_of_a_machine_that_was_clean_stands_too(tmp_path, freeze):
    old = solved(Problem((PRESS,), (B,)), tmp_path)
    assert cleans(old)[1]
    assert replanned(tmp_path, 199, freeze).schedule == old.schedule


def test_a_lot_that_ran_on_an_expired_clean_is_a_missed_hold_of_the_past(plan):
    new = replanned(plan, 420, actuals=HEAD + "b.0,,done,300,400\n")
    assert (new.schedule.kpis.wait_overrun, new.open_kpis.wait_overrun) == (50, 0)


def test_the_dirty_hold_counts_from_the_real_end(plan):
    new = replanned(plan, 345, actuals=HEAD + "b.0,,done,200,305\n")
    assert (spans(new.schedule.closing_cleans["m"]), new.open_kpis.wait_overrun) == ([(345, 395)], 10)
    assert "not counted: m after its last lot" in notices(new)


def test_a_finished_closing_clean_stands_and_is_the_setup_of_new_work(plan):
    assert spans(replanned(plan, 360).schedule.closing_cleans["m"]) == [(300, 350)]
    new = replanned(plan, 380, plant=with_orders(plan, A, B, lot("c", {"m": 10}, family="C")))
    assert cleans(new, "c.0") == ([(300, 350)], [], 380)
    assert (spans(new.schedule.closing_cleans["m"]), new.schedule.kpis.overrun) == ([(390, 440)], 0)
    assert breaks_no_rule(new)


def test_a_closing_clean_has_ended_the_dirty_hold_even_if_a_changeover_follows(plan):
    machine = replace(PRESS, changeovers={"B": {"C": 80}})
    new = replanned(plan, 2000, plant=with_orders(plan, A, B, lot("c", {"m": 10}, family="C"), machine=machine))
    assert cleans(new, "c.0") == ([(2000, 2080)], [], 2080)
    assert [replanned(plan, now).schedule.kpis.overrun for now in (2040, 2085, 3000)] == [0, 0, 0]


def test_a_closing_clean_that_was_not_done_is_planned_again(plan):
    new = replanned(plan, 400, actuals=HEAD + ",m,not cleaned\n")
    assert (spans(new.schedule.closing_cleans["m"]), new.open_kpis.wait_overrun) == ([(400, 450)], 70)
    assert [(move.operation, move.shift) for move in new.changes.upkeep] == [("closing clean", 100)]


def test_a_frozen_run_whose_clean_expires_slides_behind_a_reclean(plan):
    new = replanned(plan, 190, freeze=300, downtime="resource,from,to\nm,190,300\n")
    assert cleans(new) == ([(100, 150)], [(300, 320)], 320)
    assert "b.0" in {run.id for run in new.problem.history.operations}


@pytest.mark.parametrize(("now", "setup"), [(220, [(100, 110)]), (260, [(260, 310)])])
def test_a_campaign_counts_from_its_real_start(tmp_path, now, setup):
    machine = Machine("m", minor_clean=10, major_clean=50, max_campaign_minutes=350)
    solved(Problem((machine,), (A, replace(B, family="A"))), tmp_path)
    assert cleans(replanned(tmp_path, now, actuals=LATE_B))[0] == setup


def test_an_order_that_a_ban_shuts_out_once_another_is_scrapped_is_postponed(tmp_path):
    machine = Machine("m", major_clean=10, banned={"A": ("C",)})
    solved(Problem((machine,), (A, B, lot("c", {"m": 10}, family="C", release=300))), tmp_path)
    new = replanned(tmp_path, 150, actuals="order,status\nb,scrapped\n")
    assert [(entry.job.id, "is banned on 'm'" in entry.reason) for entry in new.problem.postponed] == [("c", True)]


def test_archived_runs_leave_the_times_that_limits_count_from(tmp_path):
    machine = Machine("m", minor_clean=10, major_clean=50, max_campaign_minutes=20 * DAY, max_dirty_hold=30 * DAY)
    first = replace(A, release=DAY)
    later = lot("b", {"m": 100}, family="A", release=22 * DAY)
    solved(Problem((machine,), (first, later)), tmp_path)
    for day in (2, 10, 12):
        new = replanned(tmp_path, day * DAY)
    (left,) = new.problem.machines
    assert (list(times(new)), left.campaign_began, left.last_used) == (["b.0"], DAY, DAY + 100)
    assert new.schedule.by_id()["b.0"].setup.kind == "major"


def test_the_archive_leaves_no_dirty_hold_that_never_was(tmp_path):
    machines = replace(PRESS, max_clean_hold=None), Machine("n")
    waiting = replace(lot("a", {"m": 100}, {"n": 10}, family="A", min_wait=40 * DAY), due=1)
    others = (lot(f"o{day}", {"m": 100}, family="A", release=day * DAY) for day in (1, 2, 3))
    assert solved(Problem(machines, (waiting, *others)), tmp_path).schedule.kpis.wait_overrun == 0
    for day in (4, 12, 13):
        new = replanned(tmp_path, day * DAY)
    assert (new.told.archive.orders, new.schedule.kpis.wait_overrun) == (2, 0)
