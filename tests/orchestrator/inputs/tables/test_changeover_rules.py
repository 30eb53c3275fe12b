"""Rules on the attributes of products give each machine its changeovers and bans."""

from itertools import permutations
from random import Random

import pytest
from click.testing import CliRunner

from orchestrator.cli.main import main
from orchestrator.inputs.load import load_source
from solvers.model.problem import CampaignLimit
from solvers.model.setups import Campaign, clean_owed
from tests.plant_files import folder, mistakes

PRODUCTS = """product,active_ingredient,colour,language,Blister foil
A,aspirin,white,de,pvc
B,aspirin,red,en,alu
C,codeine,red,de,pvc
D,penicillin|aspirin,white,de,pvc
"""
MACHINES = "machine,department,minor_clean,major_clean,{}\npress,make,10,200,{}\nline,pack,5,100,{}\n"
STEPS = "".join(f"{name},press,press,60,{{{name}}}\n{name},pack,line,30,{{{name}}}\n" for name in "ABCD")


def tables(rules, column="combine", cell="", families="ABCD", **others):
    return {
        "machines": MACHINES.format(column, cell, cell),
        "recipes": "product,step,machines,minutes,family\n" + STEPS.format(**dict(zip("ABCD", families, strict=True))),
        "orders": "order,product\n" + "".join(f"{name},{name}\n" for name in "ABCD"),
        "products": PRODUCTS,
        "changeover_rules": "machine,attribute,from,to,minutes,banned\n" + "".join(f"{rule},\n" for rule in rules),
        **others,
    }


def plant(path, *arguments, **keys):
    return load_source(folder(path, **tables(*arguments, **keys)))


def setup(source, before, after, step="press"):
    """The kind and the minutes of the setup between two orders, or "banned"."""
    ops = {op.id: (job.family_of(op), op) for job, op in source.problem.operations()}
    first, op = ops[f"{before}.{step}"]
    second, _ = ops[f"{after}.{step}"]
    machine = next(one for one in source.problem.machines if one.id in op.times)
    return "banned" if second in machine.banned.get(first, ()) else clean_owed(machine, Campaign(first, 1), second)


def with_bans(rules):
    return "machine,attribute,from,to,minutes,banned\n" + "\n".join(rules)


@pytest.mark.parametrize(("combine", "minutes"), [("", 160), ("sum", 160), ("Longest", 120)])
def test_the_sum_or_the_longest(tmp_path, combine, minutes):
    source = plant(tmp_path, ["*,active ingredient,*,*,120", "*,Color,*,*,40"], cell=combine)
    assert setup(source, "A", "C") == ("major", minutes)
    assert setup(source, "A", "B") == ("major", 40)
    assert source.warnings == ()


@pytest.mark.parametrize(
    ("rules", "minutes"),
    [
        (["*,colour,*,*,90", "*,colour,white,*,30"], 30),
        (["*,colour,white|red,red,90", "*,colour,WHITE,red,30"], 30),
        (["*,colour,*,*,90", "make,colour,*,*,50", "press,colour,*,*,30"], 30),
        (["*,colour,*,*,90", "make,colour,*,*,50"], 50),
        (["press|line,colour,*,*,90", "press,colour,*,*,30"], 30),
        (["press,colour,*,*,90", "*,colour,white,red,30"], 30),
        (["*,colour,*,*,3"], 10),
        (["*,colour,red,white,30"], 200),
        (["*,blister foil,pvc,alu,45"], 45),
        (["*,product,A,B,45", "*,family,*,*,5"], 50),
        (["*,active,aspirin,aspirin,70", "*,active,aspirin,*,300"], 70),
    ],
)
def test_the_most_specific_rule_wins_in_any_order(tmp_path, rules, minutes):
    for listed in (rules, rules[::-1]):
        source = plant(tmp_path, listed)
        assert (setup(source, "A", "B"), source.warnings) == (("major", minutes), ())


def test_a_star_marks_no_row_of_totals(tmp_path):
    source = plant(tmp_path, ["*,colour,*,*,40", "*,language,*,*,40", "Total,,,,80"])
    assert setup(source, "A", "B") == ("major", 80)
    assert ["row 4" in warning for warning in source.warnings] == [True]


