"""An earlier date must be worth its moves, but the date that was asked for is tried at any price."""

import pytest

from orchestrator import api
from solvers.model.problem import Machine, Problem
from tests.builders import lot

DAY = 1440


@pytest.fixture
def ask(tmp_path, broker):
    """Twenty lots with time to spare run until minute 4000. A new one takes 200 minutes too."""
    problem = Problem((Machine("m"),), tuple(lot(f"L{n}", {"m": 200}, due=30 * DAY + n) for n in range(20)))
    api.write_plan(api.solve(problem, strategy="edd", broker=broker), tmp_path / "plan")

    def answers(due, price):
        (tmp_path / "new.csv").write_text(f"order,product,due\nnew,L0,{due}\n")
        found = api.promise(tmp_path / "plan", tmp_path / "new.csv", iterations=1, broker=broker, move_price=price)
        return [(answer.finishes["new"], answer.moved) for answer in found.answers]

    return answers


@pytest.mark.parametrize("price", [0, None, "100 h"])
def test_the_first_answer_is_the_earliest_where_that_is_worth_its_moves(ask, price):
    assert ask("", price)[0][0] == 200


def test_at_a_high_price_the_first_answer_moves_nothing(ask):
    answers = ask("", "1000 h")
    assert answers[0] == (4200, 0)
    assert answers[-1][0] == 200


def test_the_date_that_was_asked_for_is_met_with_the_fewest_moves(ask):
    finish, moved = ask(3800, "100 h")[0]
    assert finish <= 3800
    assert moved == 1
