import pytest

from orchestrator.reports.orders import OrderResult, order_results
from solvers.model.problem import Machine, Problem
from tests.builders import lot
from tests.plans import at, on_paper


@pytest.mark.parametrize(
    ("finish", "dates", "status", "lateness", "slack"),
    [
        (100, {}, "no due date", 0, None),
        (100, {"due": 580}, "on time", 0, 480),
        (100, {"due": 579}, "at risk", 0, 479),
        (100, {"due": 100}, "at risk", 0, 0),
        (10_000, {"due": 11_000}, "on time", 0, 1000),
        (10_000, {"due": 10_999}, "at risk", 0, 999),
        (100, {"due": 99, "deadline": 100}, "late", 1, -1),
        (100, {"deadline": 90}, "missed deadline", 10, -10),
        (100, {"due": 900, "deadline": 90}, "missed deadline", 0, -10),
    ],
)
def test_status(finish, dates, status, lateness, slack):
    row = OrderResult(lot("a", {"M": 1}, **dates), 0, 0, finish)
    assert (row.status, row.lateness, row.slack) == (status, lateness, slack)


def test_the_worst_come_first():
    dates = {"free": {}, "fine": {"due": 900}, "late": {"due": 9}, "later": {"due": 1}, "firm": {"deadline": 9}}
    problem = Problem(tuple(map(Machine, dates)), tuple(lot(name, {name: 10}, **own) for name, own in dates.items()))
    schedule = on_paper(problem, *(at(f"{name}.0", name, (0, 10)) for name in dates))
    assert [row.job.id for row in order_results(problem, schedule)] == ["firm", "later", "late", "fine", "free"]