def test_a_tie_is_reported_and_the_longer_time_counts(tmp_path):
    source = plant(tmp_path, ["press,colour,white,*,30", "press,colour,*,red,80"])
    assert setup(source, "A", "B") == ("major", 80)
    (warning,) = source.warnings
    assert "changeover_rules.csv, row 3: is as specific as row 2 for the change from 'A' to 'B' on 'press'" in warning
    assert plant(tmp_path, ["press,colour,white,*,30", "press,colour,*,white,80"]).warnings == ()


def test_a_new_active_ingredient_never_gets_just_a_change_of_language(tmp_path):
    source = plant(tmp_path, ["line,language,*,*,15"])
    assert setup(source, "A", "B", "pack") == ("major", 15)
    assert setup(source, "B", "C", "pack") == ("major", 100)
    unknown = plant(
        tmp_path, ["line,language,*,*,15"], products=PRODUCTS.replace("A,aspirin", "A,").replace("B,aspirin", "B,")
    )
    assert setup(unknown, "A", "B", "pack") == ("major", 100)


def test_bans_and_their_exceptions(tmp_path):
    rules = with_bans(["*,active,penicillin,*,,yes", "*,active,penicillin,codeine,500,no", "*,active,*,*,100,"])
    listed = "machine,from_family,to_family,minutes,banned\npress,D,A,20,\npress,A,C,,yes\npress,B,C,33,"
    source = plant(tmp_path, [], changeover_rules=rules, changeovers=listed)
    assert [setup(source, *pair) for pair in ("DA", "DB", "AC")] == ["banned"] * 3
    assert [setup(source, *pair)[1] for pair in ("DC", "AD", "BC")] == [500, 100, 33]
    assert setup(source, "A", "C", "pack") == ("major", 100)


def test_products_of_one_family_are_told_apart_where_it_counts(tmp_path):
    source = plant(tmp_path, ["line,language,*,*,15", "line,colour,*,*,0"], families="FFGH")
    assert setup(source, "A", "B") == ("minor", 10)
    assert setup(source, "A", "B", "pack") == ("major", 15)
    assert [op.family for op in source.problem.jobs[0].operations] == [None, "F (white, de)"]


def test_a_family_with_unlike_products_and_no_rule_is_reported(tmp_path):
    source = plant(tmp_path, [], families="FFGG")
    assert (setup(source, "A", "B"), setup(source, "C", "D")) == (("minor", 10), ("major", 200))
    assert any(
        "row 3, column colour: differs from that of 'A' in the same family 'F'" in one for one in source.warnings
    )
    assert any("column active_ingredient" in one and "after a major clean" in one for one in source.warnings)


def test_a_short_changeover_does_not_switch_a_campaign_limit_off(tmp_path):
    limits = "machine,family,max_campaign\npack,F,3"
    listed = "machine,from_family,to_family,banned\nline,F,G,yes"
    source = plant(tmp_path, ["line,language,*,*,15"], families="FFGH", campaign_limits=limits, changeovers=listed)
    assert setup(source, "A", "B", "pack") == ("major", 100)
    assert setup(source, "B", "C", "pack") == "banned"
    assert source.problem.machines[1].campaign_limits["F (en)"] == CampaignLimit(lots=3)
    assert any("begins a new campaign" in warning for warning in source.warnings)


@pytest.mark.parametrize(
    ("last", "name", "minutes"),
    [
        ("F (fr)", "F (fr)", [100, 100]),
        ("a", "F (de)", [5, 15]),
        ("F (en)", "F (en)", [40, 5]),
        ("F", "F", [40, 15]),
        ("other", "other", [100, 100]),
    ],
)
def test_the_last_family_may_be_a_product_and_else_is_the_worst_of_them(tmp_path, last, name, minutes):
    source = plant(tmp_path, ["line,language,de,en,15", "line,language,en,de,40"], "last_family", last, "FFGH")
    line = source.problem.machines[1]
    assert line.last_family == name
    assert [clean_owed(line, Campaign(name, 1), to)[1] for to in ("F (de)", "F (en)")] == minutes


