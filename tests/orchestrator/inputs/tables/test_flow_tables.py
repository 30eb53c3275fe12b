"""Stock, receipts, bills, buffers, pins and blocking, from the tables to the problem."""

import pytest
from msgspec.structs import replace

from orchestrator.inputs.load import load_source
from orchestrator.inputs.tables.build import build_problem
from solvers.model.materials import Supply, units
from solvers.model.problem import Buffer, Material, Receipt
from tests.plant_files import PLANT, folder, loaded, mistakes, steps, workbook
from tests.solvers.kernel.test_constraints import best, times

TWO_ROOMS = "machine,department\nmixer,dispensing\npress1,making\n"
DAYS = "calendar,days,from,to\nday,Mon-Fri,06:00,14:00\nlate,Mon-Fri,14:00,22:00\n"
BY_DAY = "machine,department,calendar\nmixer,dispensing,day\npress1,making,day\n"
STOCK, BILL = "material,quantity\napi,5\n", "product,material,quantity\nA,api,2\n"
ASSEMBLY = "product,step,machines,minutes,after\nA,wet,mixer,5,-\nA,dry,mixer,5,-\nA,press,press1,5,wet|dry\n"


def test_materials_add_up_and_go_to_their_steps(tmp_path):
    source = loaded(
        tmp_path,
        orders="order,product,quantity\n007,A,1000\n",
        stock="Material;On hand;Unit\nAPI;1,5;kg\nAPI;2;KG\nfoil;0;m\nunused;9;\n",
        receipts="material,date,qty\nfoil,2027-01-12,40\n",
        BOM="product,material,quantity,per_unit,step\nA,api,0.5,0.0001,\nA,foil,,0.03,Press\n",
    )
    assert source.problem.materials == (Material("API", 3.5), Material("foil", 0, (Receipt(1440, 40),)))
    assert [op.materials for op in steps(source.problem).values()] == [{"API": 0.6}, {"foil": 30}]
    assert source.warnings == ()


def test_buffers_pins_rules_and_objectives_in_a_workbook(tmp_path):
    tables = {
        **PLANT,
        "settings": PLANT["settings"] + "objectives,Late orders | setup time\n",
        "machines": "machine,department,no buffer,setup in one shift\nmixer,dispensing,yes,\npress1,making,,x\n",
        "Buffers": "from,to,limit,transport\nDispensing,making,2,0:45\n",
        "Pins": "order,step,machine,start\n007,press,press1,2027-01-11 05:00\n",
        "Bill of materials": BILL,
        "Stock": STOCK,
    }
    problem = load_source(workbook(tmp_path / "plant.xlsx", **tables)).problem
    assert (problem.buffers, problem.objectives) == (
        (Buffer("dispensing", "making", 2, 45),),
        ("late_jobs", "setup_time"),
    )
    assert [(m.no_buffer, m.setup_in_one_shift) for m in problem.machines] == [(True, False), (False, True)]
    press = steps(problem)["007.press"]
    assert (press.pinned_machine, press.pinned_start, problem.materials) == ("press1", 300, (Material("api", 5),))


def test_supplies_that_may_not_be_meant_get_a_warning(tmp_path):
    receipts = "material,date,quantity\napi,2027-01-04,1\napo,2027-02-01,1\n"
    said = "\n".join(loaded(tmp_path, stock="material,quantity\napis,5\n", receipts=receipts, bom=BILL).warnings)
    for words in ("row 2, column date: is before the plan starts", "no bill of materials has 'apo'", "is 'apis' meant"):
        assert words in said


