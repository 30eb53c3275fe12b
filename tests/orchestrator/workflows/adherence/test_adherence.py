"""Plan against actual, worked out on paper."""

import csv
import math
from random import Random

import pytest
from click.testing import CliRunner

from orchestrator.cli.main import main
from orchestrator.inputs.load import load_source
from orchestrator.workflows.adherence.biases import biases, corrections
from orchestrator.workflows.adherence.runs import RecipeKey, ReportedRun
from orchestrator.workflows.adherence.statistics import t_p_value
from tests.orchestrator.workflows.replan.helpers import replanned, solved
from tests.plant_files import folder, steps


def timed(product, machine, *minutes):
    """Runs whose recipe says 100 minutes."""
    return [ReportedRun("", RecipeKey(product, "step", machine), None, None, 0, 0, 100, one) for one in minutes]


def systematic(runs):
    return {(bias.scope, bias.name) for bias in biases(runs) if bias.verdict == "systematic"}


@pytest.mark.parametrize(("t", "freedom"), [(12.706, 1), (4.303, 2), (3.182, 3), (2.228, 10), (2.040, 31)])
def test_the_five_percent_points_of_students_t(t, freedom):
    assert t_p_value(t, freedom) == pytest.approx(0.05, abs=1e-4)


@pytest.mark.parametrize(
    ("minutes", "verdict"),
    [
        ((118, 120, 122, 121), "systematic"),
        ((118, 120, 122, 121, 20), "systematic"),  # one slip of the pen hides nothing
        ((100, 99, 101, 100, 400), "as in the recipe"),  # and one jam proves nothing
        ((103,) * 30, "as in the recipe"),
        ((70, 160, 95, 150), "not proven"),
        ((150, 150), "too few runs"),
    ],
)
def test_verdicts(minutes, verdict):
    assert [bias.verdict for bias in biases(timed("A", "m", *minutes))] == [verdict]


def test_a_slow_machine_is_not_blamed_on_its_products():
    runs = [run for p in "ABC" for run in timed(p, "slow", 128, 132) + timed(p, "fine", 99, 101)]
    assert systematic(runs) == {("machine", "slow")}
    assert [(*one.recipe[::2], one.proposed) for one in corrections(runs, biases(runs))] == [
        (product, "slow", 130) for product in "ABC"
    ]


def test_a_slow_product_is_not_blamed_on_its_machine():
    assert systematic(timed("A", "m", *[130] * 12) + timed("B", "m", 100, 100)) == {("recipe", "A, step on m")}


def test_a_few_runs_are_enough_in_a_plant_whose_times_are_steady():
    steady = [run for number in range(40) for run in timed(f"P{number}", f"m{number}", 95, 100, 105)]
    assert systematic(steady + timed("A", "m", 124, 130, 137)) == {("recipe", "A, step on m")}


def test_noise_is_seldom_a_finding_and_a_real_bias_mostly_is():
    def month(seed, factor):
        random = Random(seed)
        cells = ((p, m, factor if (p, m) == ("A", "m") else 1) for p in "ABCD" for m in "mnop")
        noisy = ((p, m, [round(100 * f * math.exp(random.gauss(0, 0.1))) for _ in range(8)]) for p, m, f in cells)
        return systematic([run for p, m, minutes in noisy for run in timed(p, m, *minutes)])

    assert sum(bool(month(seed, 1)) for seed in range(100)) <= 10
    assert sum(("recipe", "A, step on m") in month(seed, 1.4) for seed in range(50)) >= 40


@pytest.fixture
def plant(tmp_path):
    """Open 08:00 to 12:00. Four lots are mixed for 100 minutes each: from Monday 08:00, 09:40, 11:20, Tuesday 09:00."""
    return folder(
        tmp_path / "plant",
        calendars="calendar,days,from,to\nday,Mon-Fri,08:00,12:00\n",
        machines="machine,department,calendar,resumable\nmixer,make,day,yes\nspare,make,day,yes\npress1,make,,\n",
        recipes="product,step,machines,minutes,minutes_per_unit,after,site\nA,mix,mixer,50,0.5,@input,=x\n"
        "A,press,press1|spare,10,,,\n",
        orders="order,product,quantity\n" + "".join(f"{n},A,100\n" for n in range(1, 5)),
    )


