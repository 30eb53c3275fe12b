"""CSV files as people and programs save them."""

import os
import unicodedata
from pathlib import Path

import msgspec
import pytest

from orchestrator.inputs.load import load_problem, load_source
from orchestrator.inputs.tables.build import build_problem
from orchestrator.inputs.tables.findings import Findings
from orchestrator.inputs.tables.model import OrderRow, PlantTables
from orchestrator.inputs.tables.read import Reader
from tests.builders import run
from tests.plant_files import PLANT, folder, loaded, mistakes, steps

EXAMPLE = Path(__file__).parents[4] / "examples" / "plant"
ORDERS = "order,product,quantity,due\n007,A,1250.5,2027-01-14\nLöt 8,A,2,2027-02-03\n"
GERMAN = ORDERS.replace(",", ";").replace("1250.5", "1.250,5")
CYRILLIC = "\n".join(["order,product", "Партия" + ",A"]).encode("cp1251")
SAVED = {
    "bom": ORDERS.encode("utf-8-sig"),
    "unicode text": ORDERS.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "windows-1252": GERMAN.encode("cp1252"),
    "old mac": ORDERS.replace("\n", "\r"),
    "sep line": "sep=;\n" + GERMAN,
    "title rows": "Orders, week 2; draft\nproduct,all\n\n" + ORDERS,
    "blank rows": ORDERS.replace("\n", "\n\n,,,\n  \n"),
    "spaces": ORDERS.replace(",", " , ").replace("t 8", "t\xa08"),
    "spaces round quotes": ORDERS.replace("007,", ' "007" , '),
    "letter case": ORDERS.replace("order,product", "ORDER,Product").replace(",A,", ",a,"),
    "reversed": "\n".join(",".join(line.split(",")[::-1]) for line in ORDERS.splitlines()),
    "trailing separator": ORDERS.replace("\n", ",\n"),
    "day first": ORDERS.replace("2027-01-14", "14/01/2027").replace("2027-02-03", "03/02/2027"),
    "month first": ORDERS.replace("2027-01-14", "1/14/2027").replace("2027-02-03", "2/3/2027"),
    "decomposed accents": unicodedata.normalize("NFD", ORDERS),
    "padded with nul": ORDERS.replace(",A,", ",A\0\0,"),
    "id as formula": ORDERS.replace("007", '="007"'),
    "totals": ORDERS + "-----,-----\nTotal,,1252.5,\n",
    "header on each page": ORDERS.replace("Löt", "order,product,quantity,due\nLöt"),
    "usual headers": ORDERS.replace("order,product,quantity,due", "Order No.,product,Quantity (pcs),Due Date"),
    "code fence": f"```csv\n{ORDERS}```\n",
}


@pytest.mark.parametrize("way", SAVED)
def test_the_same_orders(tmp_path, way):
    jobs = loaded(tmp_path, orders=SAVED[way]).problem.jobs
    assert [(job.id, job.product, job.quantity, job.due, job.notes) for job in jobs] == [
        ("007", "A", 1250.5, 4 * 1440, {}),
        ("Löt 8", "A", 2, 24 * 1440, {}),
    ]


@pytest.mark.parametrize(
    ("orders", "words"),
    [
        ("order,product,due\n1,A,03/04/2027\n2,A,05/04/2027", "row 2, column due: '03/04/2027' is ambiguous"),
        ("order,product,due\n1,A,13/04/2027\n2,A,04/13/2027", "mixes day-first and month-first"),
        ("order;product;quantity\n1;A;2.500", "could mean 2.5 or 2500"),
        ("order,product,dedline\n1,A,2027-02-01", "unknown column 'dedline'; did you mean 'deadline'?"),
        ("order,product,deu\n1,A,2027-02-01", "did you mean 'due'?"),
        ("order,product,due,Due\n1,A,,", "columns C and D are both 'due'"),
        ("order,product,quantity,value\n1,A,2,5,70", "row 2: has 5 cells, but the header has 4"),
        ('order,product,note\n1,A,"rush\n2,A,\n', "row 2: a quote"),
        ("order,product,deadline\n1,A,#N/A", "spreadsheet error #N/A"),
        ("order,product,quantity\n,,pcs\n1,A,5", "row 2: this looks like a row of units"),
        ("order,item\n1,A", "the column 'product' is missing"),
        ("Auftrag,Material\n1,A", "the setting 'columns' takes other headers"),
        ("order,product\n", "there are no orders"),
        ("", "the file is empty"),
        (None, "the file 'orders.csv' is missing"),
        (CYRILLIC, "the setting 'encoding'"),
        ("order,product\nü,A\n".encode() + "é,A".encode("cp1252"), "line 3: the file is UTF-8, but"),
        ("order,product,needs\n007,A,\n8,A,7", "did you mean '007'? A spreadsheet drops leading zeros"),
    ],
)
def test_one_fault_gives_one_message(tmp_path, orders, words):
    (mistake,) = mistakes(folder(tmp_path, orders=orders))
    assert words in mistake


@pytest.mark.parametrize(
    ("setting", "orders", "field", "value"),
    [
        ("date_order,day-first", "order,product,due\n1,A,01/02/2027", "due", 22 * 1440),
        ("Date order,MDY", "order,product,due\n1,A,02/01/2027", "due", 22 * 1440),
        ("decimal,comma", "order,product,quantity\n1,A,2.500", "quantity", 2500),
        ("", "order;product;quantity;value\n1;A;2.500;0,5", "quantity", 2500),
        ("encoding,windows-1251", CYRILLIC, "id", "Партия"),
        ("columns,order = Auftrag | Material = product", "AUFTRAG;Material\n01;A", "id", "01"),
        ("columns.due,Ende", "order,product,due,Ende\n1,A,soon,2027-01-11", "due", 1440),
        ("columns,note = valve", "order,product,valve\n1,A,V2", "notes", {"valve": "V2"}),
    ],
)
def test_settings_decide(tmp_path, setting, orders, field, value):
    assert getattr(loaded(tmp_path, more_settings=setting, orders=orders).problem.jobs[0], field) == value


