"""Stock that expires costs the orders that it cannot serve, and never the plan."""

import pytest
from msgspec.structs import replace

from orchestrator import api
from orchestrator.planning.expired_stock import within_stock
from orchestrator.planning.options import Options
from orchestrator.planning.planner import Planner
from orchestrator.planning.progress import Progress
from orchestrator.reports.shortages import shortages_text
from solvers.analysis.shortages import supplied
from solvers.errors import InputError
from solvers.model.problem import History, Job, Machine, Material, Operation, Problem, Receipt
from solvers.preprocessing.postponed import take_in
from tests.builders import lot
from tests.plans import at
from tests.random_rules import random_mixture

EXPIRED = "the api will have expired"


def order(name, takes=1, **fields):
    return Job(name, (Operation(f"{name}.0", {"m": 100}, materials={"api": takes}),), **fields)


def plant(*jobs, receipts=(Receipt(0, 10, expires=250),), **fields):  # noqa: B008 (it is frozen)
    return Problem((Machine("m"),), jobs, materials=(Material("api", 0, receipts),), **fields)


def reasons(problem):
    return {entry.job.id: entry.reason for entry in problem.postponed}


def test_an_order_that_cannot_start_in_time_even_alone_is_postponed_before_the_search():
    first, second = lot("chain", {"m": 250}, {"m": 10}).operations
    chain = Job("chain", (first, replace(second, materials={"api": 1})))
    problem = supplied(plant(order("just", release=249), order("after", release=250), chain, order("large", 11)))
    assert reasons(problem) == {"after": EXPIRED, "chain": EXPIRED, "large": "there is not enough api"}
    assert supplied(problem) is problem


def test_receipts_that_are_never_there_together_do_not_add_up():
    receipts = Receipt(0, 1, expires=100), Receipt(100, 1)
    assert reasons(supplied(plant(order("a", 2), receipts=receipts))) == {"a": EXPIRED}


def test_an_early_order_leaves_the_lasting_stock_to_a_later_one():
    jobs = order("early", priority=3), order("late", release=900, priority=2), order("later", release=900)
    assert reasons(supplied(plant(*jobs, receipts=(Receipt(0, 1), Receipt(0, 2, expires=250))))) == {"later": EXPIRED}


def test_the_past_has_taken_what_expires_first():
    receipts = Receipt(0, 1), Receipt(0, 1, expires=250)
    history = History(300, (at("done.0", "m", (0, 100)),))
    assert reasons(supplied(plant(order("done"), order("open"), receipts=receipts, history=history))) == {}


QUEUE = plant(*(order(f"L{n}", priority=n, due=100 * n) for n in range(1, 6)), lot("other", {"m": 10}, due=900))


@pytest.mark.parametrize("options", [{"strategy": "edd"}, {"iterations": 1}])
def test_a_queue_that_outlasts_the_stock_costs_its_least_important_orders(broker, tmp_path, options):
    plan = api.solve(QUEUE, broker=broker, out=tmp_path, **options)
    assert reasons(plan.problem) == {"L1": EXPIRED, "L2": EXPIRED}
    assert api.check(plan.problem, plan.schedule) == []
    assert "api: 2 short from minute 250, when 7 expires unused" in shortages_text(plan.shortages, None)


def test_no_order_is_postponed_if_a_plan_for_all_is_found(broker):
    problem = plant(lot("urgent", {"m": 300}, due=300), order("a", due=900), order("b", due=900))
    for options in ({"strategy": "edd"}, {"iterations": 1}):
        assert not api.solve(problem, broker=broker, **options).problem.postponed


def test_under_a_horizon_the_reason_names_the_stock(broker):
    plan = api.solve(QUEUE, horizon=2000, strategy="edd", broker=broker)
    assert reasons(plan.problem) == dict.fromkeys(
        ("L1", "L2"), "no room was found by minute 2000, or before the api expires"
    )


def test_whatever_expires_a_plan_is_made_and_no_order_is_lost():
    def listed(problem):
        return within_stock(Planner(problem, Options(strategy="edd"), Progress())).finish()

    postponing = 0
    for seed in range(60):
        problem = random_mixture(seed, ("expiry", "loads", "rooms", "lags", "maintenance"), jobs=(3, 6))
        if not problem.materials:
            continue
        try:
            listed(problem)
        except InputError:
            continue
        (enzyme,) = problem.materials
        problem = replace(problem, materials=(replace(enzyme, receipts=enzyme.receipts[:-1]),))
        plan = listed(problem)
        assert sorted(take_in(plan.problem).jobs, key=problem.jobs.index) == list(problem.jobs)
        postponing += any("expired" in reason for reason in reasons(plan.problem).values())
    assert postponing > 5


def test_a_wait_for_fresh_stock_is_a_shortage():
    problem = plant(order("a", release=300, due=400), receipts=(Receipt(0, 10, expires=250), Receipt(900, 1)))
    (shortage,) = Planner(problem, Options(strategy="edd"), Progress()).finish().shortages
    assert shortage[:5] == ("api", 300, 900, 1, ("a",))