def adherence(plan, actuals):
    (plan.parent / "actuals.csv").write_text("order,step,machine,start,end,stopped\n" + actuals)
    result = CliRunner().invoke(main, ["adherence", str(plan), "--actuals", str(plan.parent / "actuals.csv")])
    assert result.exit_code == 0, result.output
    with (plan / "adherence.csv").open(encoding="utf-8-sig") as file:
        return result.output, {row["operation"]: row for row in csv.DictReader(file)}


def test_working_minutes_lead_to_recipes_that_can_be_planned_with(plant, tmp_path):
    solved(plant, plan := tmp_path / "plan")
    actuals = (
        "1,mix,,2027-01-11 08:00,2027-01-11 10:00\n"
        "2,mix,,2027-01-11 10:00,2027-01-11 12:20,20\n"  # into overtime, with a stop
        "3,mix,,2027-01-12 11:00,2027-01-13 09:00\n"  # over a night
        "4,mix,,2027-01-13 09:00,2027-01-13 23:00\n"  # booked late, perhaps
        "9,mix,,2027-01-13 09:00,2027-01-13 10:00\n"
    ) + "".join(f"{n},press,spare,2027-01-14 09:{n}0,2027-01-14 09:{n}5\n" for n in range(1, 5))
    text, rows = adherence(plan, actuals)
    assert [rows[f"{n}.mix"]["worked_minutes"] for n in range(1, 5)] == ["120", "120", "120", ""]
    assert (rows["3.mix"]["start_shift"], rows["3.mix"]["start_shift_working"]) == ("1420", "220")
    assert "'9' is not in the plan" in text
    assert "2 recipe times need correcting" in (plan / "adherence.html").read_text()

    (plant / "recipes.csv").unlink()
    (plant / "recipes.xlsx").write_bytes((plan / "proposed-recipes.xlsx").read_bytes())
    corrected = load_source(plant)
    mix, press = (steps(corrected.problem)[name] for name in ("1.mix", "1.press"))
    assert (mix.times, press.times, press.after) == ({"mixer": 120}, {"press1": 10, "spare": 5}, ("1.mix",))
    assert corrected.tables.recipes[0].notes == {"site": "=x"}

    replanned(plan, "2027-01-15", plant=plant)
    assert "No time is shown to be systematically off" in adherence(plan, actuals)[0]
    assert not (plan / "proposed-recipes.xlsx").exists()


def test_only_the_longest_lot_of_a_load_is_timed(tmp_path):
    plant = folder(
        tmp_path / "plant",
        machines="machine,department,capacity\noven,make,2\n",
        recipes="product,step,machines,minutes,family\nA,dry,oven,200,F\nB,dry,oven,100,F\n",
        orders="order,product\na,A\nb,B\nc,B\n",
    )
    solved(plant, tmp_path / "plan")
    _, rows = adherence(tmp_path / "plan", "a,dry,oven,0,200,\nb,dry,oven,2,201,\nc,dry,oven,199,299,\n")
    assert {name: row["worked_minutes"] for name, row in rows.items()} == {"a.dry": "200", "b.dry": "", "c.dry": "100"}
    assert rows["b.dry"]["note"] == "it shared the load of a.dry"


def test_a_step_with_no_machine_goes_by_its_name_and_gets_a_proposal(tmp_path):
    recipes = "product,step,machines,minutes,elapsed\nA,release,,,1000\nA,hold,,,10\n"
    plant = folder(tmp_path / "plant", recipes=recipes, orders="order,product\n1,A\n2,A\n3,A\n4,A\n")
    solved(plant, tmp_path / "plan")
    text, rows = adherence(tmp_path / "plan", "".join(f"{n},release,,0,{1500 + n % 2},\n" for n in range(1, 5)))
    assert {(row["machine"], row["planned_machine"]) for row in rows.values()} == {("release", "release")}
    assert "(1.release)" not in text and "On another machine" not in text
    (plant / "recipes.csv").unlink()
    (tmp_path / "plan" / "proposed-recipes.xlsx").rename(plant / "recipes.xlsx")
    corrected = steps(load_source(plant).problem)
    assert [[*corrected[f"1.{step}"].times.values()] for step in ("release", "hold")] == [[1500], [10]]
