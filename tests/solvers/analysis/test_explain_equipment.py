"""The causes of cleaning limits, rooms, loads, lags, maintenance and expiry, on schedules written out on paper."""

import pytest
from msgspec.structs import replace

from solvers.analysis.explain import CAUSES, Explainer, Holder
from solvers.analysis.explain.phrases import wait_text
from solvers.analysis.missed_holds import main_cause, missed_holds
from solvers.checker import check
from solvers.evaluation.decode import decode
from solvers.executor import perform, prepare
from solvers.model.problem import (
    CampaignLimit,
    Job,
    Lag,
    Machine,
    Maintenance,
    Material,
    Operation,
    Problem,
    Receipt,
    Worker,
)
from solvers.model.schedule import Segment
from solvers.model.tasks import BuildList
from tests.builders import lot
from tests.plans import at, on_paper
from tests.random_people import with_people
from tests.random_rules import random_mixture

M, N = Machine("M"), Machine("N")


def why(problem, *placements, **upkeep):
    """Explain the job named x."""
    x = Explainer(problem, on_paper(problem, *placements, **upkeep)).explain("x")
    assert sum(x.minutes.values()) == x.end
    return x


def split(explanation):
    return {cause: minutes for cause, minutes in explanation.minutes.items() if minutes}


def step(name, times, family="", **fields):
    return Job(name, (Operation(f"{name}.0", times, **fields),), family)


@pytest.mark.parametrize(("family", "waits"), [("B", {"room": 100}), ("A", {"idle": 100})])
def test_a_room_keeps_out_only_other_families(family, waits):
    machines = Machine("M", room="R"), Machine("N", room="R")
    jobs = lot("a", {"N": 80}, family="A"), lot("x", {"M": 30}, family=family)
    x = why(Problem(machines, jobs), at("a.0", "N", (20, 100)), at("x.0", "M", (100, 130)))
    assert split(x) == {"processing": 30, **waits}
    if "room" in waits:
        assert wait_text(x.steps[0], "room") == "1 h 40 min while the room of M held A, for a"


@pytest.mark.parametrize("leader", ["a.0", "x.0"])
def test_a_lot_waits_for_the_rest_of_its_load(leader):
    jobs = lot("first", {"M": 30}), lot("a", {"M": 50}, release=70), lot("x", {"M": 40})
    load = (
        at(name, "M", (70, 120), **({"setup": "minor"} if name == leader else {"leader": leader}))
        for name in ("a.0", "x.0")
    )
    x = why(Problem((Machine("M", capacity=2),), jobs), at("first.0", "M", (0, 30)), *load)
    assert split(x) == {"machine": 30, "load": 40, "processing": 50}
    assert x.holders == (Holder("load", "M", "a", 40), Holder("machine", "M", "first", 30))


def test_a_load_counts_once_in_a_queue_and_for_its_crew():
    machines = Machine("M", capacity=2, run_crew=1), Machine("N", run_crew=1)
    workers = tuple(Worker(name, ("M", "N"), ((0, 999),)) for name in ("ann", "bob"))
    problem = Problem(machines, (lot("a", {"M": 50}), lot("b", {"M": 50}), lot("x", {"M": 10, "N": 10})), workers)
    load = at("a.0", "M", (0, 50, "ann")), at("b.0", "M", (0, 50, "ann"), leader="a.0")
    assert split(why(problem, *load, at("x.0", "M", (50, 60, "ann"), setup="minor"))) == {
        "machine": 50,
        "processing": 10,
    }
    assert split(why(problem, *load, at("x.0", "N", (50, 60, "ann")))) == {"idle": 50, "processing": 10}


@pytest.mark.parametrize(
    ("lag", "minutes", "start", "parts"),
    [
        (Lag("a.0", min=15), 50, 155, {"machine": 40, "processing": 150, "lag": 15}),
        (Lag("a.0", "start", min=15), 50, 55, {"machine": 40, "lag": 15, "processing": 50}),
        (Lag("a.0", "end", "end", min=15), 50, 105, {"machine": 40, "processing": 65 + 50}),
        (Lag("a.0", "end", "end", min=15), 130, 25, {"lag": 25, "processing": 130}),
    ],
)
def test_the_chain_follows_a_lag_and_counts_an_overlap_once(lag, minutes, start, parts):
    jobs = lot("first", {"M": 40}), lot("a", {"M": 100}), step("x", {"N": minutes}, lags=(lag,))
    before = at("first.0", "M", (0, 40)), at("a.0", "M", (40, 140), setup="minor")
    assert split(why(Problem((M, N), jobs), *before, at("x.0", "N", (start, start + minutes)))) == parts


