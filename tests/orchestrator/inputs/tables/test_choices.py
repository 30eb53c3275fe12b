"""Overtime and the calendars that workers may take become choices, which keep everyone's rest."""

from itertools import product
from random import Random

import pytest

from orchestrator.inputs.load import load_source
from orchestrator.inputs.tables.build import build_linked
from orchestrator.inputs.tables.findings import Findings
from solvers.model.choices import Exclusions, with_chosen
from solvers.model.intervals import merged
from solvers.validation.fields import validate
from tests.plant_files import PLANT, folder, mistakes

HOUR = 60
DAY = 24 * HOUR
CALENDARS = """calendar,days,from,to
early,Mon-Fri,06:00,14:00
late,Mon-Fri,14:00,22:00
night,Sun-Thu,22:00,06:00
open,Mon-Fri,06:00,22:00
"""
OVERTIME = "offer,resource,days,from,to,cost,cost_per_hour,opens_machines,head_count\n"
CHOICES = "worker,calendars,from,to,cost\n"
REST = "min_rest,11 h"


def plant(path, **tables):
    usual = {
        "machines": "machine,department,calendar,run_crew\nmixer,make,open,1\npress1,make,open,0",
        "workers": "worker,machines,calendar,head_count\nana,mixer,early,\nbo,mixer,late,\ncrew,mixer,early,3",
        "calendars": CALENDARS,
    }
    return folder(path, **usual | tables)


def options(problem, choice):
    validate(problem)
    return {option.id: option for one in problem.choices if one.id == choice for option in one.options}


def at(day, start, end):
    return day * DAY + start * HOUR, day * DAY + end * HOUR


def test_each_day_of_overtime_is_a_choice(tmp_path):
    rows = "Saturday,early,Sat,06:00,12:00,100,€20.50,yes,2\nlong day,ana,2027-01-12,12:00,16:00,50,,,"
    source = load_source(
        plant(tmp_path, overtime=OVERTIME + rows, downtime="resource,from,to\nana,2027-01-23,2027-01-23")
    )
    none, worked = options(source.problem, "Saturday 2027-01-16").values()
    assert (none.id, none.cost, none.shifts, none.opens) == ("none", 0, {}, {})
    assert worked.shifts == dict.fromkeys(["ana", "crew #1", "crew #2"], (at(5, 6, 12),))
    assert (worked.opens, worked.cost) == ({"mixer": (at(5, 6, 12),)}, 469)
    assert list(options(source.problem, "Saturday 2027-01-23")["worked"].shifts) == ["crew #1", "crew #2"]
    assert options(source.problem, "long day 2027-01-12")["worked"].shifts == {"ana": (at(1, 14, 16),)}
    assert source.warnings == ()


def test_overtime_for_a_calendar_follows_a_rota(tmp_path):
    problem = load_source(
        plant(
            tmp_path,
            rotas="rota,calendars,start\nteam,early|late,2027-01-11",
            workers="worker,machines,calendar\nana,mixer,team",
            overtime=OVERTIME + "S,early|make,Sat,06:00,12:00,1,,,",
        )
    ).problem
    assert [list(options(problem, f"S 2027-01-{day}")["worked"].shifts) for day in (16, 23, 30)] == [
        ["ana"],
        [],
        ["ana"],
    ]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("S,ana,Sat,06:00,12:00,1,,,", "write yes under 'opens_machines'"),
        ("S,mixer,Sat,06:00,12:00,1,,,", "it brings no crew"),
        ("S,ana,2026-01-16,06:00,12:00,1,,yes,", "the row has no effect"),
        ("S,ana|bo,Sat,06:00,12:00,1,,yes,", "'bo' would have less than min_rest"),
    ],
)
def test_overtime_that_does_less_than_was_meant(tmp_path, row, words):
    source = load_source(plant(tmp_path, more_settings=REST, overtime=OVERTIME + row))
    assert [words in warning for warning in source.warnings] == [True]
    assert not any("bo" in option.shifts for choice in source.problem.choices for option in choice.options)


def test_a_choice_for_each_worker_and_week(tmp_path):
    others = {
        "more_settings": REST,
        "downtime": "resource,from,to\nana,2027-01-19,2027-01-22",
        "extra_shifts": "resource,from,to\nana|mixer,2027-01-30 08:00,2027-01-30 12:00",
    }
    usual = load_source(plant(tmp_path, **others)).problem
    problem = load_source(
        plant(tmp_path, shift_choices=CHOICES + "ana,late,2027-01-18,2027-01-31,30", **others)
    ).problem
    assert [choice.id for choice in problem.choices] == ["ana week of 2027-01-18", "ana week of 2027-01-25"]
    assert [(one.id, one.cost, one.shifts) for one in problem.choices[0].options] == [
        ("early", 0, {"ana": (at(7, 6, 14),)}),
        ("late", 30, {"ana": (at(7, 14, 22),)}),
    ]
    assert with_chosen(problem, {}).workers == usual.workers
    assert list(options(problem, "ana week of 2027-01-25")) == ["early"]  # Saturday 08:00 is too soon after the late.


