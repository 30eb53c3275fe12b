"""Stock with expiry dates keeps them through counts and the archive, and is neither lost nor counted twice."""

from collections import Counter

import pytest

from orchestrator.inputs.load import load_source
from solvers.checker import stock_use
from solvers.errors import InputError
from solvers.model.problem import Job, Machine, Material, Operation, Problem, Receipt
from tests.orchestrator.workflows.replan.helpers import replanned, solved, times
from tests.plant_files import PLANT, folder

DAY = 24 * 60
# An order takes 10 on each of the days 0, 1, 2 and 25. The dates are the ends of the days 20 and 40.
TABLES = {
    "orders": "order,product,release\n0,A,\n1,A,2027-01-12\n2,A,2027-01-13\n25,A,2027-02-05\n",
    "bill_of_materials": "product,material,quantity\nA,api,10\n",
    "stock": "material,quantity,expires\napi,15,2027-01-30\napi,7,\n",
    "receipts": "material,date,quantity,expires\napi,2027-01-12,30,2027-02-19\n",
}
COUNT = "material,quantity,expires\nAPI,12,2027-01-30\napi,20,2027-02-19\napi,3,\n"


@pytest.fixture(params=["tables", "problem"])
def plan(request, tmp_path):
    plant = folder(tmp_path / "plant", **TABLES)
    solved(plant if request.param == "tables" else load_source(plant).problem, tmp_path / "plan")
    return tmp_path / "plan"


def free(plan):
    """What the plan takes to be in the warehouse, by the day on which it expires."""
    past = {run.id: run for run in plan.problem.history.operations}
    use = stock_use(plan.problem, past)["api"]
    left = Counter()
    for lot, amount in zip(use.lots, use.left, strict=True):
        left[lot.expires and lot.expires // DAY] += amount / 10**6
    return dict(+left)


def test_the_archive_keeps_what_is_left_of_each_lot(plan):
    for day in (3, 8, 9, 12, 13):
        new = replanned(plan, day * DAY + 600)
        assert free(new) == {40: 15, None: 7}
    assert new.told.archive.orders == 3
    assert free(replanned(plan, 14 * DAY, plant=plan.with_name("plant"))) == {40: 15, None: 7}


def test_earlier_runs_take_nothing_from_a_count_and_later_ones_what_expires_first(plan):
    for _ in range(2):
        assert free(replanned(plan, DAY + 600, stock=COUNT)) == {20: 12, 40: 20, None: 3}
    for day in (3, 9, 12, 13):
        assert free(replanned(plan, day * DAY)) == {20: 2, 40: 20, None: 3}
    assert free(replanned(plan, 14 * DAY, plant=plan.with_name("plant"))) == {20: 2, 40: 20, None: 3}


def test_tables_with_a_later_start_have_the_dated_stock_of_that_start(plan, tmp_path):
    settings = PLANT["settings"].replace("01-11", "01-13")
    later = folder(tmp_path / "later", **TABLES | {"stock": COUNT}, settings=settings)
    for day in (3, 4, 12, 13):
        assert free(replanned(plan, day * DAY, plant=later)) == {20: 2, 40: 20, None: 3}


def test_an_order_whose_counted_stock_will_have_expired_is_postponed(plan):
    new = replanned(plan, 3 * DAY, stock="material,quantity,expires\napi,50,2027-01-30\n")
    assert [(entry.job.id, entry.reason) for entry in new.problem.postponed] == [("25", "the api will have expired")]


def late_lot(tmp_path):
    steps = Operation("mix", {"m": 50}), Operation("coat", {"n": 10}, ("mix",), materials={"film": 1})
    film = Material("film", receipts=(Receipt(0, 1, 100), Receipt(500, 1)))
    solved(Problem((Machine("m"), Machine("n")), (Job("a", steps),), materials=(film,)), tmp_path)


def test_a_late_lot_waits_for_fresh_stock(tmp_path):
    late_lot(tmp_path)
    assert times(replanned(tmp_path, 130, actuals="operation,end\nmix,120\n"))["coat"][1] == 500


def test_a_plan_with_no_dates_refuses_an_expiry_date(tmp_path):
    late_lot(tmp_path)
    with pytest.raises(InputError, match="this plan has no dates"):
        replanned(tmp_path, 10, stock="material,quantity,expires\nfilm,1,2027-01-30\n")
