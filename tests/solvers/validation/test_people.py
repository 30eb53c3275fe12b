"""The fields of skills, crews and choices, and the refusal of work that nobody could ever do."""

import pytest
from msgspec.structs import replace

from solvers.model.problem import Choice, History, Option, Worker
from tests.random_people import with_people
from tests.random_problems import random_problem
from tests.solvers.validation.test_feasibility import refusal
from tests.solvers.validation.test_fields import mistakes, plant
from tests.solvers.validation.test_limits import shop, step


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"worker": {"cleans": ("pres1",)}}, "worker 'ann', cleans: unknown machine 'pres1'"),
        ({"worker": {"runs_during": {"mill": ()}}}, "runs_during names 'mill', which the worker may not run"),
        ({"worker": {"cleans": (), "cleans_during": {"press1": ()}}}, "which the worker may not set up"),
        ({"worker": {"runs_during": {"press1": ((5, 5),)}}}, "runs_during['press1'][0] is [5, 5]"),
        ({"worker": {"stands_for": ""}}, "stands_for is empty"),
        ({"step": {"crew": -1}}, "crew is -1"),
        ({"machine": {"setup_percent_by_crew": {"two": 60}}}, "the key must be the size of a crew in digits"),
        ({"machine": {"setup_percent_by_crew": {"02": 60}}}, "the key must be the size of a crew in digits"),
        ({"machine": {"setup_percent_by_crew": {"2": 60}, "setup_crew": 2}}, "larger than setup_crew (2)"),
        ({"machine": {"setup_percent_by_crew": {"2": 0}}}, "setup_percent_by_crew['2'] is 0; it must be at least 1"),
        ({"machine": {"setup_percent_by_crew": {"2": 101}}}, "the limit is 100"),
    ],
)
def test_each_wrong_field_has_one_message(change, words):
    (message,) = mistakes(plant(**change))
    assert words in message


SUNDAY = Choice("sunday", (Option("no"), Option("yes")))


def offer(*others, **fields):
    return {"choices": (Choice("saturday", (Option("yes", **fields), *others)), SUNDAY)}


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"margin": -1}, "margin is -1"),
        ({"choices": (SUNDAY, SUNDAY)}, "2 choices have this id"),
        ({"choices": (Choice("week", ()),)}, "choice 'week': it has no options"),
        (offer(Option("yes")), "choice 'saturday': option 'yes': it is listed 2 times"),
        (offer(Option(" ")), "the id of an option is empty"),
        (offer(cost=-1), "choice 'saturday', option 'yes': cost is -1"),
        (offer(shifts={"an": ()}), "shifts: unknown worker 'an'"),
        (offer(opens={"mill": ()}), "opens: unknown machine 'mill'"),
        (offer(shifts={"ann": ((9, 5),)}), "shifts['ann'][0] is [9, 5]"),
        (offer(excludes={"monday": ()}), "excludes: unknown choice 'monday'"),
        (offer(excludes={"sunday": ("half",)}), "excludes['sunday']: unknown option 'half'"),
        (offer(excludes={"saturday": ("yes",)}), "excludes names its own choice"),
        (offer(excludes={"sunday": ("no", "yes")}), "choices 'saturday', 'sunday': no way was found"),
        (offer() | {"history": History(0, chosen={"sunday": "half"})}, "history, chosen['sunday']: unknown option"),
    ],
)
def test_each_wrong_choice_has_one_message(fields, words):
    (message,) = mistakes(replace(plant(), **fields))
    assert words in message


def test_first_options_may_exclude_each_other_if_others_do_not():
    assert mistakes(replace(plant(), **offer(excludes={"sunday": ("no",)}))) == []


DAY = ((0, 480),)
DIRTY = {"last_family": "B", "setup_crew": 1, "major_clean": 600}


def staffed(problem, *workers, **fields):
    return replace(problem, workers=workers, **fields)


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (shop(step("a", crew=2)), "a crew of 2 and the only qualified workers are: ann"),
        (staffed(shop(step("a"), **DIRTY), Worker("ann", ("M",), DAY, ())), "no worker is qualified to set up"),
        (staffed(shop(step("a"), run_crew=1), Worker("ann", (), DAY, ("M",))), "no worker is qualified to run"),
        (
            staffed(shop(step("a", crew=1)), Worker("ann", ("M",), DAY, runs_during={"M": ((430, 900),)})),
            "is 50 minutes",
        ),
    ],
)
def test_work_that_nobody_could_do_is_refused(problem, words):
    assert words in refusal(problem)


def test_a_smaller_crew_a_faster_one_or_an_option_may_make_work_possible():
    assert refusal(shop(step("a", crew=0), run_crew=5)) is None
    fitters = Worker("ann", ("M",), DAY), Worker("bob", (), DAY, ("M",))
    assert refusal(staffed(shop(step("a"), setup_percent_by_crew={"2": 80}, **DIRTY), *fitters)) is None
    assert refusal(staffed(shop(step("a"), setup_percent_by_crew={"2": 81}, **DIRTY), *fitters))
    on_call = replace(shop(step("a"), run_crew=1, shifts=()), **offer(Option("late", shifts={"ann": DAY})))
    assert refusal(on_call) is None
    assert "never open with a crew" in refusal(replace(on_call, history=History(0, chosen={"saturday": "yes"})))


def test_random_problems_with_people_pass():
    for seed in range(100):
        problem = with_people(random_problem(seed), seed)
        assert (mistakes(problem), refusal(problem)) == ([], None)
