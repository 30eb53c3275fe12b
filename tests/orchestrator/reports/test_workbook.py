"""schedule.xlsx and schedule.csv, read back by other libraries than wrote them."""

import csv
import io
from datetime import datetime
from random import Random
from xml.etree import ElementTree
from zipfile import ZipFile

import pytest
from msgspec.structs import replace
from python_calamine import CalamineWorkbook

from orchestrator.reports import workbook
from solvers.analysis.explain import Explainer
from solvers.executor import prepare
from solvers.model.problem import Machine, Problem, Worker
from tests.builders import checked, lot, random_solution
from tests.plans import at, on_paper, plan_of
from tests.random_problems import random_problem

# The clocks go forward at minute 120.
PLANT = Problem(
    (Machine("press", "making", minor_clean=10, run_crew=1, setup_crew=1), Machine("line", "packing")),
    (lot("a", {"press": 60}, due=5000, notes={"Customer": "Acme"}), lot("b", {"press": 80}, {"line": 30}, due=90)),
    (Worker("ann", ("press",), ((0, 100), (160, 200), (900, 999))), Worker("bob", ("press",), ((100, 200),))),
    start="2027-03-28T00:00+01:00",
    time_zone="Europe/Rome",
)
RUNS = (
    at("b.1", "line", (150, 180)),
    at("b.0", "press", (70, 100, "ann"), (100, 150, "bob"), setup="minor", clean=[(60, 70, "ann")]),
    at("a.0", "press", (0, 20, "ann"), (20, 60, "ann")),
)


def files_of(problem, runs, **fields):
    schedule = on_paper(problem, *runs)
    return workbook.spreadsheets(plan_of(problem, schedule, **fields), Explainer(problem, schedule))


def sheets_of(files):
    book = CalamineWorkbook.from_filelike(io.BytesIO(files["schedule.xlsx"]))
    tables = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    return {name: [dict(zip(head, row, strict=True)) for row in rows] for name, (head, *rows) in tables.items()}


def csv_of(files):
    return list(csv.DictReader(io.StringIO(files["schedule.csv"].decode("utf-8-sig"), newline="")))


def column(rows, title):
    return [row[title] for row in rows]


def local(hour, minute=0):
    return datetime(2027, 3, 28, hour, minute)


@pytest.fixture(scope="module")
def files():
    return files_of(PLANT, RUNS)


def test_orders_in_local_dates_across_a_clock_change(files):
    sheets = sheets_of(files)
    assert list(sheets) == [
        "Orders",
        "Why late",
        "KPIs",
        "Bins",
        "Bins by day",
        "Roster",
        "making",
        "packing",
        "Cleaning times",
    ]
    b, a = sheets["Orders"]
    assert (b["Order"], b["Status"], b["Finish"], b["Due"]) == ("b", "late", local(4), local(1, 30))
    assert (b["Late by (h)"], a["Late by (h)"], a["Customer"]) == (1.5, "", "Acme")
    (why,) = sheets["Why late"]
    assert (why["Waiting for a machine (h)"], why["Plan start to finish (h)"]) == (1, 3)
    assert "behind a" in why["Why"]


def test_the_dispatch_list_is_in_time_order(files):
    first, second = sheets_of(files)["making"]
    assert (first["Operation"], first["Clean"]) == ("a.0", "")
    assert (second["No."], second["Clean"], second["Clean from"]) == (2, "minor", local(1))
    assert (second["Run to"], second["Run crew"], second["Order is"]) == (local(3, 30), "ann, bob", "late")


def test_the_roster_joins_segments_and_shows_idle_shifts():
    roster = sheets_of(files_of(replace(PLANT, start=None), RUNS))["Roster"]
    assert [tuple(row.values()) for row in roster] == [
        ("ann", 0, 100, 0, 60, "press", "run", "a.0"),
        ("ann", 0, 100, 60, 70, "press", "minor clean", "b.0"),
        ("ann", 0, 100, 70, 100, "press", "run", "b.0"),
        ("ann", 160, 200, "", "", "", "no work", ""),
        ("bob", 100, 200, 100, 150, "press", "run", "b.0"),
    ]


def test_kpis_stand_beside_the_list_schedule_and_the_bound(files):
    slower = on_paper(PLANT, at("b.1", "line", (210, 240)), *RUNS[1:])
    kpis = sheets_of(files_of(PLANT, RUNS, list_schedule=slower, bound=(0, 20, 170, 1, 21, 10)))["KPIs"]
    assert ["Whole plant", "makespan", "minutes", 180, 240, -0.25, 170, 3] in [list(row.values()) for row in kpis]
    assert column(kpis, "Lower bound")[:7] == [0, 20, 170, 1, 10, 21, ""]
    assert list(sheets_of(files)["KPIs"][0]) == ["Department", "Figure", "Unit", "This plan", "Counts as no."]


