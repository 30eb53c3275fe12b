from contextlib import suppress
from random import Random
from statistics import fmean, stdev

import pytest
from msgspec.structs import replace

from orchestrator.planning.options import Options
from orchestrator.planning.planner import Planner
from orchestrator.planning.progress import Progress
from solvers.construction.warm_start import SequenceEntry, sequence_in
from solvers.errors import InputError
from solvers.model.problem import History, Job, Machine, Maintenance, Material, Problem, Receipt, Worker
from solvers.simulation.floor import NEVER_DONE
from solvers.simulation.replay import Replay, Sample
from tests.builders import lot
from tests.plans import at, on_paper
from tests.random_rules import random_mixture

ONE_LOT = (lot("a", {"m": 1000}),)
ITS_STEP = (SequenceEntry("a.0", "m"),)


def ends(replay, samples):
    return [replay.sample(Random(seed)).ends[0] for seed in range(samples)]


def test_with_nothing_uncertain_the_sequence_and_machines_stay():
    problem = Problem((Machine("m"), Machine("fast")), (lot("a", {"m": 10, "fast": 1}), lot("b", {"m": 20})))
    replay = Replay(problem, (SequenceEntry("b.0", "m"), SequenceEntry("a.0", "m")), 0, [])
    assert replay.planned == replay.sample(Random(1)).ends == [30, 20]


def test_times_have_the_planned_mean_and_the_given_spread():
    drawn = ends(Replay(Problem((Machine("m"),), ONE_LOT), ITS_STEP, 0.2, []), 300)
    assert fmean(drawn) == pytest.approx(1000, rel=0.04)
    assert stdev(drawn) == pytest.approx(200, rel=0.15)


def test_breakdowns_take_their_share_of_the_time():
    drawn = ends(Replay(Problem((Machine("m", resumable=True),), ONE_LOT), ITS_STEP, 0, [("m", 100, 25)]), 100)
    assert fmean(drawn) == pytest.approx(1250, rel=0.03)


def test_a_run_cannot_outgrow_its_shift_but_the_shifts_can_run_out():
    problem = Problem((Machine("m", run_crew=1),), ONE_LOT, (Worker("w", ("m",), ((0, 1010),)),))
    assert max(ends(Replay(problem, ITS_STEP, 0.2, []), 20)) == 1010
    assert max(ends(Replay(problem, ITS_STEP, 0, [("m", 500, 100)]), 20)) == NEVER_DONE


def test_the_past_is_certain_and_only_the_rest_of_a_running_step_is_not():
    runs = at("done.0", "m", (0, 100)), at("running.0", "m", (100, 1100))
    jobs = lot("done", {"m": 100}), lot("running", {"m": 1000})
    replay = Replay(Problem((Machine("m"),), jobs, history=History(1000, runs)), (), 0.2, [])
    done, running = zip(*(replay.sample(Random(seed)).ends for seed in range(300)), strict=True)
    assert set(done) == {100}
    assert (fmean(running), stdev(running)) == (pytest.approx(1100, abs=4), pytest.approx(20, rel=0.15))


def test_a_running_step_that_overruns_its_shift_ends_in_the_next():
    machine = Machine("m", closed=((1000, 5000),), resumable=True)
    problem = Problem((machine,), ONE_LOT, history=History(500, (at("a.0", "m", (0, 1000)),)))
    drawn = ends(Replay(problem, (), 0.2, []), 30)
    assert min(drawn) < 1000 < 5000 < max(drawn)
    assert not any(1000 < end <= 5000 for end in drawn)


def test_a_frozen_step_is_random_and_starts_no_sooner_than_planned():
    frozen = at("a.0", "m", (500, 1500))
    problem = Problem((Machine("m"),), ONE_LOT, history=History(100, (frozen,)))
    drawn = ends(Replay(problem, (), 0.2, [], on_paper(problem, frozen)), 200)
    assert (fmean(drawn), stdev(drawn)) == (pytest.approx(1500, rel=0.03), pytest.approx(200, rel=0.2))


