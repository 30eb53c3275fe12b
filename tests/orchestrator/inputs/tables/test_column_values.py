"""What a header, a number format, a setting and the rest of a table do to a value."""

import subprocess
import sys

import pytest
import xlsxwriter

from orchestrator.inputs.load import load_source
from tests.export_files import xml
from tests.plant_files import folder, loaded, mistakes, steps, workbook

DAY = 1440
RECIPE = ["product", "step", "machines", "minutes"]


def with_sheet(path, table, rows, **tables):
    folder(path, **{table: None}, **tables)
    workbook(path / f"{table}.xlsx", **{table: rows})
    return path


@pytest.mark.parametrize(
    ("code", "minutes"),
    [
        *((code, 180) for code in ('# "h"', '#.## "hrs"', '0 "Stunden"', '[Blue]0.0" ore"_)', '# ?/? "h"', r"0\ \h")),
        *((code, 180) for code in ("0 [$Std-407]", '"h "0', 'General" heures"', '[=1]0 "hour";0 "hours"')),
        *((code, 3) for code in ("0.00", "#,##0_);(#,##0)", '0 "min/lot"')),
        ('0 "días"', 3 * DAY),
    ],
)
def test_the_unit_in_a_number_format(tmp_path, code, minutes):
    source = load_source(with_sheet(tmp_path, "recipes", [RECIPE, ["A", "mix", "mixer", (3, code)]]))
    assert (steps(source.problem)["007.mix"].times, source.warnings) == ({"mixer": minutes}, ())


@pytest.mark.parametrize("code", ['0 "Schichten"', '# "uur"', '0 "h per 1000"'])
def test_an_unknown_word_in_a_durations_format_is_refused(tmp_path, code):
    (mistake,) = mistakes(with_sheet(tmp_path, "recipes", [RECIPE, ["A", "mix", "mixer", (3, code)]]))
    assert "row 2, column minutes" in mistake
    assert "not a known unit of time" in mistake


@pytest.mark.parametrize(("code", "quantity"), [('0 "Tsd."', 4_000_000), ('0,"k"', 4000), ('#,##0 "tablets"', 4000)])
def test_thousands_in_a_format_count_unless_the_format_divides(tmp_path, code, quantity):
    path = with_sheet(tmp_path, "orders", [["order", "product", "quantity"], ["1", "A", (4000, code)]])
    assert load_source(path).problem.jobs[0].quantity == quantity


@pytest.mark.parametrize(
    ("header", "minutes"),
    [
        *((header, 120) for header in ("Dauer (Std)", "Run hours", "Dauer in Stunden", "Durée [h]", "hours per lot")),
        *((header, 2) for header in ("Std time", "Second clean", "Zeit (hh:mm)", "Minutes per day")),
    ],
)
def test_the_unit_in_a_mapped_header(tmp_path, header, minutes):
    recipes = f"product,step,machines,{header}\nA,mix,mixer,2"
    source = loaded(tmp_path, recipes=recipes, more_settings=f"columns,recipes.minutes = {header}")
    assert (steps(source.problem)["007.mix"].times, source.warnings) == ({"mixer": minutes}, ())


def test_an_unknown_unit_in_a_mapped_header_is_named(tmp_path):
    recipes = "product,step,machines,Zeit (Schichten)\nA,mix,mixer,2"
    (warning,) = loaded(tmp_path, recipes=recipes, more_settings="columns,recipes.minutes = Zeit (Schichten)").warnings
    assert "'Schichten' in the header is not understood" in warning


@pytest.mark.parametrize(
    ("unit", "quantity", "words"),
    [
        *((unit, 7000, "multiplied by 1,000") for unit in ("thousands", "x1000", "'000", "in Tausend Stück", "k")),
        *((unit, 7_000_000, "multiplied by 1,000,000") for unit in ("Mio.", "millones")),
        *((unit, 7, f"'{unit}' in the header is not understood") for unit in ("mil", "dozen", "MM")),
        *((unit, 7, "") for unit in ("tablets", "kg", "g")),
    ],
)
def test_a_multiple_in_a_quantitys_header(tmp_path, unit, quantity, words):
    source = loaded(tmp_path, orders=f"order,product,Qty ({unit}),Value (T€)\n1,A,7,1.5")
    assert (source.problem.jobs[0].quantity, source.problem.jobs[0].value) == (quantity, 1500)
    assert [words in warning for warning in source.warnings] == ([True] if words else [])


@pytest.mark.parametrize("unit", ["plant 1000", "100 mg", "per 1000"])
def test_another_number_in_a_header_is_no_multiple(tmp_path, unit):
    orders = f"order,product,Menge ({unit})\n1,A,7"
    source = loaded(tmp_path, orders=orders, more_settings=f"columns,quantity = Menge ({unit})")
    assert source.problem.jobs[0].quantity == 7
    assert "not understood as a unit" in source.warnings[0]