def test_two_steps_that_must_start_together():
    a = step("a", {"M": 10}, release=30, lags=(Lag("x.0", "start"),))
    x = step("x", {"N": 10}, lags=(Lag("a.0", "start"),))
    runs = at("a.0", "M", (40, 50)), at("x.0", "N", (40, 50))
    assert split(why(Problem((M, N), (a, x)), *runs)) == {"lag": 40, "processing": 10}


def test_a_step_is_held_back_for_the_longest_lag():
    jobs = lot("x", {"M": 10}), step("a", {"N": 10}, release=100, lags=(Lag("x.0", "start", "end", max=50),))
    x = why(Problem((M, N), jobs), at("x.0", "M", (60, 70)), at("a.0", "N", (100, 110)))
    assert (split(x), x.steps[0].held_for) == ({"idle": 60, "processing": 10}, "a.0")


def test_the_same_machine_counts_while_another_is_free():
    jobs = lot("a", {"M": 100}), lot("b", {"N": 30}), step("x", {"M": 10, "N": 10}, same_machine_as="a.0")
    x = why(
        Problem((M, N), jobs),
        at("a.0", "M", (0, 100)),
        at("b.0", "N", (0, 30)),
        at("x.0", "M", (100, 110), setup="minor"),
    )
    assert split(x) == {"machine": 30, "same_machine": 70, "processing": 10}
    assert wait_text(x.steps[0], "same_machine").endswith("as it must share that of a.0")


def test_maintenance_counts_in_the_queue_after_it_and_for_its_crew():
    tasks = Maintenance("oil", 20, 999), Maintenance("test", 30, 999, crew=1)
    machines = Machine("M", maintenance=tasks), Machine("N", run_crew=1)
    problem = Problem(
        machines, (lot("a", {"M": 10}), lot("x", {"M": 40, "N": 40})), (Worker("ann", ("M", "N"), ((0, 999),)),)
    )
    done = {"oil": (Segment(0, 20),), "test": (Segment(35, 65, ("ann",)),)}
    x = why(problem, at("a.0", "M", (20, 30)), at("x.0", "M", (65, 105), setup="minor"), maintenance=done)
    assert split(x) == {"machine": 10, "maintenance": 55, "processing": 40}
    assert wait_text(x.steps[0], "maintenance") == "55 min for the maintenance oil, test of M"
    x = why(problem, at("a.0", "M", (20, 30)), at("x.0", "N", (65, 105, "ann")), maintenance=done)
    assert wait_text(x.steps[0], "crew") == "1 h 5 min for a free crew at N, during maintenance test"


def test_a_reclean():
    machine = Machine("M", last_family="A", major_clean=60, max_clean_hold=50, reclean=20)
    run = at("x.0", "M", (220, 230), setup="major", clean=[(0, 60)], reclean=[(200, 220)])
    x = why(Problem((machine,), (lot("x", {"M": 10}, release=200),)), run)
    assert split(x) == {"release": 200, "reclean": 20, "processing": 10}


@pytest.mark.parametrize(("hold", "cause"), [(120, "clean_hold"), (2000, "idle"), (None, "idle")])
def test_a_clean_that_is_put_off_past_the_night(hold, cause):
    machine = Machine("M", closed=((100, 1000),), last_family="A", major_clean=60, max_clean_hold=hold)
    x = why(
        Problem((machine,), (lot("x", {"M": 90}),)), at("x.0", "M", (1060, 1150), setup="major", clean=[(1000, 1060)])
    )
    assert split(x) == {cause: 100, "calendar": 900, "cleaning": 60, "processing": 90}


@pytest.mark.parametrize(("hold", "cause"), [(120, "dirty_hold"), (2000, "idle")])
def test_a_run_that_would_leave_its_machine_dirty_overnight(hold, cause):
    machine = Machine("M", closed=((100, 1000),), major_clean=60, max_dirty_hold=hold)
    closing = {"M": (Segment(1090, 1150),)}
    x = why(Problem((machine,), (lot("x", {"M": 90}),)), at("x.0", "M", (1000, 1090)), closing_cleans=closing)
    assert split(x) == {cause: 100, "calendar": 900, "processing": 90}


