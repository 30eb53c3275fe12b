import os
import subprocess
import sys
from random import Random

import pytest
from msgspec.structs import replace

from solvers.errors import InputError
from solvers.executor import prepare
from solvers.kernel.encoding import pack
from solvers.kernel.forward import retime
from solvers.kernel.state import rewind
from solvers.model.problem import Machine, Problem, Tool, Worker
from tests.builders import checked, listed, lot, random_solution, solution_of
from tests.random_problems import random_problem


def spans(segments):
    return [(segment.start, segment.end, *segment.workers) for segment in segments]


@pytest.mark.parametrize("batch", range(10))
def test_the_checker_accepts_any_list_and_agrees_on_its_kpis(batch):
    for seed in range(batch * 100, batch * 100 + 100):
        evaluator, random = prepare(random_problem(seed, jobs=(1, 10))), Random(seed)
        checked(evaluator, random_solution(evaluator.arrays, random))
        retime(evaluator.arrays, evaluator.state, 0, evaluator.arrays.n_ops)
        checked(evaluator, pack(evaluator.state))


def test_timing_again_from_the_middle_changes_nothing():
    for seed in range(300):
        evaluator, random = prepare(random_problem(seed, jobs=(3, 10))), Random(seed)
        score = evaluator.load(random_solution(evaluator.arrays, random))
        ends = evaluator.state.end.copy()
        for _ in range(3):
            rewind(evaluator.state, random.randrange(evaluator.arrays.n_ops))
            assert evaluator.finish() == score
            assert (evaluator.state.end == ends).all()


def test_pools_of_more_workers_than_a_word_has_bits():
    for seed in range(60):
        problem = random_problem(seed, jobs=(4, 8))
        workers = [replace(worker, id=f"{worker.id}-{n}") for worker in problem.workers for n in range(40)]
        machines = [replace(m, run_crew=35 * m.run_crew, setup_crew=30 * m.setup_crew) for m in problem.machines]
        evaluator = prepare(replace(problem, workers=tuple(workers), machines=tuple(machines)))
        checked(evaluator, random_solution(evaluator.arrays, Random(seed)))


@pytest.mark.slow
def test_no_array_is_indexed_outside_its_ends():
    """Compiled code has no bounds checks, so every method also runs as plain Python, which has."""
    script = """
from tests.solvers import strict_indices
strict_indices.install()
from solvers.construction import timetable
timetable.MOST_TRIES = 5
from solvers.construction.dispatching_rules import RULES
from solvers.preprocessing.remaining_work import remaining_work
from solvers.algorithms.registry import improving_methods
from solvers.executor import perform, prepare
from solvers.model.tasks import BuildList, RolloutStep
from tests.builders import checked, searched
from tests.random_problems import random_problem, with_all_constraints
from tests.random_people import with_people
from tests.random_rules import RULES as LIMITS, with_rules
for seed in range(19):
    problem = random_problem(seed)
    if seed >= 16:
        people = ("cleans", "crew", "faster_setups", "dated_skills")
        problem = remaining_work(with_people(with_rules(problem, seed, LIMITS), seed, people))
    elif seed % 2 == 0:
        problem = remaining_work(with_all_constraints(problem, seed))
    evaluator = prepare(problem)
    for rule in (*RULES, "paced", "manufacture"):
        start = perform(evaluator, BuildList(rule=rule)).best.solution
    perform(evaluator, RolloutStep(incumbent=start, fixed=0, backward=bool(seed % 3), work=300))
    for method in improving_methods(evaluator):
        best = searched(evaluator, method, 400).best
        best.score[0] or checked(evaluator, best.solution)
from tests.solvers.shapes import SHAPES, mixed
from tests.solvers.slices import try_slices
for seed, shape in enumerate(2 * SHAPES):
    try_slices(mixed(shape, seed, jobs=(2, 4)), seed, 200, twice=False)
print("done")
"""
    result = subprocess.run(
        [sys.executable, "-c", script], env={**os.environ, "NUMBA_DISABLE_JIT": "1"}, capture_output=True, text=True
    )
    assert (result.stdout, result.stderr) == ("done\n", "")


