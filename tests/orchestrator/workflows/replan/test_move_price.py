"""`--move-price`, on real workers."""

import pytest
from click.testing import CliRunner

from orchestrator import api
from orchestrator.cli.main import main
from orchestrator.planning.steadiness import default_move_price
from solvers.model.problem import History, Machine, Problem
from tests.builders import lot
from tests.orchestrator.workflows.replan.helpers import times, written
from tests.plans import at


@pytest.fixture
def folder(tmp_path):
    """`b` waits for `a` beside an idle machine, and is just on time."""
    jobs = (lot("a", {"m": 300}, due=1000), lot("b", {"m": 300, "n": 300}, due=600))
    problem = Problem((Machine("m"), Machine("n")), jobs)
    written(tmp_path, problem, at("a.0", "m", (0, 300)), at("b.0", "m", (300, 600), setup="minor"))
    (tmp_path / "late.csv").write_text("operation,start,end\na.0,0,310\n")
    return tmp_path


@pytest.mark.parametrize(("price", "machine"), [(0, "n"), (60, "n"), ("2 d", "m")])
def test_a_step_moves_only_for_a_gain_that_is_worth_the_price(folder, broker, price, machine):
    plan = api.replan(folder, now=100, actuals=folder / "late.csv", move_price=price, iterations=1, broker=broker)
    assert times(plan)["b.0"][0] == machine


def test_the_plan_says_what_a_search_with_no_price_found(folder, broker):
    plan = api.replan(folder, now=100, actuals=folder / "late.csv", move_price="2 d", iterations=1, broker=broker)
    assert (plan.pricing.moved, plan.schedule.kpis.max_tardiness) == (0, 10)
    assert (plan.pricing.free_moved, plan.pricing.free_kpis.max_tardiness) == (1, 0)


@pytest.mark.parametrize("price", ["-5", "cheap", "1e30", ""])
def test_a_wrong_price_is_refused_by_name(folder, price):
    words = ["replan", folder, "--now", 100, "--out", folder / "new", "--move-price", price]
    result = CliRunner().invoke(main, list(map(str, words)))
    assert result.exit_code == 2
    assert "--move-price" in result.output


@pytest.mark.parametrize(("steps", "price"), [(2, 60), (100, 200), (1000, 960)])
def test_the_default_price_grows_with_the_open_steps(steps, price):
    jobs = tuple(lot(f"L{n}", {"m": 10}) for n in range(steps + 1))
    assert default_move_price(Problem((Machine("m"),), jobs, history=History(20, (at("L0.0", "m", (0, 10)),)))) == price