def test_only_a_step_that_the_plan_holds_back_waits_for_its_planned_start():
    jobs = lot("a", {"m": 1000}), lot("next", {"m": 0}), lot("held", {"n": 0})
    problem = Problem((Machine("m"), Machine("n")), jobs)
    runs = at("a.0", "m", (0, 1000)), at("next.0", "m", (1000, 1000), setup="minor"), at("held.0", "n", (700, 700))
    schedule = on_paper(problem, *runs)
    replay = Replay(problem, sequence_in(schedule), 0.2, [], schedule)
    _, following, held = zip(*(replay.sample(Random(seed)).ends for seed in range(20)), strict=True)
    assert (min(following) < 1000, set(held)) == (True, {700})


def replay_of(problem, spread=0.2, breakdowns=()):
    plan = Planner(problem, Options(strategy="edd"), Progress()).finish()
    return plan, Replay(plan.problem, plan.sequence, spread, breakdowns, plan.schedule)


def samples(replay, count):
    return [replay.sample(Random(seed)) for seed in range(count)]


def test_an_undisturbed_replay_gives_the_plan_under_any_rules():
    same = total = 0
    for seed in range(60):
        with suppress(InputError):
            _, replay = replay_of(random_mixture(seed), 0)
            total += 1
            same += replay.sample(Random(0)) == Sample(replay.planned)
    assert same == total > 40


def test_a_load_waits_for_its_lots_and_is_one_run():
    jobs = lot("a", {"m": 100}, {"oven": 500}), lot("b", {"n": 100}, {"oven": 500})
    _, replay = replay_of(Problem((Machine("m"), Machine("n"), Machine("oven", capacity=2)), jobs))
    drawn = [sample.ends for sample in samples(replay, 200)]
    assert all(a == b for a, b in drawn)
    assert fmean(a for a, _ in drawn) == pytest.approx(611, rel=0.03)  # the later of two lots is there at 111


def test_a_hold_time_that_a_delay_breaks_is_counted_and_not_foreseen():
    jobs = lot("first", {"press": 1000}, due=0), lot("wet", {"mixer": 10}, {"press": 10}, max_wait=100, due=1)
    plan, replay = replay_of(Problem((Machine("mixer"), Machine("press")), jobs))
    assert (plan.schedule.kpis.wait_overrun, replay.planned) == (0, [1000, 1010])
    limit = plan.schedule.by_id()["wet.0"].end + 100
    drawn = samples(replay, 60)
    assert all(sample.missed_holds == ({"wet"} if sample.ends[0] > limit else set()) for sample in drawn)
    assert 10 < sum(bool(sample.missed_holds) for sample in drawn) < 50


def test_a_clean_that_a_delay_outlasts_is_done_again():
    press = Machine("press", max_clean_hold=1000, reclean=300)
    plan, replay = replay_of(Problem((Machine("m"), press), (lot("a", {"m": 1000}, {"press": 10}),)))
    assert not plan.schedule.by_id()["a.1"].reclean
    drawn = samples(replay, 30)
    assert max(sample.ends[0] for sample in drawn) > 1100
    assert not any(sample.misses_machine_limit for sample in drawn)


def test_maintenance_that_a_delay_makes_late_is_counted():
    press = Machine("m", maintenance=(Maintenance("service", 100, latest=1100, earliest=1000),))
    running = History(500, (at("a.0", "m", (0, 1000)),))
    _, replay = replay_of(Problem((press,), (*ONE_LOT, lot("b", {"m": 500})), history=running))
    drawn = samples(replay, 30)
    assert all(sample.misses_machine_limit == (sample.ends[0] > 1000) for sample in drawn)
    assert any(sample.misses_machine_limit for sample in drawn)


def test_a_step_whose_stock_has_expired_never_runs():
    first, second = lot("a", {"m": 1000}, {"m": 10}).operations
    job = Job("a", (first, replace(second, materials={"api": 1})))
    api = Material("api", receipts=(Receipt(0, 1, expires=1001),))
    drawn = ends(replay_of(Problem((Machine("m"),), (job,), materials=(api,)))[1], 30)
    assert {end <= 1030 or end for end in drawn} == {True, NEVER_DONE}
