import pytest

from orchestrator.inputs.shop_text import parse_shop_text
from solvers.errors import InputError

PLAIN = [[{"M0": 3}, {"M1": 4}], [{"M1": 5}, {"M0": 6}]]
FLEXIBLE = [[{"M1": 3, "M2": 4}, {"M2": 7}], [{"M1": 5}]]


def routes(text):
    return [[operation.times for operation in job.operations] for job in parse_shop_text(text).jobs]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2 2\n0 3 1 4\n1 5 0 6", PLAIN),
        ("# a shop\n\n 2\t2 \n0 3 1 4 // first\n\n1 5.0 0 6 -1 -1\n", PLAIN),
        ("2 2 13\n0 3 1 4\n1 5 0 6", PLAIN),
        ("1 2\n2 3 1 4", [[{"M2": 3}, {"M1": 4}]]),
        ("1 2\n0 3 1 4 0 5", [[{"M0": 3}, {"M1": 4}, {"M0": 5}]]),
        ("2 2 1\n2 2 1 3 2 4 1 2 7\n1 1 1 5", FLEXIBLE),
        ("2 2 1.33\n2 2 1 3 2 4 1 2 7\n1 1 1 5", FLEXIBLE),
        ("2 2\n2 2 1 3 2 4 1 2 7\n1 1 1 5", FLEXIBLE),
        ("1 2 2\n1 2 0 3 1 4", [[{"M0": 3, "M1": 4}]]),
    ],
)
def test_the_format_is_told_from_the_content(text, expected):
    assert routes(text) == expected


def test_steps_are_named_and_chained():
    problem = parse_shop_text("1 2\n0 3 1 4")
    assert [(step.id, step.after) for _, step in problem.operations()] == [("J0.0", ()), ("J0.1", ("J0.0",))]
    assert problem.departments() == ["shop"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("order,product", "line 1: expected a JSON problem, or a shop file"),
        ("# c\n3 2\n0 3 1 4", "line 2: 3 jobs are announced, one a line, but 1 lines follow"),
        ("999999999 2", "the limit is"),
        ("1 2\n0 3 1 4.5", "line 2: expected a whole number"),
        ("2 2\n0 3 1 4\n\n1 5 0", "line 4 .*pairs of machine and minutes"),
        ("2 2\n0 3 1 4\n1 5 7 6", "line 3 .*no machine 7; they run from 0 to 1"),
        ("1 2\n0 3 1 -4", "line 2 .*negative"),
        ("1 2 1\n2 1 1 5 1 2", "line 2 .*ends before operation 2 of 2"),
        ("1 2 1\n1 1 1 5 9", "line 2 .*goes on after"),
        ("1 2 1\n1 2 1 5 1 6", "two times"),
        ("1 2\n1 1 1 5", "fit both"),
    ],
)
def test_a_mistake_names_its_line(text, words):
    with pytest.raises(InputError, match=words):
        parse_shop_text(text)
