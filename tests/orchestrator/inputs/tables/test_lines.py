"""Each filled row is read, or the user is told that it was left out."""

import re
from random import Random
from string import ascii_lowercase

import pytest

from orchestrator.inputs.tables.actuals import ActualRow, NewPinRow, OutageRow
from orchestrator.inputs.tables.flow_model import StockRow
from orchestrator.inputs.tables.model import ChangeoverRow, MachineRow, OrderRow
from solvers.errors import InputError
from tests.export_files import FORMATS, cells
from tests.plant_files import read_table

# A header, and a row in which {} is a name that occurs nowhere else.
TABLES = {
    OrderRow: ("order,product,quantity,note", "{},A,5,x"),
    MachineRow: ("machine,department,run_crew,note", "{},make,1,x"),
    StockRow: ("material,quantity,unit,note", "{},5,kg,x"),
    ActualRow: ("step,order,machine,note", "{},7,mixer,x"),
    NewPinRow: ("step,order,machine,note", "{},7,mixer,x"),
    OutageRow: ("resource,from,to,reason", "{},2027-01-11,2027-01-12,x"),
}


def untidy_table(random, header, row):
    """The rows of a table with up to three faults, and the names in it."""
    columns = header.split(",")
    faults = [
        "",
        "---,---,---,---",
        header,
        header.upper(),
        ",".join(columns[:3]),
        ",".join(columns[::-1]),
        "List {}",
        "*,,,{}",
        "Total,,,{}",
        ",,,,,{}",
        row,
        row.rpartition(",")[0],
        row.replace(",x", ',"'),
        row.replace(",x", ',"rush'),
        row.replace(",x", ',12"'),
        '"' + row,
        row.replace(",", ',"', 1),
        row.replace(",", '",', 1),
        row.replace(",x", '",x'),
    ]
    lines = [header, *[row] * random.randint(1, 4)]
    for fault in random.choices(faults, k=random.randint(1, 3)):
        lines.insert(random.randint(0, len(lines)), fault)
    text = "\n".join(line.format(f"name{letter}") for letter, line in zip(ascii_lowercase, lines, strict=False))
    return cells(text), re.findall(r"name\w", text)


@pytest.mark.parametrize("form", FORMATS)
def test_no_row_vanishes(tmp_path, form):
    accepted = 0
    for seed in range(240 if form in ("commas", "tabs") else 40):
        random = Random(seed)
        row_type = random.choice(list(TABLES))
        table, names = untidy_table(random, *TABLES[row_type])
        try:
            rows, warnings = read_table(tmp_path, FORMATS[form]({"list": table}), row_type)
        except InputError:
            continue
        accepted += 1
        # A name that a quote has drawn into another row's cell follows a line break.
        read = re.findall(r"(?<!\\n)name\w", repr(rows))
        told = "\n".join(warnings)
        lost = [name for name in names if name not in read and name not in told]
        assert not lost or "if they are rows of their own" in told, (seed, table, warnings)
    assert accepted >= 15


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("order,product\n1,A\n\norder,product,due\n2,A,", r"rows 1 and 4 are both headers.* row 2 \('1 A'\)"),
        ("1,A\norder,product\n2,A", r"below what looks like data: row 1 \('1 A'\)"),
        ("order,product\n1,A\nProduct,Order\nA,2", "row 3: is a second header, with other columns than row 1"),
    ],
)
def test_rows_outside_the_header_are_refused(tmp_path, form, text, words):
    with pytest.raises(InputError, match=words):
        read_table(tmp_path, FORMATS[form]({"list": cells(text)}))


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize("title", ["22.03.2027 Open orders {0}", "22.03.2027,Open orders,{0}"])
def test_a_list_with_pages(tmp_path, form, title):
    page = title + "\n-----\norder,product,quantity\n{0},A,10\n"
    text = page.format(1) + page.format(2) + "Page 2 of 2\n*,,20"
    rows, warnings = read_table(tmp_path, FORMATS[form]({"list": cells(text)}))
    assert [(row.order, row.quantity) for row in rows] == [("1", 10), ("2", 10)]
    assert sorted(re.findall(r"row (\d+) \(", "".join(warnings))) == ["1", "10", "5", "9"]


@pytest.mark.parametrize(
    "total", ["*,,30", "**,A,30", "* A,,30", ",A Total,30", "Gesamtergebnis,,30", "Total,A,30", ",,30", ",A,30"]
)
def test_a_row_of_totals_is_left_out(tmp_path, total):
    rows, (warning,) = read_table(tmp_path, f"order,product,quantity\n1,A,10\n2,A,20\n{total}\n3,B,5\n,,35\n")
    assert [row.order for row in rows] == ["1", "2", "3"]
    assert re.search(r"left out, as a row of totals: row 4 .*, row 6 ", warning)


@pytest.mark.parametrize("row", [",,31", ",B,30", ",Care Total,30", "3,,30"])
def test_an_incomplete_row_is_not_taken_for_a_total(tmp_path, row):
    with pytest.raises(InputError, match=r"row 4, column \w+: this cell must be filled in"):
        read_table(tmp_path, f"order,product,quantity\n1,A,10\n2,A,20\n{row}\n")


@pytest.mark.parametrize("form", FORMATS)
def test_a_remark_beside_the_table_is_left_out(tmp_path, form):
    rows, (warning,) = read_table(tmp_path, FORMATS[form]({"list": cells("order,product\n1,A\n,,,see Ann")}))
    assert len(rows) == 1
    assert warning.endswith("left out, as a stray cell under no header: row 3 ('see Ann')")


def test_names_like_those_of_totals_are_read(tmp_path):
    assert read_table(tmp_path, "order,product,quantity\n1,A,10\nSum,Total,7")[0][1].order == "Sum"
    rows, _ = read_table(tmp_path, "machine,from_family,to_family,minutes\npress,*,B,60", ChangeoverRow)
    assert rows[0].from_family == "*"


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("1,A,500,9\n2,A,5", ", row 3: has 3 of the header's 4 cells, and the file ends in it"),
        ("2,A,5", ", row 2: has 3 of the header's 4 cells, and the file ends in it"),
        ("1,A,500,9\n2,A,5009\n3,A,500,9\n", ", row 3: has 3 of the header's 4 cells, and the rest are read as empty"),
        ("1,A,5\n2,A\n3,A,5,9\n", None),
        ("1,A,5\n2,A,5", None),
    ],
)
def test_a_short_row_is_pointed_out_unless_most_are(tmp_path, rows, words):
    _, warnings = read_table(tmp_path, f"order,product,quantity,value\n{rows}")
    assert [warning[: len(words or "")] for warning in warnings] == ([words] if words else [])
