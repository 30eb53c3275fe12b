"""Stock as of today: neither what was used before it nor what was received counts twice."""

import pytest
from msgspec.structs import replace

from orchestrator.inputs.problem_file import encode_problem
from orchestrator.workflows.replan.prepare import ReplanRequest, prepare
from solvers.errors import InputError
from solvers.model.problem import Job, Machine, Material, Operation, Problem, Receipt
from tests.orchestrator.workflows.replan.helpers import notices, replanned, solved, times
from tests.plant_files import PLANT, folder

DAY = 24 * 60
# Order n is released on day n, and takes 10 as it starts. Ten more come on day 1, and on day 30.
TABLES = {
    "orders": "order,product,release\n" + "".join(f"{day},A,2027-01-{11 + day}\n" for day in range(6)),
    "bill_of_materials": "product,material,quantity,unit\nA,api,10,kg\nA,foil,0,\n",
    "stock": "material,quantity\napi,50\nfoil,1\n",
    "receipts": "material,date,quantity\napi,2027-01-12,10\napi,2027-02-10,10\n",
}


@pytest.fixture
def plan(tmp_path):
    solved(folder(tmp_path / "plant", **TABLES), tmp_path / "plan")
    return tmp_path / "plan"


def stock(api):
    return f"material,quantity\nAPI,{api}\nfoil,1\n"


def from_day(path, day, **tables):
    return folder(path, **TABLES | tables, settings=PLANT["settings"].replace("01-11", f"01-{11 + day}"))


def free(plan):
    """What the plan takes to be in the warehouse now."""
    api = plan.problem.materials[0]
    now = plan.problem.history.now
    started = {run.id for run in plan.problem.history.operations if run.start < now}
    taken = sum(op.materials.get(api.id, 0) for _, op in plan.problem.operations() if op.id in started)
    return api.stock + sum(receipt.quantity for receipt in api.receipts if receipt.at < now) - taken


