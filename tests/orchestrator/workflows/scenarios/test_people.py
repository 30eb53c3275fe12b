"""Changes to plants with cleaners, dated qualifications, head counts and offers of shifts."""

import pytest

from solvers.model.problem import Choice, Machine, Option, Problem, Worker
from tests.builders import lot
from tests.plant_files import folder

EARLY, LATE, SATURDAY = ((0, 480),), ((480, 960),), ((7200, 7680),)
ANA = Worker("ana", ("m",), cleans=("m", "n"), runs_during={"m": ((0, 9000),)})
WEEK = Choice("week", (Option("early", 0, {"ana": EARLY}), Option("late", 5, {"ana": LATE})))
WORKED = Option("worked", 90, {"ana": SATURDAY, "bo": SATURDAY}, {"m": SATURDAY}, {"week": ("late",)})
SHOP = Problem(
    (Machine("m", run_crew=1), Machine("n", run_crew=1)),
    (lot("a", {"m": 50, "n": 50}),),
    (ANA, Worker("bo", ("m", "n"), EARLY)),
    choices=(WEEK, Choice("Saturday", (Option("none"), WORKED))),
)


def options(problem):
    return {(choice.id, option.id): option for choice in problem.choices for option in choice.options}


def test_a_copied_worker_chooses_alone_and_joins_what_is_shared(changed):
    offered = options(changed('add_workers = [{ worker = "cy", like = "ana" }]', SHOP))
    assert offered["week (cy)", "late"] == Option("late", 5, {"cy": LATE})
    assert offered["week", "late"] == WEEK.options[1]
    worked = offered["Saturday", "worked"]
    assert (list(worked.shifts), list(worked.excludes)) == (["ana", "bo", "cy"], ["week", "week (cy)"])


def test_a_copied_machine_has_the_same_people_on_the_same_dates_and_the_same_offers(changed):
    problem = changed('add_machines = [{ machine = "new", like = "m" }]', SHOP)
    ana = problem.workers[0]
    assert (ana.machines, ana.cleans, ana.runs_during["new"]) == (("m", "new"), ("m", "n", "new"), ((0, 9000),))
    assert list(options(problem)["Saturday", "worked"].opens) == ["m", "new"]


def test_what_is_removed_takes_its_offers_and_qualifications_along(changed):
    offered = options(changed('remove_workers = ["ana"]', SHOP))
    assert list(offered) == [("Saturday", "none"), ("Saturday", "worked")]
    assert offered["Saturday", "worked"] == Option("worked", 90, {"bo": SATURDAY}, {"m": SATURDAY})
    problem = changed('remove_machines = ["m"]', SHOP)
    assert (problem.workers[0], options(problem)["Saturday", "worked"].opens) == (Worker("ana", cleans=("n",)), {})


def test_downtime_applies_to_offers(changed):
    problem = changed('downtime = [{ resource = ["bo", "plant"], from = 7000, to = 7300 }]', SHOP)
    worked = options(problem)["Saturday", "worked"]
    assert (worked.shifts, worked.opens) == ({"ana": SATURDAY, "bo": ((7300, 7680),)}, {"m": ((7300, 7680),)})


@pytest.fixture
def plant(tmp_path):
    return folder(
        tmp_path / "plant",
        machines="machine,department,calendar,run_crew\np1,make,day,1\np2,make,day,1\n",
        recipes="product,step,machines,minutes\nA,press,p1|p2,60\n",
        calendars="calendar,days,from,to\nday,Mon-Fri,06:00,14:00\nlate,Mon-Fri,14:00,22:00\n",
        workers="worker,machines,cleans,calendar,head_count\nana,p1|p2,p1,day,\nteam,p1|p2,-,day,3\n",
        qualifications="worker,machine,to\nana,p1,2027-02-01\n",
        overtime="offer,resource,days,from,to,cost,cost_per_hour\nextra,ana|p1,2027-01-16,06:00,07:00,0,10\n",
        shift_choices="worker,calendars,from,to\nana,late,2027-01-18,2027-01-19\n",
    )


def test_copies_in_the_tables_get_the_same_rows(changed, plant):
    keys = 'add_workers = [{ worker = "cy", like = "ana" }]\nadd_machines = [{ machine = "p3", like = "p1" }]'
    problem = changed(keys, plant)
    cy = problem.workers[-1]
    assert (cy.cleans, list(cy.runs_during)) == (("p1", "p3"), ["p1", "p3"])
    worked = options(problem)["extra 2027-01-16", "worked"]
    assert (list(worked.shifts), list(worked.opens), worked.cost) == (["ana", "cy"], ["p1", "p3"], 20)
    assert ("cy week of 2027-01-18", "late") in options(problem)


def test_removals_in_the_tables_leave_no_row_behind(changed, plant):
    problem = changed('remove_workers = ["ana", "team #1"]\nremove_machines = ["p1"]', plant)
    assert ([worker.id for worker in problem.workers], problem.choices) == (["team #1", "team #2"], ())
    assert changed('remove_machines = ["p1"]', plant).workers[0].cleans == ()
