"""Under rules that it does not know, a search on a relaxation still returns sound plans."""

import pytest
from msgspec.structs import replace

from solvers.algorithms.block_tabu import slice as block_tabu
from solvers.algorithms.registry import improving_methods
from solvers.executor import prepare
from solvers.model.problem import Job, Machine, Operation, Problem
from tests.builders import lot, searched
from tests.solvers.fast_paths.samples import SAMPLES
from tests.solvers.shapes import SHAPES, mixed, shaped, tied
from tests.solvers.slices import ON_RELAXATIONS, sound, try_slices

SPECIAL = {"any": "job-reinsertion", "line": "flow-shop", "stages": "stages"}


@pytest.mark.parametrize("shape", SHAPES)
def test_slices_are_sound_under_all_constraints(shape):
    tried = set()
    for seed in range(25):
        tried.update(try_slices(mixed(shape, seed), seed, 3_000))
    assert {SPECIAL.get(shape, "parallel-machines"), "block-tabu", "forward-backward"} <= tried


def test_no_field_of_the_model_escapes_the_kernels_confirmation():
    for seed, problem in enumerate({id(problem): problem for problem in SAMPLES.values()}.values()):
        assert "block-tabu" in try_slices(problem, seed, 2_000, twice=False)


def test_the_methods_on_the_list_take_over_plans_with_swaps():
    for seed in range(2, 90, 3):
        methods = ("job-reinsertion", "annealing", "tabu", "ils", "iterated-greedy")
        assert try_slices(tied(seed, jobs=(3, 6)), seed, 2_000, methods, twice=False)


@pytest.mark.parametrize("jobs", [(), (lot("A", {"m": 5}),), (lot("A", {"m": 0}, {"m": 0}, max_wait=0),)])
def test_the_smallest_problems(jobs):
    machines = (Machine("unused", closed=((0, 9),)), Machine("m", no_buffer=True), Machine("last"))
    for seed in range(4):
        assert bool(try_slices(Problem(machines, jobs), seed, 500)) == bool(jobs)


def test_block_tabu_window_by_window(monkeypatch):
    monkeypatch.setattr(block_tabu, "WHOLE_UP_TO", 0)
    monkeypatch.setattr(block_tabu, "WINDOW", 10)
    for seed in range(30):
        assert try_slices(mixed("any", seed, jobs=(6, 10)), seed, 300, ["block-tabu"], twice=False)


def test_a_step_of_no_minutes_on_a_closed_machine_stays_before_its_next_step():
    machines = (Machine("desk", closed=((0, 100),)), Machine("press"))
    evaluator = prepare(Problem(machines, (lot("A", {"desk": 0}, {"press": 10}), lot("B", {"press": 5}))))
    sound(evaluator, searched(evaluator, "block-tabu", 100).best)


def test_a_hold_time_that_only_a_pause_can_keep_does_not_stall_the_reinsertion():
    """Far in the future, where a job with no date has its latest times, there is no pause, and so a cycle."""
    steps = (
        Operation("mix", {"mixer": 10}),
        Operation("dry", {"oven": 10}, ("mix",), max_wait=0),
        Operation("test", {"lab": 100}, ("mix",)),
        Operation("join", {"press": 10}, ("dry", "pass"), max_wait=0),
        Operation("pass", {"lab": 5}, ("test",)),
    )
    oven = Machine("oven", closed=((15, 110),), resumable=True)
    machines = (oven, *map(Machine, ("mixer", "lab", "press", "other")))
    evaluator = prepare(Problem(machines, (Job("A", steps), lot("late", {"other": 10}, due=0))))
    reply = searched(evaluator, "job-reinsertion", 2_000)
    assert reply.best.score[:2] == (0, 0)
    assert reply.work < 20_000


def test_a_hold_time_that_no_plan_can_keep_costs_the_reinsertion_only_one_round():
    steps = (
        Operation("mix", {"m": 10}),
        Operation("dry", {"m": 10}, ("mix",)),
        Operation("join", {"m": 10}, ("mix", "dry"), max_wait=0),
    )
    reply = searched(prepare(Problem((Machine("m"),), (Job("A", steps),))), "job-reinsertion", 100_000)
    assert reply.evaluations < 50


@pytest.mark.parametrize("method", ON_RELAXATIONS)
def test_a_slice_does_not_depend_on_an_earlier_one_with_another_focus(method):
    problem = shaped("parallel" if method == "parallel-machines" else "line", 5, jobs=(9, 9))
    problem = replace(problem, machines=tuple(replace(m, no_buffer=True) for m in problem.machines))
    used = prepare(problem)
    assert method in improving_methods(used)
    for focus in (2, 5, 3):
        assert searched(used, method, 9_000, focus=focus) == searched(prepare(problem), method, 9_000, focus=focus)
