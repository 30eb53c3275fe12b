"""Dirty and clean holds, recleans, closing cleans, campaign limits, bans and maintenance, on schedules from paper."""

import pytest
from msgspec.structs import replace

from solvers.analysis.kpis import summarize
from solvers.analysis.open_work import open_kpis, score_of_fixed_work
from solvers.checker import check, holds
from solvers.model.problem import CampaignLimit, Clean, History, Machine, Maintenance, Prepared, Problem, Worker
from solvers.model.schedule import Setup
from tests.builders import lot
from tests.plans import at, on_paper, worked, written

MIXER = Machine("mixer", minor_clean=10, major_clean=40, last_family="A", last_used=-20, reclean=15)
HELD = {"max_dirty_hold": 30, "max_clean_hold": 50}
JOBS = (lot("a", {"mixer": 60}, family="A"), lot("b", {"mixer": 60}, family="B"))
FIRST = at("a.0", "mixer", (30, 90), setup="minor", clean=[(20, 30)])
SECOND = at("b.0", "mixer", (300, 360), setup="major", clean=[(100, 140)])
RECLEANED = replace(SECOND, reclean=worked((280, 295)))
CLOSING = {"mixer": [(400, 440)]}


def plant(history=None, jobs=JOBS, workers=(), **fields):
    return Problem((replace(MIXER, **fields),), jobs, workers, history=history)


def faults(problem, *placements, **other_work):
    return check(problem, written(problem, *placements, **other_work))


def missed(problem, schedule):
    found = holds(problem, schedule.operations, schedule.closing_cleans)
    return [(hold.kind, hold.operation, hold.over) for hold in found if hold.over]


def test_dirty_and_clean_holds_count_in_the_wait_overrun():
    problem = plant(**HELD)
    schedule = on_paper(problem, FIRST, SECOND, closing_cleans=CLOSING)
    assert missed(problem, schedule) == [("dirty", "a.0", 10), ("clean", "b.0", 110), ("dirty", None, 10)]
    assert (schedule.kpis.wait_overrun, schedule.kpis.setup_time, schedule.kpis.makespan) == (130, 90, 360)


def test_a_reclean_starts_the_clean_hold_again_and_counts_as_cleaning():
    problem = plant(**HELD)
    schedule = on_paper(problem, FIRST, RECLEANED, closing_cleans=CLOSING)
    assert (schedule.kpis.wait_overrun, schedule.kpis.setup_time) == (20, 105)
    summary = summarize(problem, schedule)
    assert summary.plant.setup_time == summary.departments["plant"].setup_time == 105


def test_with_a_setup_of_no_minutes_the_machine_is_dirty_until_the_run():
    problem = plant(jobs=JOBS[:1], minor_clean=0, **HELD)
    schedule = on_paper(problem, at("a.0", "mixer", (200, 260), setup="minor"), closing_cleans={"mixer": [(260, 300)]})
    assert missed(problem, schedule) == [("dirty", "a.0", 190)]


def test_a_clean_machine_is_held_from_when_it_was_cleaned():
    problem = plant(jobs=JOBS[:1], last_family=None, max_clean_hold=50)
    assert missed(problem, on_paper(problem, at("a.0", "mixer", (45, 105)))) == [("clean", "a.0", 15)]


def test_times_with_no_limit_are_listed_on_request():
    problem = plant()
    assert list(holds(problem, (FIRST, SECOND))) == []
    found = [(hold.kind, hold.minutes) for hold in holds(problem, (FIRST, SECOND), unlimited=True)]
    assert found == [("dirty", 40), ("clean", 0), ("dirty", 10), ("clean", 160)]


