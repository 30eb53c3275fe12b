"""Lags, shared machines, rooms and expiry: on paper, against the checker, and against trying every start."""

from itertools import permutations, product
from random import Random

import pytest
from msgspec.structs import replace

from solvers.algorithms.registry import improving_methods
from solvers.bounds import lower_bound
from solvers.checker import check
from solvers.construction.lists import best_list, build_list
from solvers.evaluation.decode import decode
from solvers.executor import perform, prepare
from solvers.kernel.encoding import unpack
from solvers.kernel.state import INFEASIBLE
from solvers.model.due_dates import carried_back
from solvers.model.params import Params
from solvers.model.problem import InitialState, Job, Lag, Machine, Material, Operation, Problem, Receipt, Worker
from solvers.model.same_machine import on_common_machines
from solvers.model.tasks import SearchSlice, SearchState
from solvers.preprocessing.remaining_work import remaining_work
from tests.builders import random_solution, solution_of
from tests.every_start import best_of_every_start, tiny_linked_problem
from tests.random_problems import random_problem, with_all_constraints
from tests.random_rules import with_rules


def step(name, times, **fields):
    return Operation(name, times, **fields)


def alone(op, **fields):
    return Job(op.id, (op,), **fields)


def searched(evaluator, method="annealing", work=1_000):
    start = build_list(evaluator, "edd", Params()).solution
    return perform(evaluator, SearchSlice(method=method, state=SearchState(start, start), seed=1, work=work))


def best(problem):
    evaluator = prepare(on_common_machines(problem))
    schedule = decode(evaluator, searched(evaluator).best.solution)
    assert problem.opening or check(problem, schedule) == []
    return schedule


def times(schedule):
    return {run.id: (run.start, run.end) for run in schedule.operations}


def in_order(problem, *order):
    evaluator = prepare(problem)
    schedule = decode(evaluator, solution_of(order, evaluator.arrays.option_from[:-1]))
    assert problem.opening or check(problem, schedule) == []
    return times(schedule)


PAIR = (Machine("M"), Machine("N"))


def pair(*lags, machines=PAIR, minutes=40, **fields):
    return Problem(machines, (Job("lot", (step("a", {"M": 100}), step("b", {"N": minutes}, lags=lags))),), **fields)


@pytest.mark.parametrize(
    ("from_", "to", "least", "start"),
    [("end", "start", 5, 105), ("start", "start", 5, 5), ("end", "end", 5, 65), ("start", "end", 55, 15)],
)
def test_a_lag_counts_between_any_two_events(from_, to, least, start):
    assert times(best(pair(Lag("a", from_, to, least))))["b"] == (start, start + 40)


def test_a_run_that_pauses_for_its_machine_starts_sooner_to_end_in_time():
    machines = (Machine("M"), Machine("N", closed=((70, 90),), resumable=True))
    assert in_order(pair(Lag("a", to="end"), machines=machines), 0, 1)["b"] == (40, 100)


def test_a_run_that_pauses_for_its_crew_does_so_too():
    machines = (Machine("M"), Machine("N", resumable=True, run_crew=1))
    workers = (Worker("Ada", ("N",), ((0, 50), (90, 500))),)
    assert in_order(pair(Lag("a", to="end"), machines=machines, workers=workers), 0, 1)["b"] == (20, 100)


def test_the_maximum_of_a_lag_delays_its_source():
    machines = (Machine("M"), Machine("N", closed=((0, 300),)))
    schedule = best(pair(Lag("a", "start", "end", max=150), machines=machines))
    assert (times(schedule), schedule.kpis.wait_overrun) == ({"a": (190, 290), "b": (300, 340)}, 0)


def test_a_maximum_that_cannot_be_kept_counts_as_overrun():
    assert best(pair(Lag("a"), Lag("a", "start", "end", max=130))).kpis.wait_overrun == 10


