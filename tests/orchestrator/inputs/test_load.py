import pytest

from orchestrator.inputs.load import load_problem, load_source
from orchestrator.inputs.problem_file import encode_problem
from solvers.errors import InputError
from solvers.model.problem import Machine, Problem
from tests.builders import lot, save
from tests.random_problems import random_problem


def test_the_content_picks_the_reader(tmp_path):
    (tmp_path / "plant.txt").write_text(encode_problem(random_problem(1)).decode(), encoding="utf-16")
    (tmp_path / "tiny.fjs").write_text("1 1 1\n1 1 1 5")
    assert load_problem(tmp_path / "plant.txt") == random_problem(1)
    assert load_problem(tmp_path / "tiny.fjs").name == "tiny"


def test_the_problem_is_validated_and_each_mistake_names_the_file(tmp_path):
    path = tmp_path / "shop.txt"
    path.write_text("1 2\n0 99999999 1 99999999")
    with pytest.raises(InputError) as caught:
        load_problem(path)
    assert [mistake.split(": ")[:2] for mistake in caught.value.mistakes] == [
        [str(path), "operation 'J0.0'"],
        [str(path), "operation 'J0.1'"],
    ]


def test_labels_that_look_alike_are_pointed_out(tmp_path):
    problem = Problem(
        (Machine("a", "make"), Machine("b", "Make ", last_family="F.")), (lot("1", {"a": 1}, family="F"),)
    )
    warnings = load_source(save(problem, tmp_path / "p.json")).warnings
    assert [warning.split(": ")[1].partition(" look")[0] for warning in warnings] == [
        "the departments 'make' and 'Make '",
        "the families 'F' and 'F.'",
    ]
