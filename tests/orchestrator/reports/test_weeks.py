"""Each person's week, and head counts as counts."""

from msgspec.structs import replace
from python_calamine import CalamineWorkbook

from orchestrator.clock import clock_of
from orchestrator.reports.folder import write_plan
from orchestrator.reports.weeks import person_weeks
from solvers.checker import check, measured
from solvers.model.problem import Choice, Machine, Option, Problem, Worker
from tests.builders import lot
from tests.plans import at, on_paper, plan_of, written

DAY = 24 * 60
TIMES = "\N{MULTIPLICATION SIGN}"
DASH = "\N{EN DASH}"
EARLY = ((360, 840),)
SATURDAY = ((3 * DAY + 360, 3 * DAY + 600),)
# Minute 0 is a Wednesday.
PLANT = Problem(
    (Machine("m", run_crew=2), Machine("n", run_crew=1)),
    (lot("a", {"m": 120}), lot("b", {"n": 60})),
    (Worker("<ana>", ("n",)), *(Worker(f"packers #{n}", ("m",), EARLY, stands_for="packers") for n in (1, 2, 3))),
    start="2027-01-13T00:00+01:00",
    time_zone="Europe/Berlin",
    choices=(
        Choice("week", (Option("early", 0, {"<ana>": EARLY}), Option("night", 0, {"<ana>": ((1320, 1800),)}))),
        Choice("Saturday", (Option("none"), Option("worked", 90, {"<ana>": SATURDAY}))),
    ),
)


def schedule():
    runs = (
        at("a.0", "m", (360, 420, "packers #1", "packers #2"), (420, 480, "packers #1", "packers #3")),
        at("b.0", "n", (3 * DAY + 360, 3 * DAY + 420, "<ana>")),
    )
    chosen = measured(PLANT, replace(written(PLANT, *runs), chosen={"week": "night", "Saturday": "worked"}))
    assert check(PLANT, chosen) == []
    return chosen


def test_a_week_has_the_shifts_taken_the_overtime_and_the_work():
    ana, packers = person_weeks(PLANT, schedule(), clock_of(PLANT))
    assert ana.days == ((), (), (f"22:00{DASH}06:00",), (), (), (f"06:00{DASH}10:00 +",), ())
    assert (ana.start, ana.people, ana.on_shift, ana.overtime, ana.work) == (-2 * DAY, None, 720, 240, 60)
    assert (packers.name, packers.days[2]) == ("packers", (f"3 {TIMES} 06:00{DASH}14:00",))
    assert (packers.people, packers.on_shift, packers.overtime, packers.work) == (3, 1440, 0, 240)


def test_the_report_and_the_workbook_show_head_counts_as_counts(tmp_path):
    write_plan(plan_of(PLANT, schedule()), tmp_path)
    book = CalamineWorkbook.from_path(tmp_path / "schedule.xlsx")
    sheets = {name: book.get_sheet_by_name(name).to_python()[1:] for name in book.sheet_names}
    assert [row[1] for row in sheets["Weeks"]] == ["<ana>", "packers"]
    assert f"2 {TIMES} packers" in sheets["plant"][0]
    assert "packers #" not in str(sheets)
    assert "packers #1|packers #2|packers #3" in (tmp_path / "schedule.csv").read_text()
    section = (tmp_path / "report.html").read_text().partition("Each person's week</h2>")[2]
    assert "&lt;ana&gt;" in section
    assert "3 people" in section


def test_a_plant_with_named_people_and_fixed_shifts_has_only_its_roster():
    plant = Problem((Machine("n", run_crew=1),), (lot("b", {"n": 60}),), (Worker("ana", ("n",), EARLY),))
    assert person_weeks(plant, on_paper(plant, at("b.0", "n", (360, 420, "ana"))), None) == []