@pytest.mark.parametrize(
    ("limit", "extra"),
    [
        ({"max_campaign": 1}, 50),
        ({"max_campaign_minutes": 209}, 50),
        ({"max_campaign_minutes": 210}, 0),
        ({"campaign_limits": {"A": CampaignLimit(lots=1)}}, 50),
        ({"campaign_limits": {"B": CampaignLimit(lots=1)}}, 0),
    ],
)
def test_a_full_campaign_costs_the_longer_clean(limit, extra):
    machine = Machine("M", minor_clean=10, major_clean=60, **limit)
    jobs = tuple(lot(name, {"M": 100}, family="A") for name in "ax")
    x = why(
        Problem((machine,), jobs),
        at("a.0", "M", (0, 100)),
        at("x.0", "M", (160, 260), setup="major", clean=[(100, 160)]),
    )
    assert (x.minutes["campaign"], x.minutes["cleaning"]) == (extra, 60 - extra)


@pytest.mark.parametrize(
    ("banned", "release", "waits"),
    [
        ({"A": ("B",)}, 0, {"ban": 60}),
        ({"B": ("C",)}, 0, {"ban": 60}),
        ({"A": ("D",)}, 0, {"machine": 60}),
        ({"A": ("B",)}, 10, {"release": 10, "machine": 50}),
    ],
)
def test_a_ban_lets_another_lot_go_first(banned, release, waits):
    jobs = lot("c", {"M": 60}, family="C"), lot("x", {"M": 10}, family="B", release=release)
    problem = Problem((Machine("M", last_family="A", banned=banned),), jobs)
    x = why(problem, at("c.0", "M", (0, 60), setup="major"), at("x.0", "M", (60, 70), setup="major"))
    assert split(x) == {"processing": 10, **waits}


def test_stock_that_expires_while_the_lot_queues():
    api = Material("api", receipts=(Receipt(0, 1, expires=80), Receipt(500, 1)))
    problem = Problem((M,), (lot("a", {"M": 100}), step("x", {"M": 10}, materials={"api": 1})), materials=(api,))
    runs = at("a.0", "M", (0, 100)), at("x.0", "M", (500, 510), setup="minor")
    x = why(problem, *runs)
    assert split(x) == {"machine": 80, "expiry": 420, "processing": 10}
    assert wait_text(x.steps[0], "expiry") == "7 h for a receipt of api, as the stock had expired"
    too_little = replace(api, receipts=(Receipt(0, 0.5, expires=80), Receipt(500, 1)))
    assert split(why(replace(problem, materials=(too_little,)), *runs)) == {"material": 500, "processing": 10}


def test_a_clean_waits_for_those_who_may_clean():
    machines = Machine("M", last_family="A", major_clean=10, setup_crew=1), Machine("N", run_crew=1)
    workers = Worker("ann", ("N",), ((20, 999),), cleans=("M",)), Worker("bob", ("M",), ((0, 999),), cleans=())
    runs = at("a.0", "N", (20, 50, "ann")), at("x.0", "M", (60, 70), setup="major", clean=[(50, 60, "ann")])
    x = why(Problem(machines, (lot("a", {"N": 30}), lot("x", {"M": 10})), workers), *runs)
    assert split(x) == {"calendar": 20, "crew": 30, "cleaning": 10, "processing": 10}


def test_the_parts_sum_exactly_on_random_mixtures_of_all_rules():
    seen, kinds = set(), set()
    for seed in range(150):
        problem = random_mixture(seed)
        if seed % 3 == 0:
            problem = with_people(problem, seed, ("cleans", "crew", "dated_skills"))
        evaluator = prepare(problem)
        best = perform(evaluator, BuildList(rule="edd")).best
        if best.score[0] or check(problem, schedule := decode(evaluator, best.solution)):
            continue
        explainer, placed = Explainer(problem, schedule), schedule.by_id()
        for x in map(explainer.explain, explainer.jobs):
            assert x.earliest_end <= sum(x.minutes.values()) == max(placed[op.id].end for op in x.job.operations), seed
            assert all(wait_text(own, cause) for own in x.steps for cause in own.minutes), seed
            seen |= {*split(x)}
        missed = missed_holds(problem, schedule)
        assert sum(miss.hold.over for miss in missed) == schedule.kpis.wait_overrun, seed
        for miss in missed:
            assert sum(explainer.hold(miss.hold).minutes.values()) <= miss.hold.minutes, seed
            assert "None" not in main_cause(miss.hold, problem, explainer), seed
            kinds.add(miss.hold.kind)
    assert set(CAUSES) - seen <= {"transport", "past", "pin", "blocked", "bin"}
    assert kinds == {"wait", "lag", "dirty", "clean"}
