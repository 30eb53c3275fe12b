"""The price of moves never makes the first answer later. It chooses among the plans with that date."""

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
@pytest.mark.parametrize("due", ["", 3800])
def test_the_first_answer_is_the_earliest_at_any_price(ask, due, price):
    assert ask(due, price)[0][0] == 200


def test_with_a_price_one_lot_makes_room_and_the_others_stay(ask):
    assert ask("", "100 h") == [(200, 1)]
