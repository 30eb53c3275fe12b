"""The limits of machines, in cases whose best plans can be worked out on paper."""

import pytest
from msgspec.structs import replace

from orchestrator.runs.plan_records import sequence_from, steps_of
from solvers.construction.warm_start import follow, sequence_in, sequence_of
from solvers.errors import InputError
from solvers.evaluation.decode import decode
from solvers.executor import prepare
from solvers.model.problem import CampaignLimit, Job, Machine, Maintenance, Operation, Problem, Tool, Worker
from tests.builders import checked, listed, lot, searched, sequence


def best(problem):
    evaluator = prepare(problem)
    return checked(evaluator, searched(evaluator, "annealing", 5_000).best.solution)


def on(machine, *jobs, **fields):
    return Problem((machine,), jobs, **fields)


def span(segments):
    return (segments[0].start, segments[-1].end) if segments else None


def starts(schedule):
    return {run.id.partition(".")[0]: run.start for run in schedule.operations}


DIRTY = Machine("M", minor_clean=5, major_clean=40, last_family="A")
LATE_LOT = lot("b", {"M": 70}, family="B", release=900)
ONE_WORKER = (Worker("w", ("M", "N"), ((0, 5000),)),)


def test_a_clean_starts_at_once_if_it_lasts_until_the_run():
    (run,) = listed(on(replace(DIRTY, max_clean_hold=860), LATE_LOT)).operations
    assert (span(run.setup.segments), run.reclean, run.start) == ((0, 40), (), 900)


def test_a_clean_is_put_off_to_midway_between_its_limits():
    (run,) = listed(on(replace(DIRTY, max_clean_hold=100, max_dirty_hold=800), LATE_LOT)).operations
    assert (span(run.setup.segments), run.reclean, run.start) == ((780, 820), (), 900)


def test_a_reclean_goes_just_before_the_run():
    schedule = listed(on(replace(DIRTY, max_clean_hold=100, max_dirty_hold=30, reclean=15), LATE_LOT))
    (run,) = schedule.operations
    assert (span(run.setup.segments), span(run.reclean), run.start) == ((0, 40), (885, 900), 900)
    assert span(schedule.closing_cleans["M"]) == (970, 1010)
    assert (schedule.kpis.wait_overrun, schedule.kpis.makespan, schedule.kpis.setup_time) == (0, 970, 95)


def test_a_reclean_delays_a_run_that_follows_a_weekend():
    machine = replace(DIRTY, closed=((300, 900),), max_clean_hold=100, max_dirty_hold=30, reclean=15)
    (run,) = listed(on(machine, LATE_LOT)).operations
    assert (span(run.reclean), run.start) == ((900, 915), 915)


def test_a_pin_outranks_a_clean_hold_time():
    machine = replace(DIRTY, closed=((300, 900),), max_clean_hold=100, reclean=15)
    pinned = Job("b", (Operation("b.0", {"M": 70}, pinned_start=900),), "B")
    schedule = listed(on(machine, pinned))
    assert (starts(schedule), schedule.kpis.wait_overrun) == ({"b": 900}, 500)


def test_a_reclean_ends_the_dirty_hold_where_the_setup_takes_no_time():
    machine = replace(DIRTY, minor_clean=0, max_dirty_hold=30, reclean=15)
    schedule = listed(on(machine, replace(LATE_LOT, family="A")))
    (run,) = schedule.operations
    assert (run.setup.kind, schedule.kpis.wait_overrun, schedule.kpis.setup_time) == ("minor", 0, 55)


def test_a_reclean_of_no_minutes_does_not_hide_an_old_clean():
    assert listed(on(Machine("M", max_clean_hold=100, last_used=-20), LATE_LOT)).kpis.wait_overrun == 820


def test_a_run_waits_so_that_its_clean_can_follow():
    machine = Machine("M", closed=((100, 1000),), major_clean=40, max_dirty_hold=30)
    schedule = listed(on(machine, lot("a", {"M": 70})))
    assert (starts(schedule), schedule.kpis.wait_overrun) == ({"a": 1000}, 0)


