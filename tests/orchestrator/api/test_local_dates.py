"""The messages of a plan with dates give no time in minutes."""

import re
from random import Random

import pytest
from msgspec.structs import replace

from orchestrator import api
from orchestrator.clock import when_of
from orchestrator.planning.options import Options
from orchestrator.planning.planner import Planner
from orchestrator.planning.progress import Progress
from solvers.analysis.overruns import describe_overruns
from solvers.errors import InputError
from solvers.model.problem import Job, Machine, Operation, Problem, Worker
from solvers.model.schedule import Schedule
from tests.builders import listed, lot
from tests.plans import at, on_paper
from tests.random_problems import random_problem, with_all_constraints

DATED = {"start": "2027-03-01T06:00+01:00", "time_zone": "Europe/Berlin"}
BARE_TIME = re.compile(r"\b(?:at|from|to|past|minute|now is) -?\d+(?![-\d])")


def test_missed_deadlines():
    jobs = (lot("A", {"line": 600}, deadline=720), lot("B", {"line": 600}, deadline=540))
    problem = Problem((Machine("line"),), jobs, **DATED)
    schedule = on_paper(problem, at("A.0", "line", (0, 600)), at("B.0", "line", (600, 1200), setup="minor"))
    assert describe_overruns(problem, schedule, when_of(problem)) == [
        "job B ends at 2027-03-02 02:00, 660 min after its deadline (2027-03-01 15:00); even alone in the plant it "
        "could not end before 2027-03-01 16:00; it competes with A (deadline 2027-03-01 18:00, machine line)"
    ]


def test_every_broken_rule():
    messages = []
    for seed in range(60):
        plain = random_problem(seed)
        random = Random(seed)
        schedule = listed(plain)

        def shifted(run, by):
            segments = (replace(part, start=part.start + by, end=part.end + by) for part in run.segments)
            return replace(run, segments=tuple(segments))

        runs = tuple(shifted(run, random.randint(-60, 60)) for run in schedule.operations)
        messages += api.check(replace(with_all_constraints(plain, seed), **DATED), Schedule(schedule.kpis, runs))
    assert [text for text in messages if BARE_TIME.search(text)] == []
    for rule in ("blocks", "pinned to", "closed at", "on shift", "too early", "no copy", "missing", "also attends"):
        assert any(rule in text and "2027-03-0" in text for text in messages), rule


def test_a_time_beyond_all_dates_stays_a_number():
    problem = Problem((Machine("line"),), (lot("A", {"line": 5}),), **DATED)
    schedule = Schedule(listed(problem).kpis, (at("A.0", "line", (-(10**15), 5)),))
    assert f"starts at minute {-(10**15)}" in api.check(problem, schedule)[0]


def planned(problem):
    return Planner(replace(problem, **DATED), Options(strategy="edd"), Progress()).finish()


def test_refusals_before_and_after_the_search():
    crewed = Problem((Machine("m", run_crew=1),), (lot("A", {"m": 5}, release=90),), (Worker("w", ("m",), ((0, 60),)),))
    with pytest.raises(InputError, match="from the release at 2027-03-01 07:30 on"):
        planned(crewed)
    dirty = Machine("m", major_clean=60, last_family="other")
    with pytest.raises(InputError, match="pinned to 2027-03-01 06:10, but could not start before 2027-03-01 07:00"):
        planned(Problem((dirty,), (Job("A", (Operation("A.0", {"m": 5}, pinned_start=10),)),)))