def test_the_units_in_the_headers_of_materials_must_agree(tmp_path):
    stock = "material,quantity (kg)\ntalc,5"
    (mistake,) = mistakes(folder(tmp_path, stock=stock, bom="product,material,quantity (g)\nA,talc,4"))
    assert "counts 'talc' in 'kg'; units are not converted" in mistake
    assert not loaded(tmp_path, stock=stock, bom="product,material,quantity,unit\nA,talc,4,Kilogramm").warnings


def test_a_table_that_contradicts_the_decimal_setting(tmp_path):
    orders = "order;product;quantity;value\n1;A;{};0.75"
    (mistake,) = mistakes(folder(tmp_path, "decimal,comma", orders=orders.format("3,500")))
    assert "'3,500' could mean 3.5 or 3500, and '0.75' in this table contradicts the setting" in mistake
    assert loaded(tmp_path, more_settings="decimal,comma", orders=orders.format("3500")).problem.jobs[0].value == 0.75


def test_three_decimals_get_a_warning_unless_the_table_proves_the_point(tmp_path):
    (warning,) = loaded(tmp_path, orders="order,product,quantity\n1,A,4.096").warnings
    assert "could mean 4.096 or 4096" in warning
    assert not loaded(tmp_path, orders="order,product,quantity\n1,A,4.096\n2,A,0.5").warnings


@pytest.mark.parametrize(
    ("due", "words"),
    [
        ("27/01/29", "read as 2029-01-27, about 2 years from the start of the plan; if it is 2027-01-29"),
        ("27.02.28", "if it is 2027-02-28"),
        ("15-Jan-31", "about 4 years"),
        ("2072-01-15", "about 45 years after the start"),
    ],
)
def test_a_date_years_from_the_start(tmp_path, due, words):
    (warning,) = loaded(tmp_path, orders=f"order,product,due\n1,A,{due}").warnings
    assert words in warning


@pytest.mark.parametrize("due", ["27/01/27", "15.06.28", "31.12.99", "2099-12-31", "2029-05-01"])
def test_ordinary_dates_get_no_warning(tmp_path, due):
    assert not loaded(tmp_path, orders=f"order,product,due\n1,A,{due}").warnings


def test_the_year_may_be_first(tmp_path):
    source = loaded(tmp_path, more_settings="date_order,year-first", orders="order,product,due\n1,A,27/01/12")
    assert (source.problem.jobs[0].due, source.warnings) == (2 * DAY, ())


def test_the_plants_own_offset_is_no_span_of_time(tmp_path):
    settings = "setting,value\nstart,2027-01-11 00:00-05:00\ntime_zone,America/New_York"
    source = loaded(tmp_path, settings=settings, orders="order,product,due\n1,A,2027-01-11 02:00-05:00")
    assert source.problem.jobs[0].due == 120


@pytest.mark.parametrize(("other", "days"), [("Mo", [0, 3]), ("Dienstag", [1, 3]), ("lunes", [0, 6])])
def test_a_columns_other_days_tell_its_language(tmp_path, other, days):
    calendars = f"calendar,days,from,to\nc,{other},06:00,14:00\nc,Do,06:00,14:00"
    machines = "machine,department,calendar\nmixer,make,c\npress1,make,"
    closed = loaded(tmp_path, calendars=calendars, machines=machines).problem.machines[0].closed
    assert [opens // DAY for _, opens in closed[:2]] == days


@pytest.mark.parametrize("in_line", [False, True])
def test_a_superscript_in_a_workbook_is_no_digit(tmp_path, in_line):
    folder(tmp_path, recipes=None)
    with xlsxwriter.Workbook(tmp_path / "recipes.xlsx", {"constant_memory": in_line}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, RECIPE)
        sheet.write_row(1, 0, ["A", "mix", "mixer"])
        sheet.write_rich_string(1, 3, "45", book.add_format({"font_script": 1}), "2")
    (mistake,) = mistakes(tmp_path)
    assert "'45²' has the footnote mark" in mistake


@pytest.mark.parametrize(
    "data",
    [
        b"<table><tr><td>order<td>product<td>quantity<tr><td>1<td>A<td>45<sup>2</sup><tr><td>2<td>A<td>9</table>",
        xml({"orders": [["order", "product", "quantity"], ["1", "A", "45^"]]}).replace(b"^", b"<Sup>2</Sup>"),
    ],
    ids=["html", "xml"],
)
def test_a_superscript_in_an_export_is_no_digit(tmp_path, data):
    (tmp_path / "export.xls").write_bytes(data)
    (mistake,) = mistakes(folder(tmp_path / "plant"), tmp_path / "export.xls")
    assert "'45²' has the footnote mark" in mistake


def test_a_footnote_mark_makes_no_other_machine(tmp_path):
    (mistake,) = mistakes(folder(tmp_path, recipes="product,step,machines,minutes\nA,press,press¹,5"))
    assert "unknown machine 'press¹'" in mistake


def test_tables_in_english_do_not_load_babel():
    script = (
        "import sys, pathlib, orchestrator.inputs.load as load;"
        "load.load_source(pathlib.Path('examples/plant')); print('babel' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "False\n"
