from pathlib import Path

import pytest

from orchestrator import api

EXAMPLE = Path(__file__).parents[3] / "examples" / "plant"


@pytest.fixture(scope="module")
def solved(tmp_path_factory, broker):
    folder = tmp_path_factory.mktemp("plan")
    return api.solve(EXAMPLE, strategy="edd", broker=broker, out=folder), folder


def test_a_loaded_plan_is_written_as_it_was(solved, tmp_path):
    plan, folder = solved
    loaded = api.load_plan(folder)
    assert (loaded.problem, loaded.schedule, loaded.summary) == (plan.problem, plan.schedule, plan.summary)
    api.write_plan(loaded, tmp_path)
    for name in ("problem.json", "schedule.json", "sequence.json", "tables.json"):
        assert (tmp_path / name).read_bytes() == (folder / name).read_bytes()


def test_a_plan_needs_only_its_problem_and_its_schedule(solved, tmp_path):
    plan, folder = solved
    for name in ("problem.json", "schedule.json"):
        (tmp_path / name).write_bytes((folder / name).read_bytes())
    assert len(api.load_plan(tmp_path).sequence) == len(plan.schedule.operations)


def test_a_plan_and_its_folder_explain_an_order_alike(solved):
    plan, folder = solved
    order = plan.problem.jobs[0].id
    result = api.explain(plan, order)
    assert result == api.explain(folder, order)
    assert sum(result.explanation.minutes.values()) == result.explanation.end
    with pytest.raises(api.InputError, match="the plan has no order 'nonesuch'"):
        api.explain(plan, "nonesuch")


def test_adherence_writes_only_where_it_is_told_to(solved, tmp_path):
    plan, folder = solved
    step = plan.schedule.operations[0]
    actuals = tmp_path / "actuals.csv"
    actuals.write_text(f"step,start,end\n{step.id},{step.start},{step.end}")
    result = api.adherence(folder, actuals)
    assert [(run.planned.id, run.end_shift) for run in result.runs] == [(step.id, 0)]
    assert result.files == []
    assert not (folder / "adherence.html").exists()
    assert "adherence.html" in api.adherence(folder, actuals, out=tmp_path).files