def test_no_column_is_passed_over_in_silence(tmp_path):
    source = loaded(tmp_path, orders="order,product,dead line,customer due,\n1,A,2027-01-11,May,=1+1")
    assert (source.problem.jobs[0].deadline, source.problem.jobs[0].notes) == (
        1440,
        {"customer due": "May", "column E": "=1+1"},
    )
    for words in (
        "'dead line' is read as 'deadline'",
        "'customer due' (did you mean 'due'?)",
        "column E: has no header",
    ):
        assert words in "\n".join(source.warnings)


def test_a_unit_in_the_header(tmp_path):
    source = loaded(tmp_path, recipes="product,step,machines,minutes,Max wait (h)\nA,a,mixer,1,\nA,b,mixer,1,1.5")
    assert steps(source.problem)["007.b"].max_wait == 90


def test_all_mistakes_at_once(tmp_path):
    folder(
        tmp_path,
        settings="setting,value\nstart,2027-01-11\ntime_zone,Berlin",
        machines="machine,department,resumable\nmixer,make,perhaps\npress1,make,\npress1,make,",
        recipes='product,step,machines,minutes,after\nA,mix,"mixer, press1",long,\nA,press,press_1,60,mx',
        orders="order,product,due\n" + "".join(f"{number},B,\n" for number in range(500)) + "x,A,soon",
        calenders="calendar,days,from,to",
    )
    assert sorted(mistake.replace(str(tmp_path), "") for mistake in mistakes(tmp_path)) == [
        ": unknown file 'calenders.csv'; did you mean 'calendars'? If not, rename it",
        "machines.csv, row 2, column resumable: 'perhaps' is neither yes nor no",
        "machines.csv, row 4, column machine: 'press1' is in row 3 already; each machine needs its own id",
        "orders.csv, row 2, column product: unknown product 'B' (also in 499 more rows)",
        "orders.csv, row 502, column due: 'soon' is not a date; write it like 2027-01-31 or 2027-01-31 14:00",
        "recipes.csv, row 2, column machines: unknown machine 'mixer, press1'; a list is written 'mixer|press1'",
        "recipes.csv, row 2, column minutes: 'long' is not a duration; "
        "write minutes (90), hours and minutes (1:30) or 1.5 h",
        "recipes.csv, row 3, column after: unknown step 'mx'; did you mean 'mix'?",
        "recipes.csv, row 3, column machines: unknown machine 'press_1'; did you mean 'press1'?",
        "settings.csv, row 3, column value: unknown time zone 'Berlin'; did you mean 'Europe/Berlin'?",
    ]


@pytest.mark.parametrize("table", [path.stem for path in sorted(EXAMPLE.iterdir())])
def test_a_table_of_nonsense_is_reported(tmp_path, table):
    texts = {path.stem: path.read_text(encoding="utf-8") for path in EXAMPLE.iterdir()}
    header = texts[table].partition("\n")[0]
    for row in ("#REF!," * header.count(",") + "#REF!", "," * header.count(",") + "#REF!"):
        found = mistakes(folder(tmp_path, **{**texts, table: f"{header}\n{row}\n{row}"}))
        assert any(mistake.startswith(f"{table}.csv, row 2, column ") for mistake in found)


def test_this_weeks_orders_and_the_files_read(tmp_path):
    plant, export = folder(tmp_path / "plant", orders="not read"), tmp_path / "export.txt"
    (plant / "recipes.csv").rename(plant / "Recipes.CSV")
    (plant / "~$recipes.xlsx").write_text("a lock file")
    export.write_text("order\tproduct\n9\tA")
    source = load_source(plant, export)
    assert ([job.id for job in source.problem.jobs], source.warnings) == (["9"], ())
    assert sorted(path.name for path in source.files) == ["Recipes.CSV", "export.txt", "machines.csv", "settings.csv"]
    assert Reader(Findings(), source.tables.settings).table(export, OrderRow) == source.tables.orders


def test_what_is_not_a_plant(tmp_path):
    (tmp_path / "shop.txt").write_text("1 1\n0 5")
    (tmp_path / "week.csv").write_text(PLANT["orders"])
    assert "--orders needs plant tables" in mistakes(tmp_path / "shop.txt", tmp_path / "week.csv")[0]
    assert "one CSV file is not a plant" in mistakes(tmp_path / "week.csv")[0]
    assert "expected files named settings, orders, recipes, machines" in mistakes(tmp_path)[0]


def test_tables_can_be_stored_and_built_again():
    source = load_source(EXAMPLE)
    stored = msgspec.json.encode(source.tables)
    assert msgspec.json.decode(stored)["format"] == "pharmsched-tables/1"
    assert build_problem(msgspec.json.decode(stored, type=PlantTables)) == source.problem


def test_the_computers_zone_and_locale_play_no_part(tmp_path):
    env = {**os.environ, "TZ": "Pacific/Auckland", "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    result = run("solve", EXAMPLE, "--out", tmp_path, "--strategy", "edd", env=env)
    assert result.returncode in (0, 3), result.stderr
    assert "Warning:" in result.stderr
    assert "'customer'" in result.stderr
    assert load_problem(tmp_path / "problem.json") == load_problem(EXAMPLE)
