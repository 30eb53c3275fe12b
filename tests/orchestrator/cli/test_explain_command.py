import pytest
from click.testing import CliRunner

from orchestrator.cli.main import main
from orchestrator.reports.folder import write_plan
from solvers.model.problem import Machine, Problem
from tests.builders import lot
from tests.plans import at, on_paper, plan_of


@pytest.fixture
def folder(tmp_path):
    jobs = lot("early", {"M": 90}, due=5000), lot("L-007", {"M": 60}, due=120)
    problem = Problem((Machine("M"),), jobs, start="2027-01-14T06:00+01:00", time_zone="Europe/Rome")
    schedule = on_paper(problem, at("early.0", "M", (0, 90)), at("L-007.0", "M", (90, 150), setup="minor"))
    write_plan(plan_of(problem, schedule), tmp_path)
    return tmp_path


def explain(folder, order, code=0):
    result = CliRunner().invoke(main, ["explain", str(folder), order])
    assert result.exit_code == code, result.output
    return " ".join(result.output.split())


def test_a_plan_folder_has_the_spreadsheets(folder):
    assert {"schedule.xlsx", "schedule.csv"} <= {path.name for path in folder.iterdir()}


def test_a_late_order(folder):
    text = explain(folder, "L-007")
    assert text.startswith("Order L-007 is late. It finishes at 2027-01-14 08:30, 30 min after")
    assert "Processing 1 h 60 40% Waiting for a machine 1 h 30 min 90 60% Total 2 h 30 min 150 100%" in text
    assert "in the queue for M, behind early" in text


def test_an_order_on_time_still_gets_its_split(folder):
    text = explain(folder, "early")
    assert text.startswith("Order early is on time.")
    assert "Processing 1 h 30 min 90 100%" in text


@pytest.mark.parametrize(
    ("order", "hint"), [("l07", "did you mean 'L-007'?"), ("early.0", "did you mean 'early'?"), ("?", "early, L-007")]
)
def test_an_unknown_order(folder, order, hint):
    assert explain(folder, order, code=2).endswith(hint)


def test_a_folder_that_holds_no_valid_plan(folder):
    assert "is not a folder" in explain(folder / "schedule.json", "early", code=2)
    file = folder / "schedule.json"
    file.write_text(file.read_text().replace("150", "149"))
    assert "is not a valid schedule" in explain(folder, "early", code=2)
    file.unlink()
    assert "schedule.json: there is no such file" in explain(folder, "early", code=2)
