import json

import pytest

from orchestrator.inputs.load import checked_problem
from orchestrator.inputs.problem_file import encode_problem, parse_problem
from solvers.errors import InputError
from solvers.model.problem import Job, Machine, Material, Operation, Problem, Worker
from tests.random_problems import random_problem

GOOD = """{"format": "pharmsched-problem/1",
"machines": [{"id": "M", "closed": [[0, 5]]}],
"jobs": [{"id": "L4", "due": 90, "operations": [{"id": "L4.1", "times": {"M": 60}}]}]}"""


def mistakes(text):
    with pytest.raises(InputError) as caught:
        parse_problem(text)
    return caught.value.mistakes


def test_problems_survive_a_round_trip():
    for problem in (Problem((), ()), *map(random_problem, range(50))):
        assert parse_problem(encode_problem(problem).decode()) == problem


def test_keys_that_other_tools_expect_are_always_written():
    written = json.loads(encode_problem(Problem(parse_problem(GOOD).machines, (), (Worker("ann"),))))
    assert written["machines"][0]["department"] == "plant"
    assert written["workers"] == [{"id": "ann", "machines": [], "shifts": []}]


@pytest.mark.parametrize(
    ("old", "new"),
    [("60", "60.0"), ("60", "6e1"), ('"due"', '"release": null, "due"'), ('"jobs"', '"tools": null, "jobs"')],
)
def test_other_spellings_mean_the_same(old, new):
    assert encode_problem(parse_problem(GOOD.replace(old, new))) == encode_problem(parse_problem(GOOD))


def test_an_escaped_surrogate_pair_is_a_character():
    assert parse_problem(GOOD.replace('"L4"', r'"\ud83d\udc8a"')).jobs[0].id == "\U0001f48a"


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("60", "60.5", 'jobs[0] (L4).operations[0] (L4.1).times["M"]: expected a whole number, found 60.5'),
        ("60", "NaN", "found NaN"),
        ("60", "1e999", "found Infinity"),
        ("60", "true", "found true"),
        ("60", "null", "found null"),
        ("60", '"60"', "without quotes"),
        pytest.param("60", "9" * 5000, "thousands of digits", id="digits"),
        pytest.param("60", "[" * 100_000, "nested far too deeply", id="nesting"),
        ('"L4"', "4", "jobs[0].id: expected text in double quotes, found 4"),
        ('"L4"', r'"\ud800"', "lone surrogate"),
        ('"M": 60', r'"\udc00": 60', "lone surrogate"),
        ('"due"', r'"\udc00"', "unknown key"),
        ('"id": "L4", ', "", "jobs[0]: the key 'id' is missing"),
        ('"due"', '"dead line"', "jobs[0] (L4): unknown key 'dead line'; did you mean 'deadline'?"),
        ('"due": 90', '"due": 90, "due": 5', "jobs[0] (L4): the key 'due' appears more than once"),
        ("[[0, 5]]", "[[0, 5, 9]]", "closed[0]: expected a pair [from, to], found a list of 3"),
        ("[[0, 5]]", '{"a": 1}', "expected a list"),
        ('{"M": 60}', "60", "expected an object"),
        ('"closed": [[0, 5]]', '"resumable": 1', "expected true or false"),
        ("problem/1", "problem/2", "upgrade pharmsched"),
        ("problem/1", "schedule/1", "this is a schedule file, but a problem file"),
        ('"pharmsched-problem/1"', "[]", 'format: expected "pharmsched-problem/1"'),
        ('"format": "pharmsched-problem/1",', "", "'format' is missing"),
        ("[[0, 5]]", "[[0, 5],]", "not valid JSON"),
        ('"machines"', "'machines'", "line 2, column 1: not valid JSON: text needs straight double quotes"),
        ('"machines"', '// rooms\n"machines"', "comments are not allowed"),
        ("]}]}", "]}", "cut short"),
        (GOOD, "[]", "one JSON object"),
    ],
)
def test_a_mistake_names_its_place_and_cause(old, new, words):
    (mistake,) = mistakes(GOOD.replace(old, new))
    assert words in mistake
    assert mistake.isprintable()


def test_all_mistakes_come_at_once():
    assert len(mistakes(GOOD.replace("60", "0.5").replace("due", "dew").replace("[0, 5]", "7"))) == 3


def test_a_file_cut_or_holed_anywhere_never_crashes():
    for at in range(len(GOOD)):
        assert mistakes(GOOD[:at])
        assert mistakes(GOOD[:at] + "\\\n" + GOOD[at:])


@pytest.mark.parametrize("number", ["NaN", "Infinity", "-Infinity", "1e999"])
@pytest.mark.parametrize("key", ["value", "quantity", "due"])
def test_a_number_that_is_not_finite_is_refused_by_its_key(key, number):
    job = f'{{"id": "j", "{key}": {number}, "operations": []}}'
    with pytest.raises(InputError, match=rf"jobs\[0\] \(j\).{key}: expected a"):
        parse_problem(f'{{"format": "pharmsched-problem/1", "machines": [], "jobs": [{job}]}}')


def test_nan_in_a_problem_from_python_is_not_taken_for_a_key_left_out():
    job = Job("j", (Operation("o", {"m": 5}),))
    with pytest.raises(InputError, match="stock: expected a number, found NaN"):
        checked_problem(Problem(machines=(Machine("m"),), jobs=(job,), materials=(Material("talc", float("nan")),)))
