"""Shortages, bins and the order of the objectives, in each report."""

import json

from python_calamine import CalamineWorkbook

from orchestrator.reports.bins import buffer_usages
from solvers.model.problem import Buffer, Job, Machine, Operation, Problem
from tests.builders import kpis_in, lot, run, save
from tests.plans import at, on_paper, plan_of
from tests.plant_files import folder


def test_the_lots_between_departments():
    machines = Machine("P", "packaging"), Machine("M", "manufacturing"), Machine("B", "dispensing")
    packs = (Job(name, (Operation(f"{name}.0", {"P": 10}, ("a.1",)),)) for name in "pq")
    jobs = lot("a", {"B": 10}, {"M": 30}), lot("b", {"B": 10}, {"M": 10}), *packs
    problem = Problem(machines, jobs, buffers=(Buffer("dispensing", "manufacturing", 2),))
    schedule = on_paper(
        problem,
        *(at("a.0", "B", (0, 10)), at("b.0", "B", (10, 20), setup="minor")),
        *(at("a.1", "M", (30, 60)), at("b.1", "M", (60, 70), setup="minor")),
        *(at("p.0", "P", (60, 70)), at("q.0", "P", (90, 100), setup="minor")),
    )
    first, second = buffer_usages(plan_of(problem, schedule))
    assert first.levels == [(0, 0), (10, 1), (20, 2), (30, 1), (60, 0)]
    assert (first.name, first.peak, first.peak_at, first.mean, first.full) == (
        "dispensing to manufacturing",
        2,
        20,
        0.6,
        10,
    )
    assert first.peaks([0, 10, 30, 60, 100]) == [0, 2, 1, 0]
    assert first.path == "M0 100H0V100H10V50H20V0H30V50H60V100H100"
    # One bulk lot for two packs is one lot, which waits until the last of them starts.
    assert (second.lots, second.peak, second.mean_wait, second.full) == (1, 1, 30, None)


def test_solve_reports_shortages_and_bins_everywhere(tmp_path):
    plant = folder(
        tmp_path / "plant",
        machines="machine,department\nmixer,dispensing\npress1,making\n",
        orders="order,product,due,priority\nL1,A,2027-01-11,3\nL2,A,2027-01-12,2\n<L3>,A,2027-01-13,1\n",
        stock="material,quantity\napi,3\n",
        receipts="material,date,quantity\napi,2027-01-12 08:00,1.5\n",
        bom="product,material,quantity\nA,api,2\n",
        buffers="from,to,limit,transport\ndispensing,making,1,15\n",
    )
    done = run("solve", plant, "--out", tmp_path / "plan", "--strategy", "edd", "--workers", "1")
    assert done.returncode == 0, done.stderr
    assert "api: 1.5 short from 2027-01-12 08:00, and no receipt covers it. Postponed: <L3>" in done.stdout
    assert "api: 1 short from 2027-01-11 00:00 until the receipt of 2027-01-12 08:00. Held back: L2" in done.stdout
    assert "dispensing to making: 0.0 on average, at most 1, first at 2027-01-11 00:30; the limit is 1" in done.stdout
    book = CalamineWorkbook.from_path(tmp_path / "plan/schedule.xlsx")
    hit = [row[3:6] for row in book.get_sheet_by_name("Shortages").to_python()[1:]]
    assert hit == [[1.5, "<L3>", "postponed"], [1, "L2", "held back"]]
    assert [row[1] for row in book.get_sheet_by_name("Bins by day").to_python()[1:]] == [1, 1]
    page = (tmp_path / "plan/report.html").read_text()
    assert 'id="shortages"' in page and 'id="bins"' in page and "<L3>" not in page


def test_the_order_of_the_objectives_changes_the_plan_and_is_named(tmp_path):
    # By due date both lots are a little late; with the short one first only the long one is, but by more.
    jobs = lot("long", {"M": 50}, due=45), lot("short", {"M": 10}, due=52)
    source, out = save(Problem((Machine("M"),), jobs), tmp_path / "problem.json"), tmp_path / "plan"
    done = run("solve", source, "--out", out, "--iterations", "1", "--workers", "1", "--objectives", "late orders")
    assert (kpis_in(out)["late_jobs"], kpis_in(out)["max_tardiness"]) == (1, 15)
    assert "then by late jobs, max tardiness, makespan," in done.stdout
    assert "then by late orders, max tardiness, makespan," in (out / "report.html").read_text()
    assert json.loads((out / "problem.json").read_text())["objectives"] == ["late_jobs"]
    refused = run("solve", source, "--out", out, "--objectives", "makespan,makespan")
    assert (refused.returncode, "'makespan' is named twice" in refused.stderr) == (2, True)
