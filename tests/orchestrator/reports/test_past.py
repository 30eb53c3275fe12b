"""The figures and the lists of a replan are of open work, and the past is kept apart."""

import csv

import pytest
from msgspec.structs import replace
from python_calamine import CalamineWorkbook

from orchestrator.reports.bins import buffer_usages
from orchestrator.reports.past import past_of, past_text
from orchestrator.workflows.outcome import plan_exit_code
from solvers.model.problem import Machine, Problem, Worker
from tests.builders import lot
from tests.orchestrator.workflows.replan.helpers import replanned, solved

SHIFTS = ((0, 150), (160, 2000))


@pytest.fixture
def folder(tmp_path):
    """a runs from 0 to 100 and from 160 to 260, and misses both of its limits. b follows it, and ends at 460."""
    machines = (Machine("m", "make", run_crew=1), Machine("n", "pack", closed=((0, 160), (260, 360))))
    steps = {"m": 100}, {"n": 100}
    first = lot("a", *steps, deadline=200, max_wait=10)
    first = replace(first, operations=(replace(first.operations[0], pinned_start=0), first.operations[1]))
    jobs = first, lot("b", *steps, due=450, release=160)
    plan = solved(Problem(machines, jobs, (Worker("Ann", ("m",), SHIFTS),)), tmp_path)
    assert (plan.schedule.kpis.deadline_overrun, plan.schedule.kpis.wait_overrun, plan_exit_code(plan)) == (60, 50, 3)
    return tmp_path


def column(path, name):
    with path.open(encoding="utf-8-sig") as file:
        return [row[name] for row in csv.DictReader(file)]


@pytest.mark.parametrize(("now", "deadline", "hold"), [(120, 60, 50), (200, 60, 0), (260, 0, 0)])
def test_a_missed_limit_counts_only_while_its_work_is_open(folder, now, deadline, hold):
    plan = replanned(folder, now)
    assert (plan.open_kpis.deadline_overrun, plan.open_kpis.wait_overrun) == (deadline, hold)
    assert plan_exit_code(plan) == (3 if deadline else 0)
    assert plan.schedule.kpis.overrun == 110


def test_the_figures_and_the_bound_leave_finished_orders_out(folder):
    plan = replanned(folder, 300)
    figures = plan.summary.plant
    assert (figures.max_tardiness, figures.late_jobs, figures.operations, figures.makespan) == (10, 1, 1, 460)
    assert plan.summary.departments["make"].operations == 0
    assert plan.bound == plan.open_kpis.score()
    assert [(usage.lots, usage.minutes) for usage in buffer_usages(plan)] == [(1, 60)]
    page = (folder / "report.html").read_text()
    assert "1 of 1 open order is late" in page
    assert 'class="alert"><b>' not in page
    assert "waited 50 min too long between a.0 and a.1" in page
    assert past_text(past_of(plan), None).splitlines()[1:] == [
        "Finished after the deadline: a.",
        "Started after the hold time: a.1.",
    ]


def test_the_lists_have_open_work_and_the_past_has_its_own(folder):
    replanned(folder, 200)
    assert column(folder / "schedule.csv", "operation") == ["a.0", "b.0", "a.1", "b.1"]
    assert column(folder / "schedule.csv", "state") == ["done", "running", "running", "planned"]
    assert column(folder / "schedule.csv", "position") == ["1", "2", "1", "2"]
    replanned(folder, 300)
    book = CalamineWorkbook.from_path(folder / "schedule.xlsx")
    sheets = {name: book.get_sheet_by_name(name).to_python()[1:] for name in book.sheet_names}
    assert [[row[0] for row in sheets[name]] for name in ("Orders", "Finished orders")] == [["b"], ["a"]]
    assert ("make" in sheets, len(sheets["pack"]), len(sheets["Past"])) == (False, 1, 3)
    assert sheets["pack"][0][:4] == ["n", 1, "b", "b.1"]
    assert [row[1:3] for row in sheets["Roster"]] == [[160, 2000]]
    assert "no work" in sheets["Roster"][0]


def test_a_plan_with_no_open_work_says_so(folder):
    assert plan_exit_code(replanned(folder, 900)) == 0
    assert "Every order is finished" in (folder / "report.html").read_text()
