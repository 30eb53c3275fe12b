"""Skills, crews of products, faster setups, choices of shifts and the further KPIs, on schedules from paper."""

import json

import pytest
from msgspec.structs import replace

from orchestrator.inputs.problem_file import encode_problem, parse_problem
from orchestrator.inputs.schedule_file import encode_schedule, parse_schedule
from solvers.checker import check, measured
from solvers.model.choices import with_chosen
from solvers.model.problem import Choice, History, Job, Machine, Maintenance, Operation, Option, Problem, Worker
from tests.plans import at, on_paper, written
from tests.random_people import with_people
from tests.random_rules import random_mixture

DAY = ((0, 480),)
MIXER = Machine("mixer", major_clean=55, run_crew=1, setup_crew=1, last_family="B", setup_percent_by_crew={"2": 60})
ANN = Worker("ann", ("mixer",), DAY, cleans=())
BOB = Worker("bob", (), DAY, cleans=("mixer",))
CAT = Worker("cat", ("mixer",), DAY)


def plant(machine=MIXER, cat=CAT, crew=None, **fields):
    job = Job("a", (Operation("a", {"mixer": 100}, crew=crew),), "A", due=200, priority=3)
    return Problem((machine,), (job,), (ANN, BOB, cat), **fields)


def mixing(*clean, run=(60, 160, "ann")):
    return at("a", "mixer", run, setup="major", clean=clean or [(0, 55, "bob")])


def faults(problem, placement, chosen=None, **other_work):
    schedule = replace(written(problem, placement, **other_work), chosen=chosen or {})
    return check(problem, measured(problem, schedule))


@pytest.mark.parametrize(
    ("problem", "placement", "message"),
    [
        (plant(), mixing((0, 55, "ann")), "ann works from 0 to 55, but may only run mixer"),
        (plant(), mixing(run=(60, 160, "bob")), "bob works from 60 to 160, but may only set up mixer"),
        (plant(crew=2), mixing(), "has a crew of 1 from 60 to 160, but needs 2"),
        (plant(crew=0), mixing(), "has a crew of 1 from 60 to 160, but needs 0"),
        (plant(), mixing((0, 55, "bob", "cat")), "lasts 55 minutes, but takes 33"),
        (plant(), mixing((0, 20, "bob", "cat"), (20, 33, "bob")), "has a crew of 1 from 20 to 33, but needs 2"),
        (plant(cat=replace(CAT, runs_during={"mixer": ((0, 159),)})), mixing(run=(60, 160, "cat")), "all of that time"),
        (plant(cat=replace(CAT, runs_during={"mixer": ((9, 999),)})), mixing((0, 55, "cat")), "all of that time"),
        (plant(cat=replace(CAT, cleans_during={"mixer": ()})), mixing((0, 55, "cat")), "all of that time"),
    ],
)
def test_each_wrong_crew_has_one_message(problem, placement, message):
    (fault,) = faults(problem, placement)
    assert message in fault


def test_right_crews():
    assert on_paper(plant(), mixing((0, 33, "bob", "cat"))).kpis.setup_time == 33
    assert faults(plant(crew=2), mixing(run=(60, 160, "ann", "cat"))) == []
    trainee = replace(CAT, cleans=("mixer",), runs_during={"mixer": ((60, 100), (100, 160))})
    assert faults(plant(cat=trainee), mixing((0, 55, "cat"), run=(60, 160, "cat"))) == []


def test_maintenance_and_one_shift_go_by_those_who_may_set_up():
    service = plant(replace(MIXER, maintenance=(Maintenance("oil", 5, 999, crew=1),)))
    assert "may only run" in faults(service, mixing(), maintenance={"oil": [(200, 205, "ann")]})[0]
    machine = replace(MIXER, setup_in_one_shift=True)
    leaves = replace(CAT, shifts=((0, 30),))
    assert "within one shift" in faults(plant(machine, leaves), mixing())[0]
    assert faults(plant(machine, replace(leaves, cleans=())), mixing()) == []


SATURDAY = Option("yes", 70, {"ann": ((600, 800),)}, {"mixer": ((600, 800),)}, {"sunday": ("yes",)})
CHOICES = Choice("saturday", (Option("no", 1), SATURDAY)), Choice("sunday", (Option("no"), Option("yes", 5)))
WEEKEND = plant(replace(MIXER, closed=((480, 2000),)), choices=CHOICES)
OVERTIME = mixing(run=(600, 700, "ann"))


def test_an_option_adds_shifts_opens_machines_and_costs():
    assert len(faults(WEEKEND, OVERTIME)) == 2
    assert on_paper(WEEKEND, mixing()).kpis.shift_cost == 1
    schedule = measured(WEEKEND, replace(written(WEEKEND, OVERTIME), chosen={"saturday": "yes"}))
    applied = with_chosen(WEEKEND, schedule.chosen)
    assert (schedule.kpis.shift_cost, check(WEEKEND, schedule), check(applied, schedule)) == (70, [], [])
    assert applied.machines[0].closed == ((480, 600), (800, 2000))
    assert with_chosen(applied, {}) == applied
    assert parse_schedule(encode_schedule(schedule).decode()) == schedule


@pytest.mark.parametrize(
    ("chosen", "announced", "message"),
    [
        ({"monday": "no"}, {}, "choice monday: the problem has none by that id"),
        ({"sunday": "half"}, {}, "choice sunday: has no option half, only no, yes"),
        ({"saturday": "yes", "sunday": "yes"}, {}, "choice saturday: its option yes excludes option yes of sunday"),
        ({}, {"sunday": "yes"}, "choice sunday: takes no, but yes has been announced"),
    ],
)
def test_wrong_options(chosen, announced, message):
    assert faults(replace(WEEKEND, history=History(0, chosen=announced)), mixing(), chosen) == [message]


@pytest.mark.parametrize(
    ("start", "right"),
    [
        (60, {"margin_shortfall": 10, "weighted_tardiness": 0, "flow_time": 100, "earliness": 40, "shift_cost": 0}),
        (120, {"margin_shortfall": 50, "weighted_tardiness": 60, "earliness": 0}),
    ],
)
def test_further_kpis_may_be_left_out_but_not_be_wrong(start, right):
    problem = plant(margin=50)
    schedule = written(problem, mixing(run=(start, start + 100, "ann")))
    for name, value in right.items():
        for claim, count in ((None, 0), (value, 0), (value + 1, 1)):
            assert len(check(problem, replace(schedule, kpis=replace(schedule.kpis, **{name: claim})))) == count


def test_every_key_is_written_and_read_back_and_none_is_null():
    for seed in range(30):
        problem = with_people(random_mixture(seed), seed)
        text = encode_problem(problem).decode()
        assert parse_problem(text) == problem
        assert "null" not in text
    assert json.loads(encode_problem(plant()))["workers"][2] == {
        "id": "cat",
        "machines": ["mixer"],
        "shifts": [[0, 480]],
    }