@pytest.mark.parametrize(
    ("fields", "second", "closing", "message"),
    [
        (HELD, SECOND, {}, "mixer: has a dirty hold time, but no closing clean"),
        (HELD, SECOND, {"mixer": [(350, 390)]}, "works at 350, before b.0 on mixer is done at 360"),
        (HELD, SECOND, {"mixer": [(360, 390)]}, "the closing clean of mixer: lasts 30 minutes, but takes 40"),
        (HELD | {"closed": ((410, 420),)}, SECOND, CLOSING, "the machine is closed at 410"),
        ({}, SECOND, CLOSING, "mixer: has a closing clean, but it has no dirty hold time"),
        ({}, SECOND, {"mixr": [(400, 440)]}, "the closing clean of mixr: the problem has no such machine"),
        ({"reclean": None}, RECLEANED, {}, "the reclean for b.0 on mixer: lasts 15 minutes, but takes 40"),
        ({}, replace(SECOND, reclean=worked((130, 145))), {}, "before the setup for b.0 on mixer is done at 140"),
        ({"banned": {"A": ("B",)}}, SECOND, {}, "b.0 on mixer: family 'B' may not follow 'A'"),
        ({"max_campaign_minutes": 99, "campaign_began": -10}, SECOND, {}, "it ends 100 minutes after the campaign"),
        ({"campaign_limits": {"A": CampaignLimit(minutes=89)}}, SECOND, {}, "the family's limit is 89"),
        ({"campaign_limits": {"A": CampaignLimit(lots=1)}}, SECOND, {}, "holds 1 and the family's limit is 1"),
    ],
)
def test_each_broken_rule_has_one_message(fields, second, closing, message):
    (fault,) = faults(plant(**fields), FIRST, second, closing_cleans=closing)
    assert message in fault


def test_limits_that_are_just_kept_or_concern_others_pass():
    limits = {"A": CampaignLimit(2, 100), "B": CampaignLimit(1, 1)}
    problem = plant(max_campaign_minutes=100, campaign_began=-10, campaign_limits=limits, banned={"B": ("A",)})
    assert faults(problem, FIRST, SECOND) == []


def test_an_idle_machine_that_is_dirty_needs_its_closing_clean():
    problem = plant(jobs=(), **HELD)
    assert faults(problem) == ["mixer: has a dirty hold time, but no closing clean"]
    assert on_paper(problem, closing_cleans={"mixer": [(15, 55)]}).kpis.wait_overrun == 5


SERVICE = Maintenance("scale", 30, latest=200, earliest=50, crew=1)
ANN = (Worker("ann", ("mixer",), ((0, 900),)),)


def test_maintenance_may_lie_between_a_setup_and_its_run_and_counts_when_late():
    problem = plant(workers=ANN, maintenance=(SERVICE,))
    kpis = on_paper(problem, FIRST, SECOND, maintenance={"scale": [(180, 210, "ann")]}).kpis
    assert (kpis.deadline_overrun, kpis.setup_time) == (10, 50)
    assert on_paper(problem, FIRST, SECOND, maintenance={"scale": [(500, 530, "ann")]}).kpis.makespan == 360


@pytest.mark.parametrize(
    ("planned", "message"),
    [
        ({}, "maintenance scale on mixer: missing from the schedule"),
        ({"scale": [(139, 169, "ann")]}, "the setup for b.0 on mixer takes the machine from 100 to 140"),
        ({"scale": [(140, 170)]}, "has a crew of 0 from 140 to 170, but needs 1"),
        ({"scale": [(140, 150, "ann"), (160, 180, "ann")]}, "pauses from 150 to 160"),
        ({"scale": [(0, 30, "ann")]}, "starts at 0, before its earliest start at 50"),
        ({"scale": [(140, 170, "ann")], "oil": [(0, 5)]}, "maintenance oil: the problem has none by that id"),
    ],
)
def test_wrong_maintenance(planned, message):
    assert message in faults(plant(workers=ANN, maintenance=(SERVICE,)), FIRST, SECOND, maintenance=planned)[0]


def test_maintenance_of_the_history_stays_and_is_not_blamed():
    done = {"scale": worked((0, 15))}  # too short, too early and with no crew
    problem = plant(History(18, maintenance=done), maintenance=(replace(SERVICE, latest=10),))
    schedule = on_paper(problem, FIRST, SECOND, maintenance=done)
    assert (schedule.kpis.deadline_overrun, open_kpis(problem, schedule).deadline_overrun) == (5, 0)
    assert "differs from the history" in faults(problem, FIRST, SECOND, maintenance={"scale": [(0, 16)]})[0]


