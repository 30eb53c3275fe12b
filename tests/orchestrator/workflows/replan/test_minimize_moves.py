"""A replan moves only what it gains by."""

from random import Random

import pytest
from msgspec.structs import replace

from orchestrator.planning.options import Options
from orchestrator.planning.planner import Planner
from orchestrator.planning.progress import Progress
from orchestrator.workflows.replan.prepare import ReplanRequest, prepare
from orchestrator.workflows.replan.revision import Revision
from solvers.checker import check
from solvers.construction.warm_start import SequenceEntry, follow
from solvers.model.problem import Machine, Problem
from tests.builders import lot, save
from tests.orchestrator.workflows.replan.helpers import replanned, solved, times, written
from tests.plans import at
from tests.random_problems import random_problem


def test_moves_that_gain_nothing_are_undone(tmp_path):
    rooms = dict.fromkeys("mn", 10)
    jobs = (*(lot(name, rooms) for name in "abcd"), lot("x", {"p": 10}), lot("y", {"p": 10}))
    problem = Problem(tuple(map(Machine, "mnp")), jobs)
    old = zip("abcdxy", "mnmnpp", (0, 0, 10, 10, 0, 10), strict=True)
    placed = (at(f"{name}.0", on, (start, start + 10), setup="minor" if start else "none") for name, on, start in old)
    written(tmp_path, problem, *placed)
    due = save(replace(problem, jobs=(*jobs[:5], replace(jobs[5], due=10))), tmp_path / "due.json")
    plant, baseline, _ = prepare(ReplanRequest(tmp_path, "0", plant=due, move_price=0), print)
    # A search has found that y must go first, and has shuffled the rooms on its way.
    planner = Planner(plant.problem, Options(strategy="edd"), Progress())
    planner.best = follow(
        planner._evaluator, tuple(SequenceEntry(f"{n}.0", m) for n, m in zip("dycabx", "mpnnmp", strict=True))
    )
    plan = Revision(baseline, None).revised(planner.finish())
    assert {move.operation: move.shift for move in plan.changes.moves} == {"x.0": 10, "y.0": -10}


def test_a_plan_that_is_no_better_leaves_even_idle_time_alone(tmp_path):
    problem = Problem((Machine("m"), Machine("n")), (lot("a", {"m": 10}), lot("b", {"n": 100})))
    written(tmp_path, problem, at("b.0", "n", (0, 100)), at("a.0", "m", (50, 60)))
    assert times(replanned(tmp_path, 5))["a.0"] == ("m", 50, 60)


@pytest.mark.parametrize("seed", range(8))
def test_any_plan_replans_no_worse_and_takes_any_actuals(tmp_path, seed):
    random, old = Random(seed), solved(random_problem(seed), tmp_path)
    now = random.randrange(old.schedule.kpis.makespan + 1)
    same = replanned(tmp_path, now, random.choice((0, 60)))
    assert same.schedule.kpis.score() < old.schedule.kpis.score() or same.changes.moves == []
    assert check(replace(same.problem, history=None), same.schedule) == []
    starts = {run.id: random.randrange(now + 1) for run in same.schedule.operations if random.random() < 0.3}
    rows = (f"{name},{start},{random.choice(['', random.randint(start, now + 30)])}" for name, start in starts.items())
    new = replanned(tmp_path, now, 60, actuals="\n".join(["operation,start,end", *rows]))
    assert {name: times(new)[name][1] for name in starts} == starts
