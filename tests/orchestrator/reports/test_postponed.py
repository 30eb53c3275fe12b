import pytest
from msgspec.structs import replace
from python_calamine import CalamineWorkbook

from orchestrator.inputs.load import load_problem
from orchestrator.reports.folder import write_plan
from orchestrator.reports.postponed import postponed_text
from solvers.errors import InputError
from solvers.model.problem import History, Job, Machine, Operation, Postponed, Problem
from solvers.preprocessing.postponed import postpone, take_in
from solvers.validation.fields import validate
from tests.plans import at, on_paper, plan_of


def job(name, *needs, **fields):
    steps = Operation(f"{name}.1", {"m": 10}), Operation(f"{name}.2", {"m": 10}, tuple(f"{lot}.2" for lot in needs))
    return Job(name, steps, **fields)


PLANT = Problem((Machine("m"),), (job("bulk"), job("pack", "bulk"), job("<box>", "pack", deadline=50), job("other")))


def ids(problem):
    return [job.id for job in problem.jobs], {entry.job.id: entry.reason for entry in problem.postponed}


def test_what_needs_a_postponed_lot_goes_with_it_and_comes_back_with_it():
    left = postpone(PLANT, {"bulk": "no starch"})
    reasons = {"bulk": "no starch", "pack": "needs bulk, which is postponed", "<box>": "needs pack, which is postponed"}
    assert ids(left) == (["other"], reasons)
    assert ids(take_in(left, ["pack"])) == (["other", "bulk", "pack"], {"<box>": reasons["<box>"]})
    assert sorted(take_in(left).jobs, key=PLANT.jobs.index) == list(PLANT.jobs)


def test_begun_work_and_what_it_needs_stay():
    begun = replace(PLANT, history=History(5, (at("pack.1", "m", (0, 10)),)))
    left = postpone(begun, dict.fromkeys(["bulk", "pack", "other"], "full"))
    assert ids(left) == (["bulk", "pack", "<box>"], {"other": "full"})


def test_a_job_cannot_be_both_planned_and_postponed():
    with pytest.raises(InputError, match="2 jobs have this id"):
        validate(replace(PLANT, postponed=(Postponed(PLANT.jobs[-1], "full"),)))


def test_every_output_lists_them(tmp_path):
    left = postpone(PLANT, {"bulk": "no starch"})
    schedule = on_paper(left, at("other.1", "m", (0, 10)), at("other.2", "m", (10, 20), setup="minor"))
    write_plan(plan_of(left, schedule), tmp_path)
    assert load_problem(tmp_path / "problem.json") == left
    sheet = CalamineWorkbook.from_path(tmp_path / "schedule.xlsx").get_sheet_by_name("Postponed").to_python()
    assert {row[0]: row[1] for row in sheet[1:]} == ids(left)[1]
    page = (tmp_path / "report.html").read_text()
    assert "3 orders are postponed" in page
    assert '<th scope="row">&lt;box&gt;</th>' in page
    assert "minute 50 (missed)" in postponed_text(left, schedule).splitlines()[2]
