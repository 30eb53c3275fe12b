"""The lags table: hold times over several steps, and steps that overlap."""

import pytest

from orchestrator.inputs.load import load_source
from solvers.model.problem import Lag
from tests.plant_files import folder, mistakes, steps

RECIPES = "product,step,machines,minutes\nA,mix,mixer,30\nA,press,press1,600\nA,check,mixer,90\nP,pack,mixer,50"


def plant(path, *lags, **tables):
    rows = "product,step,after,from,to,min,max,overlap\n" + "\n".join(lags)
    return folder(path, **{"recipes": RECIPES, "orders": "order,product,needs\nB,A,\nK,P,B", "lags": rows, **tables})


def test_a_hold_time_over_several_steps_and_orders(tmp_path):
    ops = steps(load_source(plant(tmp_path, "a,Check,MIX,start,end,,2 d,", "P,pack,@Input.Mix,,,,9 d,")).problem)
    assert (ops["B.check"].after, ops["B.check"].lags) == (("B.press",), (Lag("B.mix", "start", "end", 0, 2880),))
    assert (ops["K.pack"].after, ops["K.pack"].lags) == (("B.check",), (Lag("B.mix", max=12960),))


def test_an_overlapping_step_neither_starts_nor_ends_first(tmp_path):
    source = load_source(plant(tmp_path, "A,check,press,start,start,60,,yes", "P,pack,@input,end,end,20,,yes"))
    ops = steps(source.problem)
    assert ops["B.check"].lags == (Lag("B.press", "start", "start", 60), Lag("B.press", "end", "end"))
    assert ops["K.pack"].lags == (Lag("B.check", "end", "end", 20), Lag("B.check", "start", "start"))
    assert (ops["B.check"].after, ops["K.pack"].after, source.warnings) == ((), (), ())


def test_a_lag_that_the_recipe_makes_void_is_doubted(tmp_path):
    (warning,) = load_source(plant(tmp_path, "A,check,press,start,start,60,,")).warnings
    assert "write yes under 'overlap'" in warning


def test_a_finished_lot(tmp_path):
    source = load_source(plant(tmp_path, "P,pack,@input,,,2 d,9 d,", wip="order,end\nB,2027-01-10 00:00"))
    assert steps(source.problem)["K.pack"].release == 1440
    assert any("column max: is not checked for 'K'" in warning for warning in source.warnings)


def test_the_steps_before_an_overlapping_one_count_as_done(tmp_path):
    source = load_source(plant(tmp_path, "A,check,press,start,start,60,,yes", wip="order,step,remaining\nB,check,10"))
    assert {run.id for run in source.problem.history.operations} == {"B.mix", "B.press", "B.check"}


def test_a_hold_time_needs_the_time_that_it_counts_from(tmp_path):
    wip = "order,step,end\nB,press,2027-01-10 12:00"
    (mistake,) = mistakes(plant(tmp_path, "A,check,mix,start,end,,2 d,", wip=wip))
    assert "'B.mix' needs a row with its start" in mistake


@pytest.mark.parametrize(
    ("lag", "words"),
    [
        ("A,check,mixx,,,,60,", "column after: unknown step 'mixx'"),
        ("A,mix,check,,,,60,", "column after: the steps run in a circle"),
        ("A,mix,mix,start,end,,60,", "column after: the steps run in a circle"),
        ("A,check,mix,,,90,60,", "column max: is less than the min of 90 minutes"),
        ("A,check,mix,middle,,,60,", "column from: 'middle' is not known; write start or end"),
        ("A,check,mix,start,start,5,,yes", "'check' does not directly follow 'mix'"),
        ("A,check,press,,,5,,yes", "leaves no overlap"),
        ("P,pack,@input.pres,,,,9 d,", "has the step 'pres'"),
    ],
)
def test_mistakes(tmp_path, lag, words):
    (mistake,) = mistakes(plant(tmp_path, lag))
    assert words in mistake


def test_a_long_lag_extends_the_calendars(tmp_path):
    hours = {
        "machines": "machine,department,calendar\nmixer,make,days\npress1,make,",
        "calendars": "calendar,days,from,to\ndays,Mon-Fri,08:00,16:00",
    }
    mixer = load_source(plant(tmp_path, "A,check,mix,,,200 d,,", **hours)).problem.machines[0]
    assert mixer.closed[-1][0] > 210 * 1440