def test_a_lag_leaves_a_machine_with_no_buffer_free():
    ops = (step("a", {"M": 10}), step("b", {"N": 10}, lags=(Lag("a", min=100),)), step("c", {"M": 10}))
    problem = Problem((Machine("M", no_buffer=True), Machine("N")), tuple(map(alone, ops)))
    assert in_order(problem, 0, 2, 1)["c"] == (10, 20)


def test_a_negative_lag_lets_its_target_run_first_on_one_machine():
    source = alone(step("a", {"M": 10}, release=100))
    target = alone(step("b", {"M": 10}, lags=(Lag("a", "start", "start", -30),)), due=0)
    assert times(best(Problem(PAIR, (source, target)))) == {"a": (100, 110), "b": (70, 80)}


@pytest.mark.parametrize("late", ["a", "b"])
def test_two_steps_that_are_tied_both_ways_start_together(late):
    ops = [
        step(name, {machine: 10}, lags=(Lag(other, "start"),), release=25 * (name == late))
        for name, other, machine in ("abM", "baN")
    ]
    assert times(best(Problem(PAIR, tuple(map(alone, ops))))) == {"a": (25, 35), "b": (25, 35)}


def test_a_lag_counts_from_the_real_run_of_a_marker():
    marker = step("a", {"M": 0}, pinned_start=0)
    later = step("b", {"N": 10}, lags=(Lag("a", "start", min=100), Lag("a", "end", "end", max=30)))
    opening = InitialState(markers=("a",), ended_before={"a": 20}, ran={"a": (-80, -20)})
    schedule = best(Problem(PAIR, (alone(marker), alone(later)), opening=opening))
    assert (times(schedule)["b"], schedule.kpis.wait_overrun) == ((20, 30), 20)


def test_dates_are_carried_back_along_lags():
    later = alone(step("b", {"N": 40}, lags=(Lag("a", "start", min=30),)), due=500)
    assert carried_back(Problem(PAIR, (alone(step("a", {"M": 100})), later)))[0] == (530, None)


def test_steps_that_share_a_machine_change_it_together():
    lots = [
        Job(n, (step(f"{n}1", {"M": 10, "N": 12}), step(f"{n}2", {"N": 30, "M": 20}, same_machine_as=f"{n}1")))
        for n in "abc"
    ]
    assert best(Problem(PAIR, tuple(lots))).kpis.makespan == 60


ROOM = tuple(Machine(name, room="R") for name in "MNO")


def test_a_run_fills_a_gap_in_its_room_and_joins_its_own_family():
    jobs = (
        alone(step("late", {"M": 50}, release=100), family="A"),
        alone(step("fits", {"N": 100}), family="B"),
        alone(step("joins", {"O": 80}, release=10), family="A"),
        alone(step("waits", {"N": 1}), family="B"),
    )
    expected = {"late": (100, 150), "fits": (0, 100), "joins": (100, 180), "waits": (180, 181)}
    assert in_order(Problem(ROOM, jobs), 0, 1, 2, 3) == expected


def test_a_paused_run_keeps_its_room():
    machines = (replace(ROOM[0], closed=((10, 100),), resumable=True), ROOM[1])
    jobs = (alone(step("paused", {"M": 20}), family="A"), alone(step("other", {"N": 5}), family="B"))
    assert in_order(Problem(machines, jobs), 0, 1)["other"] == (110, 115)


def test_the_past_keeps_a_room_for_its_family():
    jobs = (alone(step("own", {"M": 10}), family="A"), alone(step("other", {"N": 5}), family="B"))
    problem = Problem(ROOM, jobs, opening=InitialState(rooms_taken={"R": ("A", 60)}))
    assert in_order(problem, 0, 1) == {"own": (0, 10), "other": (60, 65)}


def taking(name, **fields):
    return step(name, {"M": 10}, materials={"api": 1}, **fields)