def test_a_week_that_has_begun_is_settled_and_nights_begin_theirs_on_sunday(tmp_path):
    problem = load_source(plant(tmp_path, more_settings=REST, shift_choices=CHOICES + "ana,night,,,")).problem
    assert problem.choices[0].id == "ana week of 2027-01-17"
    assert problem.choices[0].options[1].shifts["ana"] == tuple(at(day, 22, 30) for day in range(6, 11))


def test_a_step_may_depend_on_a_choice(tmp_path):
    tables = {"machines": "machine,department,calendar,run_crew\nmixer,make,late,1\npress1,make,,0"}
    tables["workers"] = "worker,machines,calendar\nana,mixer,early"
    assert "can never run" in mistakes(plant(tmp_path, **tables))[0]
    problem = load_source(plant(tmp_path, shift_choices=CHOICES + "ana,late,,,", **tables)).problem
    assert list(options(problem, "ana week of 2027-01-11")) == ["early", "late"]


def test_a_replan_has_the_choices_of_its_plan(tmp_path):
    offers = {"shift_choices": CHOICES + "crew,late,,,", "overtime": OVERTIME + "S,crew,Sat,06:00,12:00,1,,yes,"}
    source = load_source(plant(tmp_path, more_settings=REST, **offers))
    later = {choice.id: choice for choice in build_linked(source.tables, Findings(), since=17 * DAY).choices}
    assert [later[choice.id] for choice in source.problem.choices] == list(source.problem.choices)
    assert len(later) > len(source.problem.choices)


def test_nothing_is_added_to_usual_hours_that_are_too_long(tmp_path):
    offers = {"shift_choices": CHOICES + "ana,late,,,", "overtime": OVERTIME + "S,ana,Sat,06:00,08:00,1,,yes,"}
    workers = "worker,machines,calendar\nana,mixer,open"
    problem = load_source(plant(tmp_path, more_settings=REST, workers=workers, **offers)).problem
    assert options(problem, "ana week of 2027-01-11")["open"].excludes == {"S 2027-01-16": ("worked",)}


def longest_day(shifts, rest):
    return max(end - rest + 1 - start for start, end in merged((start, end + rest - 1) for start, end in shifts))


@pytest.mark.parametrize("seed", range(12))
def test_no_combination_breaks_the_rest(tmp_path, seed):
    random = Random(seed)
    hours = [(random.choice((17, 18, 18, 19)), random.randrange(24), random.randint(1, 5)) for _ in range(5)]
    rows = (
        f"o{n},ana,2027-01-{day},{at}:00,{(at + long) % 24}:00,1,,yes,\n" for n, (day, at, long) in enumerate(hours)
    )
    offers = {"overtime": OVERTIME + "".join(rows), "shift_choices": CHOICES + "ana,late|night,2027-01-17,2027-01-17,"}
    if seed % 3 == 0:
        del offers["shift_choices"]
    problem = load_source(plant(tmp_path, more_settings=REST, **offers)).problem
    exclusions = Exclusions(problem)
    for taken in product(*(choice.options for choice in problem.choices)):
        chosen = {choice.id: option.id for choice, option in zip(problem.choices, taken, strict=True)}
        is_allowed = not any(exclusions.clashes(chosen, *entry) for entry in chosen.items())
        shifts = [*problem.workers[0].shifts[:20], *(one for option in taken for one in option.shifts.get("ana", ()))]
        is_rested = longest_day(shifts, 11 * HOUR) <= 13 * HOUR
        assert is_rested or not is_allowed
        if sum(option.id == "worked" for option in taken) <= 1:
            assert is_allowed == is_rested


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"overtime": OVERTIME + "S,anna,Sat,06:00,12:00,1,,,"}, "did you mean 'ana'?"),
        ({"overtime": OVERTIME + "S,ana,Sat,06:00,12:00,,,,"}, "column cost: this cell must be filled in"),
        ({"overtime": OVERTIME + "S,ana,Sat,06:00,12:00,-5,,,"}, "cannot be negative"),
        ({"shift_choices": CHOICES + "ana,lat,,,"}, "unknown calendar 'lat'"),
        ({"shift_choices": CHOICES + "ana,late,,,", "workers": "worker,machines\nana,mixer"}, "has no calendar"),
    ],
)
def test_mistakes(tmp_path, tables, words):
    (mistake,) = mistakes(plant(tmp_path, **tables))
    assert words in mistake


@pytest.mark.parametrize(
    "own",
    [{"overtime": "worker,hours\nana,12"}, {"qualifications": "worker,course\nana,GMP"}],
    ids=lambda own: min(own),
)
def test_a_sheet_of_the_plant_s_own_is_left_unread(tmp_path, own):
    source = load_source(folder(tmp_path, **PLANT | own))
    assert ["not read as" in warning for warning in source.warnings] == [True]
