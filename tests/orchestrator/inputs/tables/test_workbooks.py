"""What a workbook can hold that a CSV file cannot."""

import shutil
import subprocess
from datetime import date, datetime

import pytest

from orchestrator.example import example_plant, example_tables
from orchestrator.example.workbook import workbook_bytes
from orchestrator.inputs.load import load_problem, load_source
from tests.plant_files import PLANT, folder, loaded, mistakes, steps, workbook

DATE, WITH_TIME = "dd/mm/yyyy", "dd/mm/yyyy hh:mm"


def plant(tmp_path, **changes):
    return workbook(tmp_path / "plant.xlsx", **{**PLANT, **changes})


@pytest.mark.parametrize("options", [{}, {"date_1904": True}, {"constant_memory": True}])
def test_typed_cells_give_the_same_problem_as_csv(tmp_path, options):
    path = plant(
        tmp_path,
        options=options,
        settings=[["setting", "value"], ["start", (datetime(2027, 1, 11), WITH_TIME)], ["time_zone", "Europe/Berlin"]],
        machines=[["Machine", "Department", "Calendar", "Resumable"], [1, "make", "late", True]],
        calendars=[["calendar", "days", "from", "to"], ["late", "Mon-Fri", (14 / 24, "h:mm"), (1, "h:mm")]],
        recipes=[
            ["product", "step", "machines", "minutes", "minutes_per_unit", "max_wait"],
            ["A", 10, 1, (1.5 / 24, "h:mm"), 1.125],
            ["A", 20, 1, (1.5, '0.0 "h"'), "", (1.5, "[h]:mm")],
        ],
        orders=[
            ["", "Week 2"],
            [],
            ["", "order", "product", "quantity", "due"],
            ["", (410, "000000"), "A", (8, '0 "kg"'), (date(2027, 2, 3), DATE)],
            ["", (5, '"L-"000'), "A", 16, (datetime(2027, 2, 3, 6), WITH_TIME)],
            ["", 6, "A", 0, (datetime(2027, 2, 3), WITH_TIME)],
        ],
    )
    as_csv = loaded(
        tmp_path / "plant",
        machines="machine,department,calendar,resumable\n1,make,late,yes",
        calendars="calendar,days,from,to\nlate,Mon-Fri,14:00,24:00",
        recipes="product,step,machines,minutes,minutes_per_unit,max_wait\nA,10,1,90,1.125,\nA,20,1,90,,2160",
        orders="order,product,quantity,due\n000410,A,8,2027-02-03\nL-005,A,16,2027-02-03 06:00\n6,A,0,2027-02-03 00:00",
    )
    source = load_source(path)
    assert source.problem == as_csv.problem
    assert steps(source.problem)["000410.10"].times == {"1": 99}
    assert "'2027-02-03 00:00' is read as the start of that day" in source.warnings[-1]


def test_plain_dates_in_a_time_format_end_with_their_day(tmp_path):
    source = load_source(
        plant(tmp_path, orders=[["order", "product", "due"], [1, "A", (date(2027, 1, 11), WITH_TIME)]])
    )
    assert source.problem.jobs[0].due == 1440
    assert "every time is 00:00" in source.warnings[0]


def test_half_converted_dates_are_pointed_out(tmp_path):
    orders = [["order", "product", "due"], [1, "A", (date(2027, 3, 2), DATE)], [2, "A", "14/02/2027"]]
    assert "may have swapped their day and month" in load_source(plant(tmp_path, orders=orders)).warnings[0]


@pytest.mark.parametrize(("result", "words"), [("#N/A", "error #N/A"), ("", "no stored result"), (0, "no stored")])
def test_a_formula_without_a_value_is_not_an_empty_cell(tmp_path, result, words):
    def finish(book):
        book.get_worksheet_by_name("orders").write_formula("C2", "=X1", None, result)

    (mistake,) = mistakes(plant(tmp_path, orders="order,product,deadline\n1,A", finish=finish))
    assert "plant.xlsx, sheet orders, row 2, column deadline: " in mistake
    assert words in mistake


def test_minutes_typed_into_a_time_cell_are_not_days(tmp_path):
    recipes = [["product", "step", "machines", "minutes"], ["A", "mix", "mixer", (90, "h:mm")]]
    assert "is a date; for a duration" in mistakes(plant(tmp_path, recipes=recipes))[0]


def test_a_merged_cell_holds_for_each_of_its_rows(tmp_path):
    path = plant(
        tmp_path,
        recipes="product,step,machines,minutes,family\nA,mix,mixer,30\nA,press,press1,60",
        finish=lambda book: book.get_worksheet_by_name("recipes").merge_range("E2:E3", "F"),
    )
    (job,) = load_problem(path).jobs
    assert [job.family_of(operation) for operation in job.operations] == ["F", "F"]


def test_an_export_is_found_among_other_sheets(tmp_path):
    export = workbook(tmp_path / "export.xlsx", Notes="made on Monday", Sheet2="order,product\n9,A")
    assert load_problem(folder(tmp_path / "plant"), export).jobs[0].id == "9"
    workbook(export, North=PLANT["orders"], South=PLANT["orders"])
    assert "cannot tell which sheet to read ('North', 'South')" in mistakes(tmp_path / "plant", export)[0]


def test_damaged_and_oversized_workbooks(tmp_path):
    path = plant(tmp_path, finish=lambda book: book.get_worksheet_by_name("orders").write("XFD1048576", "stray"))
    assert "delete its stray cells" in mistakes(path)[0]
    for data in (path.read_bytes()[:2000], b"\xd0\xcf\x11\xe0" + bytes(600)):
        path.write_bytes(data)
        assert "cannot be read as a workbook" in mistakes(path)[0]


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_saved_again_by_libreoffice(tmp_path, tmp_path_factory, suffix):
    (tmp_path / "example.xlsx").write_bytes(workbook_bytes(example_tables(lots=3)))
    plant(
        tmp_path,
        orders="order,product,deadline\n1,A",
        calendars=[["calendar", "days", "from", "to"], ["late", "Mon", (0.5, "hh:mm"), (1, "[hh]:mm")]],
        finish=lambda book: book.get_worksheet_by_name("orders").write_formula("C2", "=NA()", None, "#N/A"),
    )
    profile = f"-env:UserInstallation={(tmp_path_factory.getbasetemp() / 'office').as_uri()}"
    words = [
        "soffice",
        profile,
        "--headless",
        "--convert-to",
        suffix,
        "--outdir",
        "saved",
        "example.xlsx",
        "plant.xlsx",
    ]
    subprocess.run(words, cwd=tmp_path, capture_output=True, timeout=120, check=True)
    assert load_problem(tmp_path / "saved" / f"example.{suffix}") == example_plant(lots=3)
    (mistake,) = mistakes(tmp_path / "saved" / f"plant.{suffix}")
    assert "row 2, column deadline: the cell holds the spreadsheet error" in mistake
