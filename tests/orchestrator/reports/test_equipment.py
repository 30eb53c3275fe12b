"""Recleans, loads, upkeep, expiry and steps with no machine in the spreadsheets and the figures."""

import csv
import io

from orchestrator.reports.cleaning_times import Longest, cleaning_times
from orchestrator.reports.expiry import expiry_text, unused_lots
from orchestrator.reports.folder import write_plan
from orchestrator.reports.html.utilisation import StepWithNoMachine, steps_with_no_machine, utilisations
from orchestrator.reports.workbook import spreadsheets
from solvers.analysis.explain import Explainer
from solvers.model.problem import Machine, Problem
from tests.builders import lot
from tests.orchestrator.reports.gmp_plan import gmp_plan
from tests.orchestrator.reports.test_workbook import csv_of, sheets_of
from tests.plans import at, on_paper, plan_of

PLAN = gmp_plan()
FILES = spreadsheets(PLAN, Explainer(PLAN.problem, PLAN.schedule))
SHEETS = sheets_of(FILES)


def columns(rows, *names):
    return [tuple(row[name] for name in names) for row in rows]


def test_a_dispatch_list_has_all_that_takes_the_machine_in_order():
    assert columns(SHEETS["making"], "Machine", "No.", "Operation", "Load", "Clean", "Reclean from (min)") == [
        ("press", 1, "a.0", "", "major", 180),
        ("press", 2, "b.0", "", "major", ""),
        ("press", "", "maintenance calibration", "", "", ""),
        ("press", "", "closing clean", "", "closing", ""),
        ("mill", 1, "c.0", "", "", ""),
        ("mill", 2, "c.1", "", "", ""),
        ("oven", 1, "b.1", "b.1", "", ""),
        ("oven", 1, "a.1", "b.1", "", ""),
    ]


def test_steps_with_no_machine_stand_under_their_name():
    assert columns(SHEETS["quality"], "Machine", "No.") == [("QC release (no machine)", n) for n in (1, 2)]
    assert columns(csv_of(FILES)[-2:], "machine", "step_with_no_machine") == [("", "QC release")] * 2
    assert "record-" not in str(SHEETS) + FILES["schedule.csv"].decode()
    assert steps_with_no_machine(PLAN.problem, PLAN.schedule) == [StepWithNoMachine("QC release", "quality", 2, 600, 2)]


def test_new_columns_follow_the_released_ones():
    first = csv_of(FILES)[0]
    assert list(first)[21:24] == ["start_minute", "end_minute", "state"]
    assert list(first.values())[21:] == ["200", "300", "planned", "180", "200", "ann", "", ""]


def test_the_roster_has_each_duty_once():
    assert columns(SHEETS["Roster"], "Worker", "From (min)", "Task", "Operation") == [
        ("ann", 0, "major clean", "a.0"),
        ("ann", 180, "reclean", "a.0"),
        ("ann", 300, "major clean", "b.0"),
        ("ann", 460, "maintenance", "calibration"),
        ("ann", 600, "closing clean", ""),
        ("bob", 460, "run", "b.1, a.1"),
    ]


def test_upkeep_has_a_file_that_goes_when_a_plan_has_none(tmp_path):
    write_plan(PLAN, tmp_path)
    rows = csv.DictReader(io.StringIO((tmp_path / "upkeep.csv").read_text("utf-8-sig")))
    assert columns(rows, "machine", "kind", "name", "start", "crew", "late_minutes") == [
        ("press", "maintenance", "calibration", "460", "ann", "90"),
        ("press", "closing clean", "", "600", "ann", ""),
    ]
    problem = Problem((Machine("m"),), (lot("a", {"m": 5}),))
    plain = plan_of(problem, on_paper(problem, at("a.0", "m", (0, 5))))
    write_plan(plain, tmp_path)
    assert not (tmp_path / "upkeep.csv").exists()
    (tmp_path / "upkeep.csv").write_text("the user's own")
    write_plan(plain, tmp_path)
    assert (tmp_path / "upkeep.csv").read_text() == "the user's own"


def test_utilisation_counts_a_load_once():
    found = {own.machine.id: own for own in utilisations(PLAN.problem, PLAN.schedule)}
    press, oven = found["press"], found["oven"]
    assert list(found) == ["press", "oven", "mill"]
    assert (press.running, press.cleaning, press.maintenance, press.major_cleans, press.recleans) == (
        200,
        200,
        30,
        3,
        1,
    )
    assert (oven.running, oven.operations, oven.loads, oven.fill) == (120, 2, 1, 0.5)


def test_missed_holds_and_expiry_have_sheets():
    assert columns(SHEETS["Missed holds"], "Kind", "Machine", "After", "Over by (min)") == [
        ("dirty hold", "press", "b.0", 40)
    ]
    assert columns(SHEETS["Expiry"], "Material", "Expires (min)", "Unused") == [("api", 250, 3)]
    assert expiry_text(unused_lots(PLAN), None) == "Materials expire unused:\n  api: 3 of 5, at minute 250"


def test_the_longest_times_are_found_with_no_limits():
    problem = Problem(
        (Machine("m", minor_clean=10), Machine("never cleaned")), tuple(lot(name, {"m": 50}) for name in "abc")
    )
    schedule = on_paper(
        problem,
        at("a.0", "m", (5, 55)),
        at("b.0", "m", (300, 350), setup="minor", clean=[(100, 110)]),
        at("c.0", "m", (430, 480), setup="minor", clean=[(420, 430)]),
    )
    (times,) = cleaning_times(problem, schedule)
    assert times[1:] == (
        Longest(70, None, 350),
        Longest(190, None, 110),
        Longest(475, None, 5),
        Longest(3, None, 5),
        480,
    )


def test_the_longest_times_have_their_limits():
    (times,) = cleaning_times(PLAN.problem, PLAN.schedule)
    assert (times.dirty, times.campaign, times.left_dirty) == (Longest(140, 100, 460), Longest(100, 200, 200), None)
    assert (times.dirty.is_over, times.clean.is_over) == (True, False)
