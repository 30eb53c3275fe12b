"""What the order of a recipe's rows says about its steps."""

import pytest
from msgspec import structs

from orchestrator.inputs.tables.build import build_problem
from tests.plant_files import folder, loaded, mistakes, steps

IN_SERIES = {"007.mix": (), "007.dry": ("007.mix",), "007.pack": ("007.dry",)}


def table(rows):
    lines = [line + "," * (4 - line.count(",")) for line in rows.splitlines()]
    return "\n".join(["product,step,machines,minutes,after", *lines])


def links(problem):
    return {name: step.after for name, step in steps(problem).items()}


def test_a_step_that_comes_again_lower_down_is_refused(tmp_path):
    (mistake,) = mistakes(folder(tmp_path, recipes=table("A,sieve,mixer,5\nA,mix,mixer,9\nA,Sieve,press1,7")))
    assert "row 4, column step: 'Sieve' is in row 2 already, with other steps between" in mistake


@pytest.mark.parametrize(
    "rows",
    [
        "A,mix,mixer,5\nA,dry,mixer,9\nA,mix,press1,7,-\nA,pack,mixer,1",
        "A,mix,mixer,5\nA,dry,mixer,9,mix\nA,pack,mixer,1,dry\nA,mix,press1,7",
        "A,mix,mixer,5\nB,mix,mixer,5\nA,mix,press1,7\nA,dry,mixer,9\nA,pack,mixer,1",
    ],
)
def test_rows_that_can_only_be_another_machine(tmp_path, rows):
    source = loaded(tmp_path, recipes=table(rows))
    assert (links(source.problem), source.warnings) == (IN_SERIES, ())
    assert steps(source.problem)["007.mix"].times == {"mixer": 5, "press1": 7}


def test_a_recipe_that_is_listed_for_each_line(tmp_path):
    rows = "".join(f"A,{step},{machine},5\n" for machine in ("mixer", "press1") for step in ("mix", "dry", "pack"))
    source = loaded(tmp_path, recipes=table(rows))
    assert links(source.problem) == IN_SERIES
    assert "row 5, column step: the steps of 'A' begin again" in source.warnings[0]


def test_stored_tables_with_a_row_lower_down_still_build_in_series(tmp_path):
    tables = loaded(tmp_path, recipes=table("A,mix,mixer,5\nA,mix,press1,7\nA,dry,mixer,9\nA,pack,mixer,1")).tables
    recipes = tuple(tables.recipes[index] for index in (0, 2, 1, 3))
    assert links(build_problem(structs.replace(tables, recipes=recipes))) == IN_SERIES


def test_two_steps_with_no_name_are_not_one(tmp_path):
    (mistake,) = mistakes(folder(tmp_path, recipes=table("A,n/a,mixer,5\nA,n/a,press1,7")))
    assert "'n/a' is no name, and row 2 has it too" in mistake


@pytest.mark.parametrize(
    ("names", "is_doubtful"),
    [
        *((names, True) for names in ("10 100 20", "OP10 OP30 OP20", "1-mix 3-pack 2-dry", "1.1 1.10 1.2")),
        *((names, False) for names in ("9 10 11", "mix2 dry1 pack3", "2nd 1st 3rd", "20 10 pack", "1.2 1.10 2")),
    ],
)
def test_numbered_steps_out_of_order(tmp_path, names, is_doubtful):
    source = loaded(tmp_path, recipes=table("".join(f"A,{name},mixer,5\n" for name in names.split())))
    assert ["row 4, column step" in warning for warning in source.warnings] == [True] * is_doubtful


def test_after_settles_the_order_of_numbered_steps(tmp_path):
    assert not loaded(tmp_path, recipes=table("A,10,mixer,5\nA,30,mixer,5,20\nA,20,mixer,5,10")).warnings
