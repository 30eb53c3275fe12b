"""`explain` of an order that the plan leaves out."""

import pytest
from msgspec.structs import replace

from orchestrator import api
from solvers.errors import InputError
from solvers.model.problem import Job, Machine, Material, Operation, Problem
from solvers.preprocessing.postponed import postpone
from tests.builders import lot
from tests.orchestrator.workflows.replan.helpers import solved

PLANT = Problem((Machine("line"),), (lot("A", {"line": 600}),), start="2027-03-01T06:00+01:00", time_zone="Europe/Rome")


def answer(tmp_path, problem, order):
    plan = solved(problem, tmp_path)
    result = api.explain(tmp_path, order)
    assert result == api.explain(plan, order)
    return result, " ".join(result.text.split())


@pytest.mark.parametrize(("minutes", "advice"), [(600, "can use its machines: A."), (800, "Only a later horizon")])
def test_an_order_beyond_the_horizon(tmp_path, minutes, advice):
    problem = replace(PLANT, jobs=(*PLANT.jobs, lot("B", {"line": minutes}, deadline=660)))
    result, text = answer(tmp_path, postpone(problem, {"B": "no room was found"}, 720), "B")
    assert (result.status, result.explanation, result.postponed.until) == ("postponed", None, 720)
    assert text.startswith("Order B is postponed: no room was found. It misses its deadline (2027-03-01 17:00).")
    assert advice in text


def test_a_pack_whose_bulk_lacks_a_material(tmp_path):
    bulk = Job("bulk", (Operation("bulk.0", {"line": 5}, materials={"lactose": 5}),))
    pack = Job("pack", (Operation("pack.0", {"line": 5}, after=("bulk.0",)),), due=600)
    _, text = answer(
        tmp_path, replace(PLANT, jobs=(*PLANT.jobs, bulk, pack), materials=(Material("lactose", 2),)), "pack"
    )
    assert "bulk is postponed: there is not enough lactose." in text
    assert "lactose is 3 short from 2027-03-01 06:00, and no receipt covers it." in text
    with pytest.raises(InputError, match="did you mean 'pack'"):
        api.explain(tmp_path, "pack.0")


def test_a_cancelled_order(tmp_path):
    result, text = answer(tmp_path, replace(PLANT, jobs=(*PLANT.jobs, lot("B", {"line": 5}, status="cancelled"))), "B")
    assert (result.status, text) == ("cancelled", "Order B is cancelled, so no more of it is planned.")