def test_the_stock_of_today_serves_just_the_open_orders_that_it_covers(plan):
    new = replanned(plan, 3 * DAY, stock=stock(10))
    assert free(new) == 10
    assert [times(new)[f"{order}.mix"][1] // DAY for order in "01234"] == [0, 1, 2, 3, 30]
    assert [entry.job.id for entry in new.problem.postponed] == ["5"]
    assert "include the receipts before it: api of 2027-01-12 00:00." in notices(new)


def test_tables_with_a_later_start_have_the_stock_of_that_start(plan, tmp_path):
    later = from_day(tmp_path / "later", 2, stock=stock(25))
    assert free(replanned(plan, 3 * DAY, plant=later)) == 15
    assert free(replanned(plan, 4 * DAY, plant=later)) == 5


def test_past_use_counts_when_new_tables_spell_a_material_otherwise(plan, tmp_path):
    later = from_day(tmp_path / "later", 2, stock=stock(25), receipts=None)
    assert free(replanned(plan, 3 * DAY, plant=later)) == 15


def test_a_count_lasts_and_outranks_older_tables(plan, tmp_path, capsys):
    replanned(plan, 3 * DAY, stock=stock(35))
    assert free(replanned(plan, 4 * DAY)) == 25
    assert free(replanned(plan, 5 * DAY, plant=tmp_path / "plant")) == 15
    assert "its stock is not used, as the plan has that of 2027-01-14 00:00" in capsys.readouterr().out


def test_a_step_that_had_not_started_after_all_takes_from_the_count(plan):
    replanned(plan, 3 * DAY, stock=stock(35))
    actuals = "order,step,status\n2,mix,not started\n"
    assert free(replanned(plan, 3 * DAY, actuals=actuals)) == 35
    assert free(replanned(plan, 3 * DAY + 100)) == 15


def test_a_step_that_ran_early_is_in_the_count(plan):
    actuals = f"order,step,start,end\n5,mix,{DAY + 500},{DAY + 530}\n"
    new = replanned(plan, 3 * DAY, stock=stock(0), actuals=actuals)
    assert free(new) == 0
    assert [times(new)[f"{order}.mix"][1] // DAY for order in "0125"] == [0, 1, 2, 1]


@pytest.mark.parametrize(("day", "api", "left"), [(0, 70, 20), (3, 35, 5), (13, 7, 7)])
def test_archived_orders_count_once_whatever_the_start_of_the_tables(plan, tmp_path, day, api, left):
    replanned(plan, 12 * DAY)
    assert replanned(plan, 13 * DAY).told.archive.orders == 5
    later = from_day(tmp_path / "later", day, stock=stock(api))
    for now in (14, 15):
        assert free(replanned(plan, now * DAY, plant=later)) == left
    assert free(replanned(plan, 31 * DAY)) == left + 10


def test_an_old_run_keeps_its_material_when_later_ones_are_archived(tmp_path):
    orders = TABLES["orders"].replace("release", "release,needs") + "late,A,2027-03-01,0\n"
    orders = "".join(line + "," * (3 - line.count(",")) + "\n" for line in orders.splitlines())
    receipts = "material,date,quantity\napi,2027-01-12,60\n"
    plant = folder(tmp_path / "plant", **TABLES | {"orders": orders, "stock": stock(10), "receipts": receipts})
    solved(plant, tmp_path)
    replanned(tmp_path, 12 * DAY)
    assert replanned(tmp_path, 13 * DAY).told.archive.orders == 5
    new = replanned(tmp_path, 13 * DAY, plant=plant)
    assert (times(new)["0.mix"][1], free(new)) == (0, 10)


def test_a_receipt_pays_for_what_was_taken_without_being_there(plan):
    rows = "".join(f"{day},mix,{day * DAY},{day * DAY + 30}\n" for day in range(6))
    poor = folder(plan.parent / "poor", **TABLES | {"stock": stock(44)})
    replanned(plan, 12 * DAY, plant=poor, actuals="order,step,start,end\n" + rows)
    replanned(plan, 13 * DAY)
    assert free(replanned(plan, 31 * DAY)) == 4


def test_a_plan_from_a_problem_file_takes_a_count_and_an_edited_copy_of_itself(tmp_path):
    jobs = tuple(
        Job(str(n), (Operation(f"{n}.0", {"m": 9}, materials={"api": 10}),), release=n * 5 * DAY) for n in range(5)
    )
    problem = Problem((Machine("m"),), jobs, materials=(Material("api", 50, (Receipt(DAY, 5),)),))
    solved(problem, tmp_path)
    counted = replanned(tmp_path, 6 * DAY, stock=stock(33))
    assert free(counted) == 33
    (tmp_path / "old.json").write_bytes(encode_problem(counted.problem))
    rolled = replanned(tmp_path, 16 * DAY)
    assert (rolled.told.archive.orders, free(rolled)) == (2, 13)
    (api,) = rolled.problem.materials
    (tmp_path / "new.json").write_bytes(
        encode_problem(replace(rolled.problem, materials=(replace(api, stock=api.stock + 1),)))
    )
    assert free(replanned(tmp_path, 17 * DAY, plant=tmp_path / "new.json")) == 14
    assert free(replanned(tmp_path, 18 * DAY, plant=tmp_path / "old.json")) == 13


def test_a_material_that_the_count_lacks_is_named(plan, capsys):
    assert free(replanned(plan, 3 * DAY, stock="material,quantity\nfoil,1\napii,4\n")) == 0
    assert "lists no api (is 'apii' meant?), so none is taken to be in stock" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("material,quantity,unit\napi,4,g\n", "units are not converted"),
        ("material,quantity\nsalt,4\n", "has none of the plant's materials, which are api, foil"),
        ("material,quantity\napi,-4\n", "given-stock.csv, row 2, column quantity"),
    ],
)
def test_a_wrong_count_is_refused(plan, table, message):
    with pytest.raises(InputError, match=message):
        replanned(plan, DAY, stock=table)


def test_a_count_for_a_plant_with_no_materials_is_refused(tmp_path):
    solved(folder(tmp_path / "plant"), tmp_path)
    with pytest.raises(InputError, match="no step of this plant takes a material"):
        prepare(ReplanRequest(tmp_path, "5", stock=tmp_path / "stock.csv"), print)


def test_the_last_family_of_later_tables_does_not_rewrite_the_past(tmp_path, capsys):
    machines = "machine,department,major_clean,last_family\nmixer,make,60,{}\npress1,make,0,\n"
    solved(folder(tmp_path / "plant", **TABLES, machines=machines.format("")), tmp_path)
    new = replanned(tmp_path, 2 * DAY, plant=from_day(tmp_path / "later", 2, machines=machines.format("Z")))
    assert new.problem.machines[0].last_family is None
    assert "by the plan, 'mixer' last ran 'A'" in capsys.readouterr().out
