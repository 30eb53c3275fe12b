"""Changes to plants with maintenance, cleaning rules and steps with no machine."""

import pytest
from msgspec.structs import replace

from solvers.errors import InputError
from solvers.model.problem import Job, Lag, Machine, Maintenance, Operation, Problem
from tests.builders import listed, lot
from tests.plant_files import folder, steps

PRESS = Machine("press", major_clean=100, reclean=40, room="1", last_family="A", last_used=-60, max_clean_hold=900)
RELEASE = Operation("a.release", {"(a.release)": 3000}, lags=(Lag("a.0", min=5),))
SHOP = Problem(
    (replace(PRESS, maintenance=(Maintenance("service", 60, 5000),)), Machine("(a.release)", stands_for="release")),
    (Job("a", (Operation("a.0", {"press": 50}), RELEASE)), lot("b", {"press": 50})),
)


def machines(problem):
    return {machine.id: machine for machine in problem.machines}


def test_a_copied_machine_has_the_limits_but_not_the_past_or_the_maintenance(changed):
    problem = changed('add_machines = [{ machine = "new", like = "press" }]', SHOP)
    assert machines(problem)["new"] == replace(PRESS, id="new", last_family=None, last_used=0)


def test_a_record_comes_and_goes_with_its_order(changed):
    problem = changed('add_orders = [{ order = "c", like = "a" }]', SHOP)
    (record,) = steps(problem)["c.release"].times
    assert record != "(a.release)" and machines(problem)[record].stands_for == "release"
    assert steps(problem)["c.release"].lags == (Lag("c.0", min=5),)
    assert list(machines(changed('drop_orders = ["a"]', SHOP))) == ["press"]


def test_changes_to_machines_do_not_reach_a_step_with_none(changed):
    problem = changed(
        'scale_times = 2\nscale_cleaning = 0.5\ndowntime = [{resource = "plant", from = 0, to = 9}]', SHOP
    )
    assert (steps(problem)["a.0"].times, steps(problem)["a.release"]) == ({"press": 100}, RELEASE)
    assert (problem.machines[0].reclean, problem.machines[1]) == (20, SHOP.machines[1])
    with pytest.raises(InputError, match="unknown machine"):
        changed('remove_machines = ["(a.release)"]', SHOP)


def test_an_order_that_another_has_a_lag_from_is_not_dropped_alone(changed):
    pack = Job("pack", (Operation("pack.0", {"press": 5}, lags=(Lag("b.0"),)),))
    with pytest.raises(InputError, match="'pack' cannot be made without them"):
        changed('drop_orders = ["b"]', replace(SHOP, jobs=(*SHOP.jobs, pack)))


@pytest.fixture
def plant(tmp_path):
    return folder(
        tmp_path / "plant",
        machines="machine,department,major_clean,reclean,max_clean_hold\np1,make,60,40,2 d\np2,make,60,40,2 d\n",
        recipes="product,step,machines,minutes,elapsed\nA,press,p1|p2,60,\nA,release,,,2 d\nB,press,p1|p2,60,\n",
        orders="order,product\na,A\nb,B\n",
        products="product,colour\nA,red\nB,white\n",
        changeover_rules="machine,attribute,from,to,minutes\np1,colour,red,*,300\np1|p2,colour,red,*,200\n"
        "make,colour,red,*,100\n",
        campaign_limits="machine,family,max_campaign\np1,A,2\n",
        maintenance="id,machine,minutes,latest\nservice,p1,60,2027-01-20\n",
    )


def test_in_tables_a_copy_has_the_rules_of_its_model(changed, plant):
    found = machines(changed('add_machines = [{ machine = "p3", like = "p1" }]', plant))
    assert found["p3"] == replace(found["p1"], id="p3", maintenance=())
    assert (found["p3"].changeovers["A"]["B"], found["p3"].campaign_limits["A"].lots) == (300, 2)


def test_in_tables_a_removed_machine_takes_its_rows_along(changed, plant):
    problem = changed('remove_machines = ["p1"]', plant)
    assert [m.changeovers["A"]["B"] for m in problem.machines if m.stands_for is None] == [200]
    assert list(steps(problem)["a.release"].times.values()) == [2880]


def test_in_tables_a_narrow_rule_still_wins_when_the_wide_one_has_lost_its_other_machine(changed, plant):
    rules = plant / "changeover_rules.csv"
    rules.write_text(rules.read_text().replace("300", "150"))
    assert changed('remove_machines = ["p2"]', plant).machines[0].changeovers["A"]["B"] == 150


def test_in_tables_scaling_reaches_rules_and_recleans_but_no_elapsed_time(changed, plant):
    problem = changed("scale_times = 2\nscale_cleaning = { p1 = 0.5 }", plant)
    assert [(m.changeovers["A"]["B"], m.reclean) for m in problem.machines[:2]] == [(150, 20), (200, 40)]
    assert list(steps(problem)["a.release"].times.values()) == [2880]


def test_in_tables_a_machine_that_stays_only_for_an_unused_recipe_owes_no_closing_clean(changed, tmp_path):
    plant = folder(
        tmp_path / "plant",
        machines="machine,department,major_clean,max_dirty_hold,last_family\nm,make,,,\nold,make,60,1 d,B\n",
        recipes="product,step,machines,minutes\nA,mix,m,30\nB,mix,old,30\n",
    )
    assert listed(changed('remove_machines = ["old"]', plant)).closing_cleans == {}
