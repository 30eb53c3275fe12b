"""No table switches a clean off by accident."""

import pytest

from solvers.model.setups import Campaign, clean_owed
from tests.plant_files import folder, loaded, mistakes

ORDERS = "order,product\n1,A\n2,B"
RECIPES = "product,step,machines,minutes,family,tools\nA,mix,mixer,5,{0}\nB,mix,mixer,5,{0}"


def plant(path, cleans, changeovers):
    return loaded(
        path,
        orders=ORDERS,
        recipes=RECIPES.format(""),
        machines=f"machine,department,minor_clean,major_clean,max_campaign\nmixer,make,{cleans}",
        changeovers="machine,from_family,to_family,minutes\n" + "".join(f"mixer,{row}\n" for row in changeovers),
    )


@pytest.mark.parametrize(
    ("cleans", "diagonal", "major", "words"),
    [
        ("25,200,3", 0, 200, "0 minutes from a family to itself are not used"),
        ("25,200,3", 40, 200, "its minor_clean of 25, and its major_clean after a full campaign"),
        ("25,200,3", 300, 300, ""),
        ("25,200,", 40, 200, "its minor_clean of 25"),
        ("25,200,", 25, 200, ""),
        ("25,,", 0, 25, "are not used"),
        (",,", 0, 0, ""),
        (",,", 12, 12, "has no minor_clean, so it takes these 12 minutes"),
        (",200,3", 12, 200, "has no minor_clean, so it takes these 12 minutes"),
    ],
)
def test_the_diagonal_of_a_matrix(tmp_path, cleans, diagonal, major, words):
    source = plant(tmp_path, cleans, [f"A,A,{diagonal}", "A,B,90", "B,A,70", f"B,B,{diagonal}"])
    (machine,) = source.problem.machines
    assert clean_owed(machine, Campaign("A", 1), "A", early_major=True) == ("major", major)
    assert clean_owed(machine, Campaign("A", 1), "A") == ("minor", int(cleans.split(",")[0] or diagonal))
    assert clean_owed(machine, Campaign("A", 1), "B") == ("major", 90)
    assert [words in warning for warning in source.warnings] == ([True] if words else [])


@pytest.mark.parametrize(
    ("cleans", "changeovers", "words"),
    [
        (",,", ["A,B,90"], "no changeover leads from 'B' to 'A', so that takes 0 minutes"),
        ("25,,", [], "is less than minor_clean"),
        ("25,,2", ["A,B,90", "B,A,70"], "a full campaign ends with no longer clean"),
    ],
)
def test_a_missing_major_clean(tmp_path, cleans, changeovers, words):
    (warning,) = plant(tmp_path, cleans, changeovers).warnings
    assert words in warning


@pytest.mark.parametrize("name", ["n/a", "N.A.", "None", "nan", "?", "0", "(blank)", "k.A.", "tbd", "--", "ninguna"])
def test_a_placeholder_makes_no_family(tmp_path, name):
    source = loaded(tmp_path, orders=ORDERS, recipes=RECIPES.format(name))
    assert [job.family for job in source.problem.jobs] == ["A", "B"]
    assert "names no family" in source.warnings[0]


@pytest.mark.parametrize("name", ["#N/D", "#N/B", "#¡VALOR!", "#¿NOMBRE?", "#NÚM!", "#BEZUG!", "#Н/Д", "Fehler:502"])  # noqa: RUF001
def test_an_error_in_any_language_is_refused(tmp_path, name):
    (mistake,) = mistakes(folder(tmp_path, orders=ORDERS, recipes=RECIPES.format(name)))
    assert f"column family: the cell holds the spreadsheet error {name}" in mistake


@pytest.mark.parametrize("name", ["#1", "#A", "NSAID", "10", "nano"])
def test_real_families_stay(tmp_path, name):
    source = loaded(tmp_path, orders=ORDERS, recipes=RECIPES.format(name))
    assert ([job.family for job in source.problem.jobs], source.warnings) == ([name, name], ())


@pytest.mark.parametrize("name", ["0", "SD", "XX"])
def test_a_short_code_with_changeovers_is_meant(tmp_path, name):
    changeovers = f"machine,from_family,to_family,minutes\nmixer,{name},1,90"
    recipes = RECIPES.format(name) + "\nC,mix,mixer,5,1"
    source = loaded(tmp_path, orders=ORDERS, recipes=recipes, changeovers=changeovers)
    assert [job.family for job in source.problem.jobs] == [name, name]


def test_a_single_letter_is_a_family(tmp_path):
    source = loaded(tmp_path, orders=ORDERS, recipes=RECIPES.format("X"))
    assert [job.family for job in source.problem.jobs] == ["X", "X"]


def test_a_placeholder_is_no_tool_and_does_not_make_a_machine_clean(tmp_path):
    machines = "machine,department,last_family\nmixer,make,unknown"
    source = loaded(tmp_path, orders=ORDERS, recipes=RECIPES.format(",none"), machines=machines)
    assert (source.problem.tools, source.problem.machines[0].last_family) == ((), "unknown")
    assert len(source.warnings) == 2