def test_new_work_keeps_clear_of_frozen_maintenance_whose_delay_is_fixed():
    frozen = {"scale": worked((80, 100))}
    problem = plant(History(0, maintenance=frozen), maintenance=(replace(SERVICE, latest=95),))
    assert "a.0 on mixer takes the machine" in faults(problem, FIRST, SECOND, maintenance=frozen)[0]
    assert score_of_fixed_work(problem)[0] == 5


def test_no_reclean_closing_clean_or_maintenance_is_planned_in_the_past():
    history = History(500, (FIRST,), (Prepared("b.0", "mixer", SECOND.setup),))
    problem = plant(history, maintenance=(replace(SERVICE, crew=0),))
    late = replace(RECLEANED, segments=worked((500, 560)))
    assert [
        line.partition(", which")[0] for line in faults(problem, FIRST, late, maintenance={"scale": [(140, 170)]})
    ] == [
        "b.0 on mixer: works at 280",
        "maintenance scale: works at 140",
    ]
    problem = plant(History(500, (FIRST, SECOND)), **HELD)
    assert "in the past" in faults(problem, FIRST, SECOND, closing_cleans=CLOSING)[0]


@pytest.mark.parametrize(
    "begun",
    [
        {"setups": (Prepared("b.0", "mixer", SECOND.setup, reclean=RECLEANED.reclean),)},
        {"cleans": (Clean("mixer", SECOND.setup, reclean=RECLEANED.reclean),)},
    ],
)
def test_a_reclean_of_the_history_stands_until_a_new_one_takes_its_place(begun):
    problem = plant(History(400, (FIRST,), **begun), max_clean_hold=50)
    late = replace(RECLEANED, segments=worked((415, 475)))
    assert missed(problem, on_paper(problem, FIRST, late)) == [("clean", "b.0", 70)]
    assert missed(problem, on_paper(problem, FIRST, replace(late, reclean=worked((400, 415))))) == []
    assert "lacks the reclean" in faults(problem, FIRST, replace(late, reclean=()))[0]


def test_a_clean_that_serves_no_run_still_ended_the_dirty_hold():
    clean = Clean("mixer", SECOND.setup)
    own = at("b.0", "mixer", (590, 650), setup="major", clean=[(500, 590)])
    for history in (History(500, (FIRST,), cleans=(clean,)), History(700, (FIRST, own), earlier_cleans=(clean,))):
        problem = plant(history, changeovers={"A": {"B": 90}}, max_dirty_hold=30)
        schedule = on_paper(problem, FIRST, own, closing_cleans={"mixer": [(700, 740)]})
        assert missed(problem, schedule) == [("dirty", "a.0", 10), ("dirty", None, 20)]
        assert open_kpis(problem, schedule).wait_overrun == 20


def test_only_a_major_clean_of_the_history_is_a_closing_clean():
    def cleaned(kind, end):
        history = History(500, (FIRST,), cleans=(Clean("mixer", Setup(kind, worked((100, end)))),))
        return plant(history, JOBS[:1], max_dirty_hold=40)

    assert on_paper(cleaned("major", 140), FIRST, closing_cleans={"mixer": [(100, 140)]}).kpis.wait_overrun == 0
    assert faults(cleaned("major", 140), FIRST) == []
    assert faults(cleaned("minor", 110), FIRST) == ["mixer: has a dirty hold time, but no closing clean"]
    assert on_paper(cleaned("minor", 110), FIRST, closing_cleans={"mixer": [(500, 540)]}).kpis.wait_overrun == 0


def test_a_minor_clean_of_the_history_does_not_excuse_a_late_lot_from_the_campaign_limit():
    late = replace(FIRST, segments=worked((200, 260)))
    prepared = Prepared("a.0", "mixer", FIRST.setup)

    def after(history):
        return faults(plant(history, JOBS[:1], max_campaign_minutes=100), late)

    assert "a major clean is owed" in after(History(200, setups=(prepared,)))[0]
    assert "a major clean is owed" in after(History(200, cleans=(Clean("mixer", FIRST.setup),)))[0]
    assert after(History(200, setups=(replace(prepared, ran=worked((30, 40))),))) == []
    assert after(History(300, (late,))) == []
