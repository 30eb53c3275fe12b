"""Steps with no machine take elapsed time or working days, and any number of them go on at once."""

import pytest

from orchestrator.inputs.load import load_source
from orchestrator.inputs.tables import no_machine
from solvers.model.calendars import EmptyPlant
from tests.plant_files import folder, mistakes, steps

DAY = 1440
HEADER = "product,step,machines,minutes,elapsed,working_days,calendar\n"
CALENDARS = "calendar,days,from,to\nlab,Mon-Thu,22:00,06:00\nlab,2027-01-23,08:00,12:00\nonce,2027-01-12,08:00,12:00"


def plant(path, cells, orders=2, **tables):
    return folder(
        path,
        recipes=f"{HEADER}A,mix,mixer,30,,,\nA,release,{cells}\nA,pack,press1,60,,,",
        machines="machine,department\npress1,pack\nmixer,make",
        orders="order,product,due\n" + "".join(f"{n},A,2027-03-{28 - n:02}\n" for n in range(orders)),
        calendars=CALENDARS,
        **tables,
    )


def end(problem, ready, order=0):
    return EmptyPlant(problem).earliest_end(steps(problem)[f"{order}.release"].times, ready)


def test_each_operation_has_a_record_in_the_department_before_it(tmp_path):
    source = load_source(plant(tmp_path, "-,,2 d,,"))
    records = [(one.id, one.department, one.closed, one.stands_for) for one in source.problem.machines[2:]]
    assert records == [("(0.release)", "make", (), "release"), ("(1.release)", "make", (), "release")]
    assert end(source.problem, 4 * DAY) == 6 * DAY


@pytest.mark.parametrize(
    ("calendar", "ready", "ends"),
    [("", 0.5, 2.5), ("", 4.5, 8.5), ("", 5.5, 9), ("lab", 3.5, 9.5), ("lab", 10.5, 14.5)],
)
def test_working_days_leave_out_weekends_and_holidays(tmp_path, calendar, ready, ends):
    path = plant(tmp_path, f",,,2,{calendar}", downtime="resource,from,to\nlab,2027-01-18,2027-01-18")
    assert end(load_source(path).problem, int(ready * DAY)) == ends * DAY


def test_a_step_under_way_has_its_working_days_counted(tmp_path):
    path = plant(tmp_path, ",,,3,", wip="order,step,start\n0,release,2027-01-08 12:00")
    runs = {run.id: run for run in load_source(path).problem.history.operations}
    assert runs["0.release"].end == 2.5 * DAY


def test_in_a_large_book_the_least_urgent_take_the_longest_span(tmp_path, monkeypatch):
    monkeypatch.setattr(no_machine, "MOST_CLOSED_TIMES", 20)
    source = load_source(plant(tmp_path, ",,,2,", orders=6))
    assert [end(source.problem, 0, order) // DAY for order in (0, 5)] == [4, 2]
    assert sum(len(machine.closed) for machine in source.problem.machines) <= 20
    assert "working days are counted exactly for the" in source.warnings[0]


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        (",30,,,", "column machines: this cell must be filled in"),
        ("mixer,,2 d,,", "column machines: must be empty, as elapsed makes this a step with no machine"),
        (",,2 d,2,", "column working_days: must be empty"),
        (",,,2,labs", "unknown calendar 'labs'"),
        (",,,2,once", "column calendar: has fewer working days than the step takes"),
        (",,,2,\nA,release,mixer,5,,,", "which has just one row"),
    ],
)
def test_mistakes(tmp_path, cells, words):
    (mistake,) = mistakes(plant(tmp_path, cells))
    assert words in mistake