def test_only_ordered_products_and_unusual_times_are_written(tmp_path):
    source = plant(tmp_path, ["*,active,*,*,200", "*,colour,red,white,30"], orders="order,product\n1,A\n2,C")
    assert source.problem.machines[0].changeovers == {"C": {"A": 230}}


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        ("*,colur,*,*,5", "column attribute: the products table has no values of 'colur'; did you mean 'colour'?"),
        ("*,colour,whte,*,5", "column from: no product has the colour 'whte'; did you mean 'white'?"),
        ("*,colour,*,red;white,5", "a list is written 'red|white'"),
        ("*,active,pen*,*,5", "* stands for a whole value"),
        ("pres,colour,*,*,5", "unknown machine or department 'pres'"),
        ("*,colour,*,*,", "column minutes: this cell must be filled in"),
    ],
)
def test_a_wrong_rule(tmp_path, rule, words):
    (mistake,) = mistakes(folder(tmp_path, **tables([rule])))
    assert words in mistake


@pytest.mark.parametrize(
    ("others", "words"),
    [
        ({"products": PRODUCTS.replace("C,", "E,")}, "row 6, column product: the products table has no 'C'"),
        ({"products": PRODUCTS + "a,aspirin,white,de,alu"}, "row 6, column Blister foil: differs from row 2"),
        ({"products": PRODUCTS.replace("alu", "#N/A")}, "row 3, column Blister foil: the cell's formula"),
        ({"changeover_rules": "attribute,from,to,banned\ncolour,red,*,yes"}, "the column 'machine' is missing"),
        ({"changeover_rules": with_bans(["*,colour,*,*,,no"])}, "column minutes: this cell must be filled in"),
        ({"changeovers": "machine,from_family,to_family,banned\npress,A,A,yes"}, "banned after itself"),
        ({"changeovers": "machine,from_family,to_family,banned\npress,A,*,yes"}, "* is no family"),
    ],
)
def test_what_would_silently_shorten_a_clean_is_refused(tmp_path, others, words):
    (mistake,) = mistakes(folder(tmp_path, **tables(["*,Blister foil,*,*,5"], **others)))
    assert words in mistake


def test_a_misspelt_value_of_a_product_is_doubted(tmp_path):
    source = plant(tmp_path, ["*,active,aspirin,*,300"], products=PRODUCTS.replace("B,aspirin", "B,asprin"))
    assert "row 3, column active_ingredient: the rules on 'aspirin' do not apply to 'asprin'" in source.warnings[0]


def test_validate_shows_which_rules_made_a_changeover(tmp_path):
    path = str(folder(tmp_path, **tables(["*,active,*,*,120", "press,colour,white,red,40"])))
    assert CliRunner().invoke(main, ["validate", path, "--changeover", "a", "C"]).output.splitlines() == [
        "press: A to C takes 160 minutes: the sum of the rules",
        "  active_ingredient aspirin to codeine: 120 minutes (changeover_rules, row 2)",
        "  colour white to red: 40 minutes (changeover_rules, row 3)",
        "line: A to C takes 120 minutes: the sum of the rules",
        "  active_ingredient aspirin to codeine: 120 minutes (changeover_rules, row 2)",
    ]
    refused = CliRunner().invoke(main, ["validate", path, "--changeover", "A", "X"])
    assert (refused.exit_code, "unknown product or family 'X'" in refused.output) == (2, True)


@pytest.mark.parametrize("seed", range(15))
def test_random_rules_against_a_plain_reading(tmp_path, seed):
    random = Random(seed)
    values = {name: {"colour": random.choice("rgb"), "format": random.choice("rgb")} for name in "ABCD"}
    sides = ["*", "*", "r", "g", "b", "r|g", "g|b"]
    rules = [(random.choice(["colour", "format"]), *random.choices(sides, k=2), 11 + n) for n in range(8)]
    products = "product,colour,format\n" + "\n".join(f"{n},{v['colour']},{v['format']}" for n, v in values.items())
    source = plant(tmp_path, [",".join(map(str, ("*", *rule))) for rule in rules], products=products)

    def pairs(rule):
        before, after = (set("rgb?") if side == "*" else set(side.split("|")) for side in rule[1:3])
        return {(a, b) for a in before for b in after}

    for a, b in permutations("ABCD", 2):
        times = []
        for attribute in ("colour", "format"):
            change = values[a][attribute], values[b][attribute]
            fitting = [rule for rule in rules if rule[0] == attribute and change in pairs(rule)]
            fitting = [rule for rule in fitting if change[0] != change[1] or rule[1:3] == change]
            best = [rule[3] for rule in fitting if not any(pairs(other) < pairs(rule) for other in fitting)]
            times += sorted(best)[-1:]
        assert setup(source, a, b) == ("major", sum(times) or 200)
