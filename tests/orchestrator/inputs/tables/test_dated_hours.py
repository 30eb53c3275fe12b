"""Shifts on a date, extra shifts and rotas."""

from datetime import date

import msgspec
import pytest

from orchestrator.inputs.load import load_source
from orchestrator.inputs.tables.model import PlantTables
from orchestrator.inputs.tables.write import csv_files
from solvers.model.intervals import gaps
from tests.builders import listed
from tests.plant_files import PLANT, folder, loaded, mistakes, workbook

HOUR, DAY, WEEK = 60, 1440, 10080
# From Monday 2027-01-11 00:00.
MACHINES = "machine,department,calendar,resumable\nmixer,make,{0},yes\npress1,make,{0},yes"
CALENDARS = "calendar,days,from,to\nearly,Mon,06:00,14:00\nlate,Mon,14:00,22:00\nnight,Sun,22:00,06:00\n"


def plant(calendar="early", more="", **tables):
    return {"machines": MACHINES.format(calendar), "calendars": CALENDARS + more, **tables}


def hours(source, machine=0, weeks=1):
    """Each open stretch as its day, from 0, and its two hours of that day."""
    stretches = gaps(source.problem.machines[machine].closed, weeks * WEEK)
    return [(start // DAY, start % DAY // HOUR, (end - start + start % DAY) // HOUR) for start, end in stretches]


@pytest.mark.parametrize(
    ("days", "numbers"),
    [
        ("2027-01-16", [5]),
        ("16.01.2027", [5]),
        ("Sat 16 Jan 2027", [5]),
        ("2027-01-16|2027-01-20", [5, 9]),
        ("2027-01-15..2027-01-17", [4, 5, 6]),
        ("15/01/2027 - 16/01/2027", [4, 5]),
        ("12/01/2027|16/01/2027", [1, 5]),
        ("Wed|2027-01-16", [2, 5, 9]),
    ],
)
def test_a_row_with_dates_adds_its_hours_on_those_days_alone(tmp_path, days, numbers):
    source = loaded(tmp_path, **plant(more=f"early,{days},08:00,12:00"))
    assert hours(source, weeks=2) == sorted([(0, 6, 14), (7, 6, 14), *((day, 8, 12) for day in numbers)])
    assert source.warnings == ()


def test_an_extra_saturday_finishes_the_lot(tmp_path):
    recipes = "product,step,machines,minutes\nA,press,press1,11 h"
    source = loaded(tmp_path, **plant(more="early,2027-01-16,06:00,14:00", recipes=recipes))
    assert listed(source.problem).kpis.makespan == 5 * DAY + 9 * HOUR


def test_a_shift_is_not_lost_to_the_spelling_of_its_calendar(tmp_path):
    source = loaded(tmp_path, **plant(more="Early,2027-01-16,06:00,14:00\nerly,2027-01-17,06:00,14:00"))
    assert hours(source) == [(0, 6, 14), (5, 6, 14)]
    assert (
        "'Early' is read as 'early'" in source.warnings[0] and "no machine or worker has 'erly'" in source.warnings[1]
    )


def test_a_date_cell_of_a_workbook(tmp_path):
    rows = [["calendar", "days", "from", "to"], ["early", (date(2027, 1, 16), "dd/mm/yyyy"), "22:00", "06:00"]]
    book = workbook(tmp_path / "plant.xlsx", **{**PLANT, "machines": MACHINES.format("early"), "calendars": rows})
    assert hours(load_source(book), weeks=3) == [(5, 22, 30)]


@pytest.mark.parametrize(
    ("days", "cause"),
    [
        ("2027-02-30", "neither a day of the week nor a date"),
        ("1-5", "neither a day of the week nor a date"),
        ("2027-01-16 06:00", "has a time of day"),
        ("2027-01-16..2027-01-15", "ends before it begins"),
        ("2027-01-16..2072-01-17", "more than two years"),
        ("03/04/2027", "is ambiguous"),
    ],
)
def test_days_that_cannot_be_read(tmp_path, days, cause):
    (mistake,) = mistakes(folder(tmp_path, **plant(more=f"early,{days},08:00,12:00")))
    assert mistake.startswith("calendars.csv, row 5, column days") and cause in mistake


def test_an_extra_shift_is_for_its_resources_alone_and_yields_to_downtime(tmp_path):
    source = loaded(
        tmp_path,
        **plant(
            workers="worker,machines,calendar\nana,mixer,early\nbo,mixer,early",
            extra_shifts="resource,from,to\nMixer|ana,2027-01-16 06:00,2027-01-16 12:00",
            downtime="resource,from,to\nmake,2027-01-16 11:00,2027-01-17",
        ),
    )
    assert (hours(source, 0), hours(source, 1)) == ([(0, 6, 14), (5, 6, 11)], [(0, 6, 14)])
    saturday = (5 * DAY + 6 * HOUR, 5 * DAY + 12 * HOUR)
    assert [saturday in worker.shifts for worker in source.problem.workers] == [True, False]


def test_shifts_that_will_hardly_do_what_was_meant_get_warnings(tmp_path):
    tables = plant(more="early,2027-01-16,06:00,14:00\nearly,2026-01-17,06:00,14:00")
    tables["machines"] = "machine,department,calendar,run_crew\nmixer,make,early,1\npress1,make,early,1"
    tables["calendars"] += "\npeople,Mon,06:00,14:00"
    tables["rotas"] = "rota,calendars,start\nteam,early|late,2027-01-13"
    warnings = "\n".join(
        loaded(tmp_path, **tables, workers="worker,machines,calendar\nana,mixer|press1,people").warnings
    )
    assert "row 5, column days: nothing can run in the shift of 2027-01-16 06:00" in warnings
    assert "row 6, column days: 2026-01-17 06:00 is long before the plan starts" in warnings
    assert "changes its calendar on Wednesdays" in warnings


@pytest.mark.parametrize("start", ["2027-01-11", "2026-12-14", "2027-03-08"])
def test_a_rota_takes_its_calendars_in_turn_before_and_after_its_start(tmp_path, start):
    source = loaded(tmp_path, **plant("Team", rotas=f"rota,calendars,start\nteam,early|Early|-|late,{start}"))
    assert hours(source, weeks=5) == [(0, 6, 14), (7, 6, 14), (21, 14, 22), (28, 6, 14)]


def test_a_calendars_dates_and_downtime_reach_a_rota_only_in_its_weeks(tmp_path):
    tables = plant(
        "team",
        more="late,2027-01-13|2027-01-20,08:00,09:00",
        rotas="rota,calendars,start\nteam,night|late,2027-01-11",
        extra_shifts="resource,from,to\nlate,2027-01-14,2027-01-14\nteam,2027-01-22 06:00,2027-01-22 10:00",
        downtime="resource,from,to\nlate,2027-01-11,2027-01-18 15:00\nlate,2027-01-22 08:00,2027-01-22",
    )
    # The night of the first week runs into the second, when only the late shift is down.
    assert hours(loaded(tmp_path, **tables), weeks=2) == [(6, 22, 30), (7, 15, 22), (9, 8, 9), (11, 6, 8)]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("team,early|lat,2027-01-11", "column calendars: unknown calendar 'lat'; did you mean 'late'?"),
        ("team,early||late,2027-01-11", "column calendars: 'early||late' has a week with no calendar"),
        ("Early,late,2027-01-11", "column rota: 'early' is a calendar already"),
    ],
)
def test_a_rota_that_is_wrong(tmp_path, row, cause):
    (mistake,) = mistakes(folder(tmp_path, **plant(rotas=f"rota,calendars,start\n{row}")))
    assert f"rotas.csv, row 2, {cause}" in mistake


def test_the_new_rows_survive_storing_and_writing(tmp_path):
    tables = plant(
        "team",
        more="early,Sat|2027-01-19|2027-01-20,08:00,12:00",
        rotas="rota,calendars,start\nteam,-|early|early,2027-01-11",
        extra_shifts="resource,from,to\nmixer,2027-01-16 06:00,2027-01-16",
    )
    source = loaded(tmp_path / "first", **tables)
    assert msgspec.json.decode(msgspec.json.encode(source.tables), type=PlantTables) == source.tables
    written = {name.removesuffix(".csv"): data for name, data in csv_files(source.tables).items()}
    assert loaded(tmp_path / "second", **written).problem == source.problem
