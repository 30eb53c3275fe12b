import pytest
from msgspec.structs import replace

from solvers.error_collector import MAX_LISTED
from solvers.errors import InputError
from solvers.model import limits
from solvers.model.problem import Job, Machine, Operation, Problem, Tool, Worker
from solvers.validation.fields import validate
from tests.random_problems import random_problem


def plant(machine=(), worker=(), tool=(), job=(), step=()):
    first = Operation("L1.blend", {"press1": 10})
    second = replace(Operation("L1.press", {"press1": 20}, after=("L1.blend",), tools=("punch",)), **dict(step))
    return Problem(
        machines=(replace(Machine("press1"), **dict(machine)),),
        workers=(replace(Worker("ann", ("press1",), ((0, 480),)), **dict(worker)),),
        tools=(replace(Tool("punch"), **dict(tool)),),
        jobs=(replace(Job("L1", (first, second)), **dict(job)),),
    )


def mistakes(problem):
    try:
        validate(problem)
    except InputError as error:
        return list(error.mistakes)
    return []


def lots(*operations):
    return Problem((Machine("M"),), tuple(Job(f"J{n}", (operation,)) for n, operation in enumerate(operations)))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"step": {"times": {"press_1": 5}}}, "'L1.press', times: unknown machine 'press_1'; did you mean 'press1'?"),
        ({"step": {"after": ("L1.blnd",)}}, "unknown operation 'L1.blnd'; did you mean 'L1.blend'?"),
        ({"step": {"tools": ("Punch",)}}, "unknown tool 'Punch'; did you mean 'punch'?"),
        ({"worker": {"machines": ("pres1",)}}, "worker 'ann', machines: unknown machine 'pres1'"),
        ({"step": {"tools": ("punch", "punch")}}, "tool 'punch' is listed 2 times"),
        ({"step": {"times": {}}}, "'times' is empty"),
        ({"step": {"times": {"press1": -1}}}, "the time on 'press1' is -1; it cannot be negative"),
        ({"step": {"times": {"press1": 10**9}}}, "the limit is 50,000,000"),
        ({"step": {"min_wait": -1}}, "min_wait is -1"),
        ({"step": {"max_wait": -1}}, "max_wait is -1"),
        ({"step": {"min_wait": 30, "max_wait": 20}}, "max_wait (20) is less than min_wait (30)"),
        ({"step": {"release": -(10**9)}}, "release is -1000000000"),
        ({"step": {"id": " "}}, "operation number 2: the id is empty"),
        ({"step": {"id": "L1.blend", "after": ()}}, "2 operations have this id"),
        ({"step": {"after": ("L1.press",)}}, "circle: 'L1.press' after 'L1.press'"),
        ({"job": {"operations": ()}}, "job 'L1': it has no operations"),
        ({"job": {"deadline": 10**30}}, "job 'L1': deadline is"),
        ({"job": {"priority": 10**30}}, "job 'L1': priority is"),
        ({"machine": {"minor_clean": -5}}, "minor_clean is -5"),
        ({"machine": {"major_clean": -5}}, "major_clean is -5"),
        ({"machine": {"changeovers": {"A": {"B": -5}}}}, "the changeover from 'A' to 'B' is -5"),
        ({"machine": {"max_campaign": 0}}, "max_campaign is 0; it must be at least 1"),
        ({"machine": {"last_campaign": -1}}, "last_campaign is -1"),
        ({"machine": {"run_crew": -1}}, "run_crew is -1"),
        ({"machine": {"setup_crew": 1001}}, "setup_crew is 1001; the limit is 1,000"),
        ({"machine": {"closed": ((0, 5), (9, 9))}}, "machine 'press1': closed[1] is [9, 9]"),
        ({"worker": {"shifts": ((0, 10**9),)}}, "the end of shifts[0] is 1000000000"),
        ({"tool": {"copies": 0}}, "tool 'punch': copies is 0"),
    ],
)
def test_a_mistake_names_its_place_and_cause(change, words):
    (mistake,) = mistakes(plant(**change))
    assert words in mistake


@pytest.mark.parametrize(
    "change",
    [
        {"machine": {"closed": ((50, 90), (-20, 60)), "max_campaign": 1, "last_campaign": 3}},
        {"job": {"release": -5, "due": -100}},
        {"step": {"times": {"press1": 0}, "after": ("L1.blend", "L1.blend")}},
        {"step": {"after": (), "min_wait": 30, "max_wait": 20}},
    ],
)
def test_odd_but_meaningful_values_pass(change):
    assert mistakes(plant(**change)) == []


def test_an_empty_problem_and_random_problems_pass():
    assert mistakes(Problem((), ())) == []
    assert not any(mistakes(random_problem(seed)) for seed in range(200))


@pytest.mark.parametrize("kind", ["machines", "workers", "tools", "jobs"])
def test_ids_are_unique(kind):
    problem = plant()
    assert f"2 {kind} have this id" in mistakes(replace(problem, **{kind: getattr(problem, kind) * 2}))[0]


def test_all_mistakes_come_at_once_up_to_a_cap():
    assert len(mistakes(plant(machine={"run_crew": -1}, tool={"copies": 0}, step={"after": ("x",)}))) == 3
    many = mistakes(lots(*(Operation(f"o{n}", {"N": 1}) for n in range(MAX_LISTED + 7))))
    assert many[MAX_LISTED:] == ["and 7 more"]


def test_each_circle_is_named_without_the_steps_behind_it():
    links = {"behind": "a", "a": "b", "b": "a", "c": "d", "d": "c"}
    found = mistakes(lots(*(Operation(name, {"M": 1}, after=(other,)) for name, other in links.items())))
    assert [line.split("circle: ")[1] for line in found] == ["'a' after 'b' after 'a'", "'c' after 'd' after 'c'"]


def test_a_long_circle_is_cut_short():
    (mistake,) = mistakes(lots(*(Operation(f"o{n}", {"M": 1}, after=(f"o{(n + 1) % 3000}",)) for n in range(3000))))
    assert mistake.endswith("after 2,970 more after 'o0'")


def test_an_oversized_problem_is_refused_for_its_size_alone():
    problem = Problem((Machine("M"),) * (limits.MAX_MACHINES + 1), ())
    assert mistakes(problem) == ["the problem has 5,001 machines; the limit is 5,000"]


def test_the_total_work_is_limited():
    (mistake,) = mistakes(lots(*(Operation(f"o{n}", {"M": limits.MAX_MINUTES}) for n in range(201))))
    assert "add up to 10,050,000,000 minutes" in mistake
