"""The columns of cleaning limits, rooms, loads, maintenance and expiry."""

import pytest

from orchestrator.inputs.load import load_source
from solvers.model.limits import MAX_MINUTES
from solvers.model.problem import CampaignLimit, Maintenance, Receipt
from tests.plant_files import PLANT, folder, loaded, mistakes, steps, workbook

DAY = 1440
BILL = "product,material,quantity\nA,lactose,1"


def machines(header, mixer, press=""):
    return f"machine,department,{header}\nmixer,make,{mixer}\npress1,make,{press or ',' * header.count(',')}"


def test_the_limits_of_a_machine(tmp_path):
    header = "major_clean,max_dirty_hold (h),max_clean_hold,reclean,last_family,last_used,max_campaign_minutes,room"
    source = loaded(tmp_path, machines=machines(header, "90,72,7 d,0,A,2027-01-08 22:00,5 d,R1", ",,,,,,,r1"))
    mixer, press = source.problem.machines
    assert (mixer.max_dirty_hold, mixer.max_clean_hold, mixer.reclean) == (3 * DAY, 7 * DAY, 0)
    assert (mixer.last_used, mixer.campaign_began, mixer.max_campaign_minutes) == (-3000, -3000, 5 * DAY)
    assert (mixer.room, press.room, press.reclean, press.last_used) == ("R1", "R1", None, 0)


def test_campaign_limits_of_families_all_apply(tmp_path):
    limits = "machine,family,max_campaign,max_campaign_minutes\n*,a,4,2 d\nmixer,A,2,"
    mixer, press = loaded(tmp_path, campaign_limits=limits).problem.machines
    assert (mixer.campaign_limits, press.campaign_limits) == (
        {"A": CampaignLimit(2, 2880)},
        {"A": CampaignLimit(4, 2880)},
    )


def test_sizes_and_a_shared_vessel(tmp_path):
    recipes = "product,step,machines,minutes,size,size_per_unit,same_machine_as\n"
    recipes += "A,mix,mixer|press1,30,5,0.1,\nA,heat,mixer,60,,,MIX"
    problem = loaded(
        tmp_path, machines=machines("capacity", "300"), recipes=recipes, orders="order,product,quantity\n1,A,1003"
    ).problem
    assert [(op.size, op.same_machine_as) for op in steps(problem).values()] == [(105.3, None), (1, "1.mix")]
    assert problem.machines[0].capacity == 300


def test_maintenance_extends_the_calendars(tmp_path):
    problem = loaded(
        tmp_path,
        machines=machines("calendar", "days"),
        calendars="calendar,days,from,to\ndays,Mon-Fri,08:00,16:00",
        maintenance="id,machine,minutes,earliest,latest\ncalibration,Mixer,2 h,2027-12-06,2027-12-10",
    ).problem
    mixer = problem.machines[0]
    assert mixer.maintenance == (Maintenance("calibration", 120, latest=334 * DAY, earliest=329 * DAY),)
    assert mixer.closed[-1][1] == MAX_MINUTES
    assert mixer.closed[-1][0] > 334 * DAY


def test_stock_that_expires_is_a_receipt(tmp_path):
    source = loaded(
        tmp_path,
        bill_of_materials=BILL,
        stock="material,quantity,Expiry date\nlactose,5,\n"
        "lactose,7,2027-01-12\nlactose,9,2027-01-10\nlactose,1,9999-12-31",
        receipts="material,date,quantity,expires\nlactose,2027-01-12,3,2027-01-13 06:00",
    )
    (material,) = source.problem.materials
    assert (material.stock, material.receipts) == (6, (Receipt(0, 7, 2 * DAY), Receipt(DAY, 3, 2 * DAY + 360)))
    (warning,) = source.warnings
    assert "row 4, column Expiry date: is not after the start of the plan" in warning


def test_lots_that_are_running_in_one_oven_are_a_load(tmp_path):
    problem = loaded(
        tmp_path,
        machines=machines("capacity", "3"),
        orders="order,product\n1,A\n2,A",
        wip="order,step,remaining\n1,mix,10\n2,mix,20",
    ).problem
    assert {run.id: (run.end, run.leader) for run in problem.history.operations} == {
        "1.mix": (20, "2.mix"),
        "2.mix": (20, None),
    }


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"machines": machines("last_used", "2027-01-11 06:00")}, "row 2, column last_used: is after the start"),
        (
            {"machines": machines("last_family,last_used,campaign_began", "A,2027-01-05,2027-01-06")},
            "column campaign_began: is after last_used",
        ),
        ({"machines": machines("max_dirty_hld", "3 d")}, "did you mean 'max_dirty_hold'?"),
        ({"machines": machines("capacity", "0")}, "must be more than 0"),
        ({"campaign_limits": "machine,family,max_campaign\nmixer,A,"}, "give max_campaign"),
        (
            {"maintenance": "id,machine,minutes,earliest,latest\nx,mixer,2 d,2027-01-12,2027-01-12"},
            "row 2, column latest: must be at least the task's 2,880 minutes after 'earliest'",
        ),
        ({"maintenance": "machine,minutes,latest,crew\nmixer,5,2027-01-12,0"}, "the column 'id' is missing"),
        ({"maintenence": "id,machine,minutes,latest\nx,mixer,5,2027-01-12"}, "did you mean 'maintenance'?"),
        ({"maintenance": "id,machine,minutes,latst\nx,mixer,5,2027-01-12"}, "did you mean 'latest'?"),
        (
            {"recipes": "product,step,machines,minutes,same_machine_as\nA,mix,mixer,5,\nA,press,press1,5,mix"},
            "row 3, column same_machine_as: no machine can do all of 'mix', 'press'",
        ),
        (
            {
                "machines": machines("capacity", "10"),
                "recipes": "product,step,machines,minutes,size\nA,mix,mixer,5,6 kg",
            },
            "is not read as a size",
        ),
        (
            {"bom": BILL, "receipts": "material,date,quantity,expires\nlactose,2027-02-01,3,2027-01-20"},
            "column expires: must be later than 'date'",
        ),
    ],
)
def test_mistakes(tmp_path, tables, words):
    (mistake,) = mistakes(folder(tmp_path, **tables))
    assert words in mistake


