from random import Random
from statistics import fmean, stdev

import pytest

from solvers.construction.warm_start import SequenceEntry, sequence_in
from solvers.model.problem import History, Machine, Problem, Worker
from solvers.simulation import NEVER_DONE, Replay
from tests.builders import lot
from tests.plans import at, on_paper

ONE_LOT = (lot("a", {"m": 1000}),)
ITS_STEP = (SequenceEntry("a.0", "m"),)


def ends(replay, samples):
    return [replay.sample(Random(seed))[0] for seed in range(samples)]


def test_with_nothing_uncertain_the_sequence_and_machines_stay():
    problem = Problem((Machine("m"), Machine("fast")), (lot("a", {"m": 10, "fast": 1}), lot("b", {"m": 20})))
    replay = Replay(problem, (SequenceEntry("b.0", "m"), SequenceEntry("a.0", "m")), 0, [])
    assert replay.planned == replay.sample(Random(1)) == [30, 20]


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
    done, running = zip(*(replay.sample(Random(seed)) for seed in range(300)), strict=True)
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
    _, following, held = zip(*(replay.sample(Random(seed)) for seed in range(20)), strict=True)
    assert (min(following) < 1000, set(held)) == (True, {700})