def test_a_run_does_not_wait_for_its_clean_if_its_deadline_would_suffer_more():
    machine = Machine("M", closed=((100, 1000),), major_clean=40, max_dirty_hold=900)
    schedule = best(on(machine, lot("a", {"M": 70}, deadline=70)))
    assert (starts(schedule), schedule.kpis.overrun) == ({"a": 0}, 30)


def test_a_plant_with_no_orders_is_still_cleaned_and_serviced():
    machine = replace(DIRTY, max_dirty_hold=60, maintenance=(Maintenance("service", 30, latest=35),))
    schedule = listed(on(machine))
    assert (span(schedule.maintenance["service"]), span(schedule.closing_cleans["M"])) == ((0, 30), (30, 70))


@pytest.mark.parametrize("steps", [({"N": 500},), ({"N": 500}, {"M": 10})], ids=["closing clean", "setup"])
def test_a_run_leaves_its_crew_to_a_clean_that_is_due(steps):
    machines = (replace(DIRTY, setup_crew=1, max_dirty_hold=60), Machine("N", run_crew=1))
    schedule = listed(Problem(machines, (lot("b", *steps, family="B"),), ONE_WORKER))
    assert (schedule.operations[0].start, schedule.kpis.wait_overrun) == (40, 0)


def test_a_run_leaves_its_crew_to_maintenance_that_is_due():
    machines = (Machine("M", maintenance=(Maintenance("service", 30, 100, crew=1),)), Machine("N", run_crew=1))
    schedule = listed(Problem(machines, (lot("b", {"N": 500}),), ONE_WORKER))
    assert (starts(schedule), schedule.kpis.deadline_overrun) == ({"b": 30}, 0)


def test_a_closing_clean_with_no_crew_is_named():
    machine = Machine("M", major_clean=40, setup_crew=1, max_dirty_hold=60)
    evaluator = prepare(Problem((machine, Machine("N")), (lot("a", {"M": 4990}),), ONE_WORKER))
    with pytest.raises(InputError, match="machine 'M': no crew is left for its closing clean"):
        decode(evaluator, evaluator.settled().solution)


@pytest.mark.parametrize(
    ("limits", "kinds"),
    [
        ({"max_campaign_minutes": 105}, "minor major minor"),
        ({"max_campaign_minutes": 165}, "minor minor minor"),
        ({"max_campaign_minutes": 165, "campaign_began": -1}, "minor minor major"),
        ({"campaign_limits": {"A": CampaignLimit(lots=2)}}, "minor major minor"),
        ({"campaign_limits": {"A": CampaignLimit(minutes=50)}}, "major major major"),
        ({"campaign_limits": {"B": CampaignLimit(1, 1)}}, "minor minor minor"),
    ],
)
def test_a_campaign_ends_at_its_limit(limits, kinds):
    schedule = listed(on(replace(DIRTY, **limits), *(lot(name, {"M": 50}, family="A") for name in "abc")))
    assert [run.setup.kind for run in schedule.operations] == kinds.split()


def test_a_campaign_begins_later_to_spare_a_major_clean():
    machine = Machine("M", minor_clean=5, major_clean=40, max_campaign_minutes=200)
    schedule = best(on(machine, lot("a", {"M": 50}), lot("b", {"M": 50}, release=500)))
    assert (starts(schedule), schedule.kpis.setup_time) == ({"a": 350, "b": 500}, 5)


@pytest.mark.parametrize("rule", ["edd", "spt", "manufacture", "paced"])
def test_a_list_puts_a_third_family_between_two_that_are_banned(rule):
    machine = replace(DIRTY, banned={"A": ("B",), "B": ("D",)})
    jobs = (lot(name, {"M": 10 + n}, family=name.upper(), due=n) for n, name in enumerate("bdc"))
    assert "".join(sequence(listed(on(machine, *jobs), rule))) in ("dbc", "cdb", "dcb")