@pytest.mark.parametrize(
    ("tables", "place"),
    [
        (
            {"machines": machines("capacity", "4"), "recipes": "product,step,machines,minutes,size\nA,mix,mixer,5,6"},
            "recipes.csv, row 2, column size: ",
        ),
        ({"lags": "product,step,after,from,to,max\nA,press,mix,start,end,80"}, "lags.csv, row 2: "),
        ({"maintenance": "id,machine,minutes,latest,crew\nx,mixer,5,2027-02-02,1"}, "maintenance.csv, row 2: "),
        (
            {
                "machines": machines("last_family,major_clean", "P,60"),
                "products": "product,colour\nA,white\nP,red",
                "changeover_rules": "machine,attribute,from,to,minutes,banned\nmixer,colour,*,*,5,\n*,colour,red,*,,x",
            },
            "changeover_rules.csv, row 3, column banned: ",
        ),
        (
            {
                "machines": machines("last_family", "P"),
                "changeovers": "machine,from_family,to_family,banned\nmixer,P,A,yes",
            },
            "changeovers.csv, row 2, column banned: ",
        ),
        (
            {
                "machines": machines("setup_crew,major_clean,max_dirty_hold", "1,60,1 d"),
            },
            "machines.csv, row 2, column max_dirty_hold: ",
        ),
    ],
)
def test_a_limit_that_can_never_be_kept_is_refused_with_its_row(tmp_path, tables, place):
    (mistake,) = mistakes(folder(tmp_path, **tables))
    assert mistake.startswith(place)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"machines": machines("major_clean,max_dirty_hold", "60,3")}, "is read as 3 minutes"),
        ({"machines": machines("reclean", "30")}, "there is no max_clean_hold"),
        ({"machines": machines("room", "n/a")}, "is read as no room"),
        ({"maintenance": "id,machine,minutes,latest\nx,mixer,5,2027-01-02"}, "planned as overdue"),
    ],
)
def test_warnings(tmp_path, tables, words):
    (warning,) = loaded(tmp_path, **tables).warnings
    assert words in warning


@pytest.mark.parametrize(
    "own",
    [
        {"machines": machines("Capacity", "300", "1200")},
        {"machines": machines("Capacity", "300 kg", "8 t/h")},
        {"machines": machines("Clean,Rooms,Last user", "yes,2,ana")},
        {"recipes": "product,step,machines,minutes,Size\nA,mix,mixer,30,10 mm\nA,press,press1,60,"},
        {"Maintenance": "machine,task,from,to\nmixer,oil,2027-01-11,2027-01-12"},
        {"Products": "product,description\nA,tablets\nA,again\n,none"},
        {"Flags": "name,value\na,b"},
    ],
)
def test_columns_and_sheets_of_the_plant_s_own_change_nothing(tmp_path, own):
    plain = load_source(workbook(tmp_path / "plant.xlsx", **PLANT)).problem
    source = load_source(workbook(tmp_path / "plant.xlsx", **PLANT | own))
    assert (source.problem, len(source.warnings)) == (plain, 1)


@pytest.mark.parametrize(
    ("share", "orders", "words"),
    [
        ("97%", ["P1,B1,30", "P2,B1,18.5"], None),
        (
            "0.97",
            ["P1,B1,30", "P2,B1,19"],
            "row 2, column quantity: the yield of 'B1' is 97, but 98 goes into 'P1', 'P2'",
        ),
        ("97", ["P1,B1|B2,90"], None),
        ("", ["P1,B1|B2,90", "P2,B2,20"], "the yield of 'B1', 'B2' is 200, but 220 goes into 'P1', 'P2': 20 short"),
        ("", ["P1,B1|B2,10", "P2,B2,60"], "row 3, column quantity: the yield of 'B2' is 100, but 120 goes into 'P2'"),
    ],
)
def test_a_yield_that_falls_short(tmp_path, share, orders, words):
    source = loaded(
        tmp_path,
        recipes="product,step,machines,minutes\nbulk,mix,mixer,5\npack,pack,press1,5",
        products=f"product,yield,bulk_per_unit\nbulk,{share},\npack,,2",
        orders="order,needs,quantity,product\nB1,,100,bulk\nB2,,100,bulk\n"
        + "".join(f"{row},pack\n" for row in orders),
    )
    assert [words in warning for warning in source.warnings] == ([True] if words else [])


def test_a_yield_alone_counts_a_unit_for_a_unit(tmp_path):
    orders = "order,product,quantity,needs\nB,A,100,\nP,A,95,B"
    (warning,) = loaded(tmp_path, products="product,yield\nA,90%", orders=orders).warnings
    assert "the yield of 'B' is 90, but 95 goes into 'P'" in warning


def test_with_no_rules_a_last_family_with_brackets_is_just_another_family(tmp_path):
    changeovers = "machine,from_family,to_family,minutes\nmixer,A,A,60"
    own = machines("minor_clean,major_clean,max_campaign,last_family", "5,60,2,A (old)")
    mixer = loaded(tmp_path, machines=own, changeovers=changeovers).problem.machines[0]
    assert (mixer.last_family, mixer.changeovers) == ("A (old)", {"A": {"A": 60}})
