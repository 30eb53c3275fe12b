"""What moved: runs that move or only slide, crews, cleans, and the price of moves."""

import csv
from dataclasses import replace as with_fields

from msgspec.structs import replace

from orchestrator.planning.plan_diff import ReplanInputs
from orchestrator.planning.steadiness import MovePricing
from orchestrator.reports.folder import write_plan
from orchestrator.reports.moves import changes_text, headline
from orchestrator.workflows.replan.changes import changes_from
from orchestrator.workflows.replan.pricing import pricing_notices
from orchestrator.workflows.replan.records import Baseline
from solvers.checker import measure
from solvers.model.problem import Machine, Problem, Worker
from solvers.model.schedule import Schedule
from tests.builders import lot
from tests.orchestrator.workflows.replan.helpers import replanned, solved
from tests.plans import at

PROBLEM = Problem((Machine("m"), Machine("n")), tuple(lot(name, {"m": 100, "n": 100}) for name in "abc"))


def changes(old, new, now=0):
    problem = replace(PROBLEM, jobs=PROBLEM.jobs[: len(old)])
    before, after = (Schedule(measure(problem, runs), tuple(runs)) for runs in (old, new))
    baseline = Baseline(before, {run.id: run.id[0] for run in old}, (), now, ReplanInputs(now), {}, ())
    return changes_from(baseline, problem, after)


def test_the_headline_tells_what_has_moved_from_what_has_slid():
    old = [at("a.0", "m", (0, 100)), at("b.0", "m", (100, 200)), at("c.0", "m", (200, 300))]
    new = [at("a.0", "n", (0, 100)), at("b.0", "m", (220, 320)), at("c.0", "m", (321, 421))]
    assert headline(changes(old, new)) == (
        "2 of 3 open operations have moved: 1 to another machine, 1 by over 2 h. 1 more has slid by 2 h or less."
    )
    assert headline(changes(old[:2], [old[0], new[1]])).startswith(
        "1 of 2 open operations has slid by 2 h or less. None"
    )
    assert headline(changes(old, old)) == "Nothing has moved."


def test_a_clean_is_listed_if_it_changes_but_not_if_it_goes_along_with_its_run():
    def after(start, kind, clean):
        return [at("a.0", "m", (start, start + 100), setup=kind, clean=[clean])]

    old = after(500, "minor", (470, 500))
    other_kind = changes(old, after(500, "major", (380, 500)))
    assert [move.change for move in other_kind.moves] == ["other clean"]
    assert headline(other_kind) == "Every run keeps its machine and time. 1 operation has another clean."
    assert "minor, 30 min from minute 470  major, 2 h from minute 380" in changes_text(other_kind, None)
    assert changes(old, after(500, "minor", (400, 430))).moves[0].has_other_clean
    assert changes(old, after(510, "minor", (100, 130))).moves[0].has_other_clean
    assert not changes(old, after(510, "minor", (480, 510))).moves[0].has_other_clean


def test_a_crew_of_the_past_is_no_news():
    old, new = ([at("a.0", "m", (0, 50, first), (50, 100, "Cy"))] for first in ("Ann", "Bob"))
    assert [move.change for move in changes(old, new, now=20).moves] == ["other crew"]
    assert changes(old, new, now=60).moves == []


def test_the_crews_that_stand_in_for_a_sick_worker_are_listed_everywhere(tmp_path):
    machine = Machine("m", major_clean=20, run_crew=1, setup_crew=1, last_family="x")
    workers = tuple(Worker(name, ("m",), ((0, 900),)) for name in ("Ann", "Bob"))
    old = solved(Problem((machine,), (lot("a", {"m": 100}, family="a"),), workers), tmp_path)
    (sick,) = old.schedule.operations[0].segments[0].workers
    assert old.schedule.operations[0].setup.segments[0].workers == (sick,)
    other = "Bob" if sick == "Ann" else "Ann"
    new = replanned(tmp_path, 0, downtime=f"resource,from,to\n{sick},0,900\n")
    assert "1 operation has another crew." in (text := changes_text(new.changes, None))
    assert f"crew of the run    {sick}  {other}" in text
    assert "crew of the clean" in (tmp_path / "report.html").read_text()
    with (tmp_path / "moves.csv").open(encoding="utf-8-sig") as file:
        (row,) = csv.DictReader(file)
    assert list(row)[:3] + list(row)[9:11] == ["operation", "order", "change", "shift_minutes", "why"]
    crews = [row[f"{age}_{work}crew"] for work in ("", "clean_") for age in ("old", "new")]
    assert (row["change"], crews) == ("other crew", [sick, other] * 2)


def test_the_gain_of_free_moves_is_said_and_shown(tmp_path):
    solved(Problem((Machine("m"),), (lot("a", {"m": 100}, due=10),)), tmp_path)
    plan = replanned(tmp_path, 0)
    better = replace(plan.open_kpis, max_tardiness=30, total_tardiness=30)
    priced = with_fields(plan, pricing=MovePricing(60, 0, 0, better, 7))
    (notice,) = pricing_notices(priced)
    assert "moved 7 operations instead of 0, for max tardiness 30 min instead of 1 h 30 min, total" in notice
    write_plan(priced, tmp_path)
    assert "What free moves would gain" in (tmp_path / "report.html").read_text()
    (notice,) = pricing_notices(with_fields(plan, pricing=MovePricing(60, 0, 0, plan.open_kpis, 7)))
    assert notice.endswith("found no better plan.")