def pin(row):
    return {"pins": f"order,step,machine,start\n{row}\n", "calendars": DAYS, "machines": BY_DAY}


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        ({"stock": "material,quantity\napis,5\n", "bom": BILL}, "neither the stock nor the receipts have 'api'; did"),
        ({"stock": STOCK, "bom": "product,material,quantity,per_unit\nA,api,,2\n"}, "column quantity: is needed"),
        ({"stock": STOCK, "bom": "product,material,quantity,step\nA,api,1,pres\n"}, "unknown step 'pres'"),
        (
            {"stock": "material,quantity,unit\napi,5,kg\n", "bom": "product,material,quantity,unit\nA,api,2,g\n"},
            "column unit: stock row 2 counts 'api' in 'kg'",
        ),
        ({"buffers": "from,to\nmake,mak\n"}, "unknown department 'mak'"),
        ({"buffers": "from,to\nmake,make\nmake,make\n"}, "row 2 has this way already"),
        ({"more_settings": "objectives,makespam\n"}, "'makespam' is unknown; did you mean 'makespan'?"),
        (pin("008,mix,mixer,"), "unknown order '008'"),
        (pin("007,mix,press1,"), "'press1' cannot do 'mix'"),
        (pin("007,mix,,"), "needs a machine, a start, or both"),
        (pin("007,mix,,2027-01-10 08:00"), "before the start of the plan"),
        (
            pin("007,mix,,2027-01-16 08:00"),
            "column start: '007.mix' is pinned to 2027-01-16 08:00, but 'mixer' is closed",
        ),
        (pin("007,mix,,2027-01-11 13:45"), "'mixer' stops before its 30 minutes are over"),
        (pin("007,press,,2027-01-11 06:29"), "its earlier steps allow no start before 2027-01-11 06:30"),
        (
            {**pin("007,mix,,2027-01-11 08:00"), "orders": "order,product,release\n007,A,2027-01-12\n"},
            "it is not released before 2027-01-12 00:00",
        ),
        (
            {**pin("1,mix,,2027-01-11 08:00\n2,mix,,2027-01-11 08:29"), "orders": "order,product\n1,A\n2,A\n"},
            "the pin of '1.mix' takes 'mixer' until 2027-01-11 08:30",
        ),
        (
            {"machines": TWO_ROOMS, "recipes": ASSEMBLY, "buffers": "from,to,limit\ndispensing,making,1\n"},
            "buffers.csv, row 2, column limit: '007.press' needs 2 lots at once",
        ),
        (
            {"machines": "machine,department,no_buffer\nmixer,a,yes\npress1,a,no\n", "recipes": ASSEMBLY},
            "machines.csv, row 2, column no_buffer: '007.press' needs 2 lots at once",
        ),
        (
            {
                "machines": "machine,department,major_clean,setup_crew,last_family,setup_in_one_shift\n"
                "mixer,a,500,1,Z,x\npress1,a\n",
                "workers": "worker,machines,calendar\nann,mixer,day\nbo,mixer,late\n",
                "calendars": DAYS,
            },
            "column setup_in_one_shift: the major clean of 'mixer' for family 'A' takes 500 minutes, but must stay "
            "within one shift, and the longest has 480",
        ),
    ],
)
def test_what_can_never_work_is_refused_at_its_row(tmp_path, tables, said):
    (mistake,) = mistakes(folder(tmp_path, **tables))
    assert said in mistake


def test_a_pin_outlives_its_order_when_the_orders_are_replaced(tmp_path):
    plant, export = folder(tmp_path / "plant", **pin("007,mix,mixer,")), tmp_path / "export.csv"
    export.write_text("order,product\n008,A\n")
    source = load_source(plant, export)
    assert "there is no order '007'" in source.warnings[0]
    assert build_problem(replace(load_source(plant).tables, orders=source.tables.orders)) == source.problem


@pytest.mark.parametrize(
    ("tables", "day"),
    [
        ({"receipts": "material,date,quantity\napi,2028-01-10,2\n", "bom": BILL}, 364),
        (pin("007,press,,2028-01-10 06:00"), 364),
        ({"buffers": "from,to,transport\ndispensing,making,363 d\n"}, 364),
    ],
)
def test_the_calendars_reach_past_receipts_pins_and_transport(tmp_path, tables, day):
    problem = loaded(tmp_path, **{"calendars": DAYS, "machines": BY_DAY, **tables}).problem
    assert times(best(problem, work=100))["007.press"][0] // 1440 == day


def test_the_calendars_allow_for_lots_that_go_one_at_a_time(tmp_path):
    problem = loaded(
        tmp_path,
        calendars=DAYS,
        machines="machine,department,calendar,no_buffer\nmixer,a,day,yes\npress1,a,day,no\n",
        recipes="product,step,machines,minutes,min_wait\nA,mix,mixer,10,\nA,press,press1,10,7 d\n",
        orders="order,product\n" + "".join(f"L{n},A\n" for n in range(20)),
    ).problem
    assert best(problem, work=100).kpis.makespan // (7 * 1440) == 20


@pytest.mark.parametrize(("take", "receipt", "receipts"), [(5 / 7, 5, 1), (1, 7 / 3, 3), (0.1, 0.7, 1)])
def test_stock_that_is_just_enough_is_enough(tmp_path, take, receipt, receipts):
    problem = loaded(
        tmp_path,
        orders="order,product\n" + "".join(f"{number},A\n" for number in range(7)),
        bom=f"product,material,quantity\nA,talc,{take}",
        receipts="material,date,quantity\n" + f"talc,2027-01-12,{receipt}\n" * receipts,
    ).problem
    taken = sum(units(step.materials.get("talc", 0)) for _, step in problem.operations())
    assert 0 <= Supply(problem.materials[0]).total - taken < 10