def test_csv(files):
    rows = csv_of(files)
    assert column(rows, "operation") == ["a.0", "b.0", "b.1"]
    wanted = {"end": "2027-03-28 03:30", "end_minute": "150", "crew": "ann|bob", "order_late_minutes": "90"}
    assert rows[1].items() >= wanted.items()


def test_every_sheet_can_be_filtered_and_printed(files):
    with ZipFile(io.BytesIO(files["schedule.xlsx"])) as book:
        for number in range(1, 7):
            sheet = book.read(f"xl/worksheets/sheet{number}.xml").decode()
            assert all(mark in sheet for mark in ("<autoFilter", 'state="frozen"', 'fitToPage="1"'))


@pytest.mark.parametrize("start", [None, "1850-01-01T00:00+00:00", "9999-12-31T23:00+00:00"])
def test_minutes_stand_in_where_there_are_no_dates_that_excel_can_hold(start):
    files = files_of(replace(PLANT, start=start), RUNS)
    assert column(sheets_of(files)["Orders"], "Finish (min)") == [180, 60]
    assert column(csv_of(files), "end") == ["60", "150", "180"]


def test_users_text_stays_text():
    names = ["=1+1", "{=1+1}", "<script>", "007", "<r>&</r>", "mailto:a", "a\nb", " é😀 ", "_x0041_", "@A1"]
    machines = tuple(Machine(name, run_crew=1) for name in names)
    jobs = tuple(lot(name, {name: 5}, due=1, product=name, notes={"=2+2": name}) for name in names)
    problem = Problem(machines, jobs, tuple(Worker(name, (name,), ((0, 9),)) for name in names))
    files = files_of(problem, [at(f"{name}.0", name, (0, 5, name)) for name in names])
    sheets = sheets_of(files)
    for sheet, title in [("Orders", "Order"), ("Orders", "=2+2"), ("plant", "Run crew"), ("Roster", "Worker")]:
        assert column(sheets[sheet], title) == names
    with ZipFile(io.BytesIO(files["schedule.xlsx"])) as book:
        tags = {
            node.tag.rpartition("}")[2] for part in book.namelist() for node in ElementTree.XML(book.read(part)).iter()
        }
    assert not tags & {"f", "hyperlink"}
    assert column(csv_of(files), "order") == ["'=1+1", *names[1:-1], "'@A1"]
    assert not [cell for row in csv_of(files) for cell in row.values() if cell.startswith(("=", "@"))]


def test_any_department_gets_a_sheet():
    wanted = {
        "orders": "orders (2)",
        "History": "History (2)",
        "a/b [c]:*?\\": "a-b -c-----",
        "'it's'": "-it's-",
        "x" * 40: "x" * 31,
        "X" * 41: "X" * 27 + " (2)",
        "😀" * 20: "😀" * 15,
        "\x01 ": "Unnamed",
        "R&D <1>": "R&D <1>",
    }
    machines = tuple(Machine(f"m{n}", name) for n, name in enumerate(wanted))
    problem = Problem(machines, tuple(lot(machine.id, {machine.id: 5}) for machine in machines))
    sheets = sheets_of(files_of(problem, [at(f"{machine.id}.0", machine.id, (0, 5)) for machine in machines]))
    assert list(sheets) == ["Orders", "KPIs", *wanted.values()]


def test_a_table_too_long_for_a_sheet_goes_on_in_the_next(monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 3)
    sheets = sheets_of(files_of(PLANT, RUNS))
    assert (len(sheets["Roster"]), len(sheets["Roster (2)"])) == (3, 2)


def test_a_plan_with_no_orders():
    files = files_of(Problem((Machine("M"),), ()), ())
    assert (sheets_of(files)["Orders"], csv_of(files)) == ([], [])


@pytest.mark.parametrize("seed", range(10))
def test_no_work_goes_missing(seed):
    problem = random_problem(seed)
    evaluator = prepare(problem)
    runs = checked(evaluator, random_solution(evaluator.arrays, Random(seed))).operations
    sheets = sheets_of(files_of(problem, runs))
    listed = [row["Operation"] for name in problem.departments() for row in sheets.get(name, ())]
    assert sorted(listed) == sorted(run.id for run in runs)
    worked = sum((s.end - s.start) * len(s.workers) for run in runs for s in run.setup.segments + run.segments)
    assert sum(row["To (min)"] - row["From (min)"] for row in sheets.get("Roster", ()) if row["Machine"]) == worked