def test_a_ban_that_no_list_avoids_is_named():
    with pytest.raises(InputError, match="its family 'B' may not follow the family that ran last on 'M'"):
        listed(on(replace(DIRTY, banned={"A": ("B",)}), LATE_LOT))


@pytest.mark.parametrize(
    ("task", "done", "start"),
    [
        (Maintenance("service", 100, latest=2000), (40, 140), 900),
        (Maintenance("service", 100, latest=100), (0, 100), 900),
        (Maintenance("service", 100, latest=2000, earliest=850), (970, 1070), 900),
        (Maintenance("service", 100, latest=1000, earliest=850), (850, 950), 950),
        (Maintenance("service", 0, latest=2000, earliest=850), (850, 850), 900),
    ],
    ids=["after the clean", "before the clean", "after the run", "delays the run", "of no minutes"],
)
def test_maintenance_finds_its_place(task, done, start):
    schedule = listed(on(replace(DIRTY, maintenance=(task,)), LATE_LOT))
    assert (span(schedule.maintenance["service"]), starts(schedule)["b"], schedule.kpis.overrun) == (done, start, 0)


def test_maintenance_takes_a_gap_that_is_too_short_if_that_costs_least():
    machine = Machine("M", maintenance=(Maintenance("service", 100, latest=300),))
    schedule = best(on(machine, lot("a", {"M": 100}, release=90), lot("b", {"M": 100}, release=100)))
    assert (span(schedule.maintenance["service"]), schedule.kpis.makespan) == ((0, 100), 300)


def test_a_task_with_a_later_date_goes_first_if_it_would_be_late_otherwise():
    tasks = (Maintenance("narrow", 100, latest=600, earliest=500), Maintenance("wide", 100, latest=650))
    assert listed(on(Machine("M", maintenance=tasks))).kpis.deadline_overrun == 0


OVEN = Machine("M", major_clean=10, capacity=2)
SECOND_COMES_LATE = on(OVEN, lot("a", {"M": 80}), lot("b", {"M": 100}, release=30))


def test_a_rule_fills_a_load_behind_its_longest_lot():
    jobs = (
        lot(name, {"M": minutes}, due=500 + n) for n, (name, minutes) in enumerate({"a": 50, "b": 90, "c": 40}.items())
    )
    assert {run.id: run.leader for run in listed(on(OVEN, *jobs)).operations} == {
        "a.0": "b.0",
        "b.0": None,
        "c.0": None,
    }


def test_a_load_waits_for_a_lot():
    assert starts(best(SECOND_COMES_LATE)) == {"a": 30, "b": 30}


def test_each_lot_of_a_load_holds_its_own_tool():
    jobs = [lot(name, {"M": 50}, tools=("rack",)) for name in "ab"]
    assert [best(on(OVEN, *jobs, tools=(Tool("rack", copies),))).kpis.makespan for copies in (1, 2)] == [100, 50]


def test_a_load_blocks_its_machine_until_all_its_lots_have_left():
    machines = (replace(OVEN, no_buffer=True), Machine("N"))
    jobs = (*(lot(name, {"M": 50}, {"N": 30}, due=0) for name in "ab"), lot("c", {"M": 200}, family="C"))
    assert best(Problem(machines, jobs)).by_id()["c.0"].start == 90


def test_a_stored_sequence_keeps_its_load_when_the_times_change():
    evaluator = prepare(SECOND_COMES_LATE)
    plan = searched(evaluator, "annealing", 5_000).best
    stored = sequence_from(steps_of(sequence_of(evaluator, plan.solution)))
    longer = prepare(on(OVEN, lot("a", {"M": 120}), lot("b", {"M": 100}, release=45)))
    for steps in (stored, sequence_in(decode(evaluator, plan.solution))):
        assert follow(evaluator, steps).score == plan.score
        assert starts(checked(longer, follow(longer, steps).solution)) == {"a": 45, "b": 45}
