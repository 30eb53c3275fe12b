from random import Random
from statistics import fmean, stdev

import pytest

from solvers.construction.warm_start import SequenceEntry
from solvers.model.problem import Machine, Problem, Worker
from solvers.simulation import NEVER_DONE, Replay
from tests.builders import lot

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
