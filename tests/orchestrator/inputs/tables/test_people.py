"""Skills, crews, qualifications with dates, head counts and the margin."""

import pytest

from solvers.model.limits import MAX_MINUTES
from solvers.model.problem import Worker
from tests.plant_files import folder, loaded, mistakes, steps

DAY = 1440
CREWED = "machine,department,run_crew,setup_crew,setup_percent_by_crew\nmixer,make,1,1,{}\npress1,make,0,0,"
DAYS = "calendar,days,from,to\ndays,Mon-Fri,08:00,16:00"


def test_skills_crews_and_faster_setups(tmp_path):
    problem = loaded(
        tmp_path,
        more_settings="margin,8 h",
        machines=CREWED.format("2=60% | 3: 45"),
        workers="worker,machines,cleans\nana,mixer,\nbo,Mixer,-\ncy,,MIXER|press1",
        recipes="product,step,machines,minutes,crew\nA,mix,mixer,30,2\nA,press,press1,60,",
    ).problem
    assert [(one.machines, one.cleans) for one in problem.workers] == [
        (("mixer",), None),
        (("mixer",), ()),
        ((), ("mixer", "press1")),
    ]
    assert [op.crew for op in steps(problem).values()] == [2, None]
    assert (problem.machines[0].setup_percent_by_crew, problem.margin) == ({"2": 60, "3": 45}, 480)


FROM_TUESDAY = {"mixer": ((DAY, MAX_MINUTES),)}


@pytest.mark.parametrize(
    ("skills", "rows", "expected"),
    [
        ("mixer,", ["2027-01-12,,"], {"machines": ("mixer",), "runs_during": FROM_TUESDAY}),
        ("press1,", ["2027-01-12,,"], {"machines": ("press1", "mixer"), "runs_during": FROM_TUESDAY}),
        ("mixer|press1,", [",2027-01-10,"], {"machines": ("press1",)}),
        (
            "mixer,",
            [",2027-01-11,", "2027-01-14,2027-01-14,"],
            {"machines": ("mixer",), "runs_during": {"mixer": ((0, DAY), (3 * DAY, 4 * DAY))}},
        ),
        ("mixer,", ["2027-01-12,,run"], {"machines": ("mixer",), "cleans": ("mixer",), "runs_during": FROM_TUESDAY}),
        (",mixer", ["2027-01-12,,"], {"cleans": ("mixer",), "cleans_during": FROM_TUESDAY}),
        ("mixer,-", ["2027-01-12,,"], {"machines": ("mixer",), "cleans": (), "runs_during": FROM_TUESDAY}),
        (
            "mixer,-",
            ["2027-01-12,,set-up"],
            {"machines": ("mixer",), "cleans": ("mixer",), "cleans_during": FROM_TUESDAY},
        ),
    ],
)
def test_qualifications_between_two_dates(tmp_path, skills, rows, expected):
    dated = "worker,machine,from,to,skill\n" + "".join(f"Ana,mixer,{row}\n" for row in rows)
    (ana,) = loaded(tmp_path, workers=f"worker,machines,cleans\nana,{skills}", qualifications=dated).problem.workers
    assert ana == Worker("ana", shifts=((0, MAX_MINUTES),), **expected)


def test_the_calendars_reach_past_a_qualification_that_begins_late(tmp_path):
    problem = loaded(
        tmp_path,
        machines=CREWED.format(""),
        calendars=DAYS,
        workers="worker,machines,calendar\nana,mixer,days",
        qualifications="worker,machine,from\nana,mixer,2027-12-01",
    ).problem
    assert problem.workers[0].shifts[-1][1] > 330 * DAY


def test_a_head_count_whose_absences_add_up(tmp_path):
    source = loaded(
        tmp_path,
        calendars=DAYS,
        workers="worker,machines,calendar,Headcount\nday crew,mixer,days,4\nnobody,mixer,days,0",
        downtime="resource,from,to,copies\nday crew,2027-01-11,2027-01-12,1\nday crew,2027-01-12,2027-01-13,2\n"
        "day crew,2027-01-14,2027-01-14,\nday crew #1,2027-01-15,2027-01-15,",
    )
    workers = source.problem.workers
    assert [(one.id, one.stands_for) for one in workers] == [(f"day crew #{n}", "day crew") for n in (1, 2, 3, 4)]
    present = [sum((day * DAY + 480, day * DAY + 960) in one.shifts for one in workers) for day in (0, 1, 2, 3, 4, 7)]
    assert (present, source.warnings) == ([3, 1, 2, 0, 3, 4], ())


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"machines": CREWED.format("1=80%")}, "a crew of 1 is not larger than the setup_crew of 1"),
        ({"machines": CREWED.format("60%")}, "like 2=60%|3=45%"),
        ({"machines": CREWED.format("2=60|2=50")}, "different crews"),
        ({"machines": CREWED.format("2=160")}, "not from 1 to 100"),
        ({"workers": "worker,machines,cleans\nana,,"}, "column machines: this cell must be filled in"),
        ({"qualifications": "worker,machine,from,to\nana,mixer,,"}, "give 'from', 'to' or both"),
        ({"qualifications": "worker,machine,from,to\nanna,mixer,2027-02-01,"}, "unknown worker 'anna'"),
        ({"qualifications": "worker,machine,from,to\nana,mixer,2027-02-01,2027-01-20"}, "must be later than 'from'"),
        ({"recipes": "product,step,machines,minutes,crew\nA,mix,mixer,30,2"}, "'mixer' needs a crew of 2"),
        ({"more_settings": "margin,8"}, "could mean hours or minutes"),
        ({"more_settings": "min_rest,36 h"}, "is the rest in each 24 hours"),
    ],
)
def test_mistakes(tmp_path, tables, words):
    (mistake,) = mistakes(folder(tmp_path, **{"workers": "worker,machines\nana,mixer", **tables}))
    assert words in mistake