@pytest.mark.parametrize(("resumable", "expected"), [(True, [(90, 100), (130, 170)]), (False, [(130, 180)])])
def test_a_run_pauses_over_closed_time_only_if_resumable(resumable, expected):
    oven = Machine("oven", closed=((100, 130),), resumable=resumable)
    (run,) = listed(Problem((oven,), (lot("a", {"oven": 50}, release=90),))).operations
    assert spans(run.segments) == expected


def test_workers_hand_over_without_a_pause():
    workers = (Worker("early", ("press",), ((0, 40),)), Worker("late", ("press",), ((40, 200),)))
    (run,) = listed(Problem((Machine("press", run_crew=1),), (lot("a", {"press": 70}),), workers)).operations
    assert spans(run.segments) == [(0, 40, "early"), (40, 70, "late")]


def test_a_crew_fills_a_gap_left_earlier_in_the_list():
    machines = (Machine("mill", run_crew=1), Machine("press", run_crew=1))
    jobs = (lot("later", {"mill": 50}, release=100), lot("filler", {"press": 100}))
    evaluator = prepare(Problem(machines, jobs, (Worker("w", ("mill", "press"), ((0, 999),)),)))
    assert checked(evaluator, solution_of([0, 1], [0, 1])).kpis.makespan == 150


def test_the_specialist_is_used_before_the_all_rounder():
    machines = (Machine("mill", run_crew=1), Machine("press", run_crew=1))
    workers = (Worker("both", ("mill", "press"), ((0, 999),)), Worker("miller", ("mill",), ((0, 999),)))
    evaluator = prepare(Problem(machines, (lot("a", {"mill": 50}), lot("b", {"press": 50})), workers))
    assert checked(evaluator, solution_of([0, 1], [0, 1])).kpis.makespan == 50


def test_a_worker_stays_on_a_machine_when_a_colleague_comes_free():
    machines = (Machine("mill", run_crew=1), Machine("press", run_crew=1))
    workers = tuple(Worker(name, ("mill", "press"), ((0, 999),)) for name in "uv")
    schedule = listed(Problem(machines, (lot("a", {"mill": 20}, due=1), lot("b", {"press": 90}, due=2)), workers))
    assert [len(run.segments) for run in schedule.operations] == [1, 1]


def test_a_campaign_limit_forces_a_major_clean():
    press = Machine("press", minor_clean=5, major_clean=50, max_campaign=3, last_family="A", last_campaign=2)
    schedule = listed(Problem((press,), tuple(lot(name, {"press": 10}, family="A") for name in "abc")))
    assert [run.setup.kind for run in schedule.operations] == ["minor", "major", "minor"]
    assert schedule.kpis.makespan == 90


def test_two_copies_of_a_tool_serve_two_presses_at_a_time():
    jobs = tuple(lot(name, {name: 30}, tools=("punch",)) for name in "abc")
    problem = Problem(tuple(map(Machine, "abc")), jobs, tools=(Tool("punch", 2),))
    assert [run.start for run in listed(problem).operations] == [0, 0, 30]


def test_hold_times_delay_a_whole_chain():
    machines = (Machine("mix"), Machine("wet"), Machine("dry", closed=((0, 300),)))
    schedule = listed(Problem(machines, (lot("a", {"mix": 20}, {"wet": 40}, {"dry": 10}, max_wait=15),)))
    assert [run.start for run in schedule.operations] == [210, 245, 300]


def test_work_that_outlasts_the_shifts_is_refused_by_name():
    jobs = (lot("a", {"press": 60}, due=1), lot("b", {"press": 60}, due=2))
    with pytest.raises(InputError, match=r"'b\.0'.*'press'"):
        listed(Problem((Machine("press", run_crew=1),), jobs, (Worker("w", ("press",), ((0, 100),)),)))


@pytest.mark.parametrize(
    ("order", "option", "cause"),
    [
        ([0], [0], "2 operations"),
        ([0, 0], [0, 1], "each operation once"),
        ([0, 7], [0, 1], "each operation once"),
        ([1, 0], [0, 1], "must follow"),
        ([0, 1], [1, 1], "cannot use"),
        ([0, 1], [-1, 1], "cannot use"),
    ],
)
def test_a_malformed_solution_never_reaches_compiled_code(order, option, cause):
    evaluator = prepare(Problem((Machine("m"),), (lot("a", {"m": 1}, {"m": 1}),)))
    with pytest.raises(InputError, match=cause):
        evaluator.load(solution_of(order, option))
