"""Compiled code checks no bounds. Whatever comes over the wire, a real worker refuses it or gives a sound answer."""

from contextlib import closing

import numpy as np
import pytest
from msgspec.structs import replace

from orchestrator.example import example_plant
from solvers import executor as perform
from solvers.algorithms.registry import improving_methods
from solvers.evaluation.evaluator import Evaluator
from solvers.model.problem import Job, Machine, Operation, Problem
from solvers.model.tasks import BuildList, RolloutStep, SearchSlice, SearchState
from tests.suited_problems import SUITED
from workers import keys, wire
from workers.address import parse_address
from workers.connection import ServerConnection
from workers.envelope import celery_message

PLANT = example_plant(lots=3, basic=True)
HUGE = 1 << 60


@pytest.fixture(scope="module")
def ask(broker):
    def ask(problem, request):
        data, queue = wire.pack(problem), keys.queue(wire.build())
        task = wire.pack_task(wire.content_hash(data), request)
        *_, (_, answer) = server.call(
            ("SET", keys.run("bad"), 1, "EX", 60),
            ("SET", keys.problem("bad", wire.content_hash(data)), data, "EX", 60),
            ("LPUSH", queue, celery_message(task, "bad.1", queue)),
            ("BLPOP", keys.replies("bad"), 60),
        )
        return wire.read_outcome(answer)

    with closing(ServerConnection(parse_address(broker), timeout=90)) as server:
        yield ask


@pytest.fixture(scope="module")
def sound():
    return listed_solution(PLANT)


def listed_solution(problem):
    return perform.perform(Evaluator(problem), BuildList("edd")).best.solution


def search(method, state, **fields):
    return SearchSlice(**{"method": method, "state": state, "seed": 1, "work": 3000, **fields})


def with_first(solution, field, value):
    numbers = np.frombuffer(getattr(solution, field) or bytes(len(solution.order)), "<i4").copy()
    numbers[0] = value
    return replace(solution, **{field: numbers.tobytes()})


def unsound_copies(problem):
    sound = listed_solution(problem)
    unsound = [replace(sound, order=sound.order[4:]), replace(sound, option=b""), with_first(sound, "not_before", -1)]
    unsound += [
        with_first(sound, field, value) for field in ("order", "option", "early_major") for value in (-1, 10**6)
    ]
    if any(op.after for _, op in problem.operations()):
        unsound.append(replace(sound, order=np.frombuffer(sound.order, "<i4")[::-1].tobytes()))
    return unsound


def test_unsound_solutions_are_refused_wherever_they_stand(ask, sound):
    for bad in unsound_copies(PLANT):
        requests = [RolloutStep(bad, 0), search("ils", SearchState(sound, sound, anchor=bad))]
        requests += [search("annealing", SearchState(*pair)) for pair in ((bad, sound), (sound, bad))]
        for request in requests:
            assert ask(PLANT, request).cause.startswith("the solution"), request


@pytest.mark.parametrize("method", improving_methods())
def test_every_method_refuses_unsound_solutions(ask, method):
    problem = SUITED.get(method, PLANT)
    for bad in unsound_copies(problem):
        assert ask(problem, search(method, SearchState(bad, bad))).cause.startswith("the solution"), bad


@pytest.mark.parametrize(
    "fields",
    [{"seed": -1}, {"lane": 10**9}, {"lanes": 0}, {"focus": -1}, {"progress": (0, 9)}, {"seconds": 1e9}, {"work": -1}],
)
def test_numbers_out_of_range_are_refused(ask, sound, fields):
    assert "malformed" in ask(PLANT, search("annealing", SearchState(sound, sound), **fields)).cause


@pytest.mark.parametrize(
    ("operation", "cause"),
    [
        (Operation("a", {"nowhere": 1}), "nowhere"),
        (Operation("a", {}), "is empty"),
        (Operation("a", {"m": -1}), "negative"),
        (Operation("a", {"m": HUGE}), "the limit is"),
        (Operation("a", {"m": 1}, after=("a",)), "circle"),
        (Operation("a", {"m": 1}, tools=("absent",)), "absent"),
    ],
)
def test_unsound_problems_are_refused(ask, operation, cause):
    assert cause in ask(Problem((Machine("m"),), (Job("lot", (operation,)),)), BuildList("edd")).cause


def assert_sound_answers(ask, problem, requests):
    evaluator = Evaluator(problem)
    for request in requests:
        outcome = ask(problem, request)
        assert isinstance(outcome, wire.Done), (outcome, request)
        best = wire.reply_in(outcome, request).best
        assert evaluator.load(best.solution) == best.score


@pytest.mark.parametrize("method", improving_methods())
def test_extreme_values_that_pass_get_sound_answers(ask, method):
    problem = SUITED.get(method, PLANT)
    sound = listed_solution(problem)
    late = with_first(sound, "not_before", 2**31 - 1)
    memories = [(), (1e15,) * 4, (-7.0,) * len(problem.jobs), (0.0, 1e9, 1e9, 1.0)]
    requests = [
        search(method, SearchState(start, start, memory=memory), seed=HUGE, focus=focus, bound=bound)
        for memory, start in zip(memories, (late, sound, sound, sound), strict=True)
        for focus, bound in ((HUGE, (2**40,) * 20), (0, (-(2**40),)))
    ]
    assert_sound_answers(ask, problem, requests)


def test_extreme_rollout_steps_get_sound_answers(ask, sound):
    requests = [
        RolloutStep(sound, fixed, backward, stride, part, work=3000)
        for backward in (False, True)
        for fixed, stride, part in ((HUGE, 1, 0), (1, HUGE, 0), (0, HUGE, HUGE))
    ]
    assert_sound_answers(ask, PLANT, requests)
