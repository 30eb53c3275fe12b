"""How recipes and orders become jobs."""

import pytest

from tests.plant_files import folder, loaded, mistakes, steps

HEADER = "product,step,machines,minutes,minutes_per_unit,family,after,min_wait,max_wait,tools\n"


def test_the_links_between_steps_and_orders(tmp_path):
    recipes = "B,a,mixer,1\nP,count,mixer,1\nB,b,mixer,1\nB,c,mixer,1,,,-\nP,pack,mixer,1,,,Count|@input\nQ,a,mixer,1\n"
    source = loaded(tmp_path, recipes=HEADER + recipes, orders="order,product,needs\np,P,b\nb,B,\nq,Q,p|b")
    assert {name: step.after for name, step in steps(source.problem).items()} == {
        "p.count": (),
        "p.pack": ("p.count", "b.b", "b.c"),
        "b.a": (),
        "b.b": ("b.a",),
        "b.c": (),
        "q.a": ("p.pack", "b.b", "b.c"),
    }


def test_each_machine_has_its_own_minutes_and_the_rest_is_shared(tmp_path):
    recipes = "A,mix,mixer,5\nA,press,press1,10,0.25,F,,1 h,2 h,punch\nA,press,mixer,,2\n"
    source = loaded(tmp_path, recipes=HEADER + recipes, orders="order,product,quantity,value,site\n1,A,9,70,Ulm")
    (job,) = source.problem.jobs
    press = job.operations[1]
    assert (press.times, press.after, press.min_wait, press.max_wait) == (
        {"press1": 13, "mixer": 18},
        ("1.mix",),
        60,
        120,
    )
    assert [job.family_of(step) for step in job.operations] == ["A", "F"]
    assert (job.product, job.quantity, job.value, job.notes) == ("A", 9, 70, {"site": "Ulm"})
    assert [(tool.id, tool.copies) for tool in source.problem.tools] == [("punch", 1)]


def test_a_family_in_another_letter_case_is_the_same_but_two_products_stay_apart(tmp_path):
    source = loaded(
        tmp_path,
        recipes=HEADER + "A,s,mixer,1\na,s,mixer,1\nB,s,mixer,1,,ibu\nC,s,mixer,1,,IBU\nD,s,mixer,1,,ibu.",
        orders="order,product\n1,A\n2,a\n3,B\n4,C\n5,D",
        machines="machine,department,last_family\nmixer,make,Ibu",
        changeovers="machine,from_family,to_family,minutes\nMIXER,IBU,A,2 h",
    )
    assert [job.family for job in source.problem.jobs] == ["A", "a", "ibu", "ibu", "ibu."]
    assert (source.problem.machines[0].last_family, source.problem.machines[0].changeovers) == (
        "ibu",
        {"ibu": {"A": 120}},
    )
    assert "'ibu.' and 'ibu' look alike" in "\n".join(source.warnings)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"recipes": HEADER + "A,a,mixer,1,,,b\nA,b,mixer,1"}, "circle: 'a' after 'b' after 'a'"),
        ({"orders": "order,product,needs\n1,A,2\n2,A,1"}, "row 2, column needs: the orders run in a circle"),
        ({"recipes": HEADER + "A,a,mixer,1\nA,b,press1,1\nA,a,mixer,1"}, "a step that is done twice needs two names"),
        ({"recipes": HEADER + "A,a,mixer,1,,F\nA,a,press1,1,,G"}, "row 3, column family: differs from row 2"),
        ({"recipes": HEADER + "A,a,mixer,1\nA,b,mixer,1,,,,9,8"}, "8 minutes is less than the min_wait of 9"),
        ({"recipes": HEADER + "A,a,mixer,0,2"}, "orders.csv, row 2, column quantity: is needed"),
        ({"recipes": HEADER + "A,a,mixer,"}, "column minutes: this cell must be filled in"),
        ({"recipes": HEADER + "A,a,mixer,1\nAx,b,mixer,1\nA,c,mixer,1"}, "did you mean 'A', which lacks it?"),
        ({"recipes": HEADER + "A,a,mixer,1,,,,,,pnch", "tools": "tool\npunch"}, "did you mean 'punch'?"),
        (
            {
                "recipes": HEADER + "A,a,mixer,1,,potent",
                "changeovers": "machine,from_family,to_family,minutes\nmixer,potnet,potent,5",
            },
            "unknown family 'potnet'; did you mean 'potent'?",
        ),
        ({"changeovers": "machine,from_family,to_family,minutes\nmixer,A,A,5\nmixer,A,A,6"}, "an earlier row gives"),
        ({"downtime": "resource,from,to\nmixer,2027-01-12 08:00,2027-01-11"}, "must be later than 'from'"),
        ({"downtime": "resource,from,to\nmixr,2027-01-12,2027-01-12"}, "did you mean 'mixer'?"),
        ({"settings": "setting,value\nstart,2027-01-11"}, "the setting 'time_zone' is missing"),
        ({"more_settings": "date_ordre,dmy"}, "did you mean 'date_order'?"),
    ],
)
def test_mistakes(tmp_path, tables, words):
    (mistake,) = mistakes(folder(tmp_path, **tables))
    assert words in mistake