def test_a_run_that_the_calendar_pushes_past_an_expiry_waits_for_the_next_batch():
    api = Material("api", receipts=(Receipt(0, 1, expires=20), Receipt(70, 1)))
    problem = Problem((Machine("M", closed=((5, 20),)),), (alone(taking("a")),), materials=(api,))
    assert in_order(problem, 0) == {"a": (70, 80)}


def test_the_batch_that_expires_first_is_used_first():
    api = Material("api", 1, (Receipt(0, 1, expires=5),))
    problem = Problem(PAIR, (alone(taking("a")), alone(taking("b"))), materials=(api,))
    assert in_order(problem, 0, 1) == {"a": (0, 10), "b": (10, 20)}


def test_a_run_waits_for_a_batch_that_would_be_wasted():
    api = Material("api", 1, (Receipt(100, 1, expires=200),))
    lot = Job("lot", (taking("a"), taking("b", after=("a",), release=300)))
    assert times(best(Problem(PAIR, (lot,), materials=(api,)))) == {"a": (100, 110), "b": (300, 310)}


def test_a_list_schedule_brings_a_run_forward_for_its_batch():
    urgent = [alone(step(f"u{n}", {"M": 10}), due=n) for n in range(9)]
    api = Material("api", receipts=(Receipt(0, 1, expires=15),))
    evaluator = prepare(Problem(PAIR, (*urgent, alone(taking("a"), due=900)), materials=(api,)))
    assert best_list(evaluator, Params()).score[INFEASIBLE] == 0


def linked(seed):
    problem = random_problem(seed, jobs=(1, 4))
    rules = Random(seed).sample(("rooms", "lags", "same_machine", "backward_lags", "expiry"), 3)
    return with_rules(with_all_constraints(problem, seed) if seed % 3 == 0 else problem, seed, tuple(rules))


def test_the_checker_accepts_every_list_that_is_feasible():
    feasible = 0
    for seed in range(80):
        problem = linked(seed)
        evaluator = prepare(remaining_work(problem))
        for timing in (evaluator.scored, evaluator.settled, evaluator.exactly_timed):
            evaluator.put(unpack(evaluator.arrays, random_solution(evaluator.arrays, Random(seed))))
            plan = timing()
            if not plan.score[INFEASIBLE]:
                feasible += 1
                assert check(problem, decode(evaluator, plan.solution)) == [], seed
                assert lower_bound(evaluator, plan) <= plan.score, seed
    assert feasible > 80


@pytest.mark.parametrize("method", improving_methods())
def test_every_method_keeps_the_rules(method):
    for seed in range(6):
        problem = linked(seed)
        evaluator = prepare(remaining_work(problem))
        if method in improving_methods(evaluator):
            reply = searched(evaluator, method, 500)
            evaluator.load(reply.state.current)
            assert evaluator.load(reply.best.solution) == reply.best.score
            assert reply.best.score[INFEASIBLE] or check(problem, decode(evaluator, reply.best.solution)) == []


def best_of_every_list(problem):
    evaluator = prepare(problem)
    arrays = evaluator.arrays
    options = list(product(*map(range, arrays.option_from[:-1], arrays.option_from[1:])))
    scores = []
    for order in permutations(range(arrays.n_ops)):
        if all(set(evaluator.before[op]) <= set(order[:place]) for place, op in enumerate(order)):
            for option in options:
                evaluator.put(unpack(arrays, solution_of(order, option)))
                scores.append(evaluator.exactly_timed().score)
    return min(scores)


def test_the_best_list_is_the_best_schedule():
    planned = 0
    for seed in range(60):
        problem = on_common_machines(tiny_linked_problem(seed))
        makespan = best_of_every_start(problem)
        if makespan is not None:
            planned += 1
            found = best_of_every_list(problem)
            # A run waits for a batch, to spare another, only where a later run would go short.
            assert found[:3] == (0, 0, 0), seed
            assert found[3] == makespan or (prepare(problem).arrays.batches_delay and found[3] > makespan), seed
    assert planned > 30
