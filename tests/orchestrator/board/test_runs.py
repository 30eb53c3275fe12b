"""Searches, from a real server to real workers."""

import json
import shutil
from pathlib import Path

import pytest

import pharmsched
from tests.builders import run as command
from tests.orchestrator.board.server import serving
from tests.orchestrator.workflows.replan.helpers import solved

pytestmark = pytest.mark.slow

PLANT = Path(__file__).parents[3] / "examples" / "plant"


@pytest.fixture(scope="module")
def board(tmp_path_factory, broker):
    folder = tmp_path_factory.mktemp("runs")
    solved(PLANT, folder / "mon")
    with serving(folder, "--broker", broker) as board:
        yield board


def is_searching(run):
    return run["progress"] and run["progress"]["share"] > 0


def ended(board, kind, **body):
    return board.wait_for(board.post(f"/runs/{kind}", 202, by="Ada", **body))


def test_a_solve_shows_its_progress_and_can_be_stopped_and_improved(board, broker):
    plant = board.post("/example")["id"]
    run = board.post("/runs/solve", name="week", by="Ada", plant=plant, seconds=600)
    board.post("/runs/solve", 409, name="week", by="Bo", plant=plant, seconds=1)
    assert board.wait_for(run, is_searching)["progress"]["kpis"]["makespan"] > 0
    runs = json.loads(command("status", "--broker", broker, "--json").stdout)["runs"]
    assert ("solve", "running") in [(one["command"], one["state"]) for one in runs]
    assert board.post("/plans/mon/preview", pins=[])["schedule"]
    board.post(f"/runs/{run['id']}/stop", by="Ada")
    run = board.wait_for(run)
    assert (run["state"], run["plan"], run["can_resume"]) == ("stopped", "week", True)
    assert "interrupted" in (board.folder / "week" / "metrics.prom").read_text()
    assert [one["id"] for one in board.get("/runs") if one["name"] == "week"] == [run["id"]]
    assert board.get("/plans/week")["origin"] == "solved from example-plant.xlsx"

    # The last run of the plan is put off by a week and freed again, which any search can mend.
    *_, pinned, last = pharmsched.load_plan(board.folder / "week").schedule.operations
    board.edit("week", "move", operation=last.id, start=last.start + 7 * 1440)
    board.edit("week", "unpin", operation=last.id)
    before = board.edit("week", "pin", operation=pinned.id)
    board.post(f"/runs/{run['id']}/resume", 409, by="Ada")
    improving = board.post("/runs/improve", plan="week", revision=before["revision"], by="Bo", seconds=1)
    assert "improving" in board.edit("week", "undo", 409)["error"]
    assert board.wait_for(improving)["state"] == "finished"
    view = board.get("/plans/week")
    assert (view["changes"]["title"], view["pins"]) == ("Improved", [pinned.id])
    assert pharmsched.load_plan(board.folder / "week").schedule.by_id()[pinned.id].start == pinned.start
    assert board.edit("week", "undo")["kpis"] == before["kpis"] != view["kpis"]
    actions = [entry["action"] for entry in board.get("/log?plan=week")]
    assert actions == ["solve", "move", "unpin", "pin", "improve", "undo"]


def test_a_breakdown_in_a_form_gives_a_new_draft_and_what_moved(board):
    given = {"plan": "mon", "name": "tue", "now": "2027-03-22 07:00", "seconds": 0.2}
    stop = {"resource": "blender", "from": "2027-03-22 07:00", "to": "2027-03-24", "reason": ""}
    failed = ended(board, "replan", **given, downtime=[stop | {"resource": "blendr"}])
    assert failed["state"] == "failed"
    assert failed["details"][0].startswith("downtime.csv, row 2")
    assert ended(board, "replan", **given, downtime=[stop])["state"] == "finished"
    view = board.get("/plans/tue")
    assert view["origin"] == "replanned from mon at 2027-03-22 07:00"
    assert "Downtime: resource blender, from 2027-03-22 07:00, to 2027-03-24" in board.get("/log?plan=tue")[0]["what"]
    assert view["changes"]["moves"] and view["changes"]["orders"]
    assert view["open_kpis"]["makespan"] > view["changes"]["before"]["makespan"]


def test_an_answer_to_an_urgent_order_can_be_accepted(board):
    order = {"order": "rush", "product": "cardelix bulk", "quantity": "", "due": ""}
    run = ended(board, "promise", plan="mon", seconds=0.2, orders=[order])
    [finish] = board.get(f"/runs/{run['id']}/answers")["answers"][0]["finishes"]
    board.post(f"/runs/{run['id']}/adopt", 404, name="rushed", by="Ada", answer=99)
    view = board.post(f"/runs/{run['id']}/adopt", name="rushed", by="Ada", answer=1)
    new = [move["new"]["end"] for move in view["changes"]["moves"] if move["order"] == "rush"]
    assert max(new) == finish["finish"]
    assert "rush" in [job.id for job in pharmsched.load_plan(board.folder / "rushed").problem.jobs]


def test_a_scenario_can_be_compared_and_adopted(board, tmp_path):
    outside = board.upload("night.toml", f'base = "{shutil.copytree(PLANT, tmp_path / "plant")}"'.encode())
    assert (
        "outside the board's folder" in ended(board, "scenarios", name="night", file=outside, seconds=0)["details"][0]
    )
    text = 'base = "mon"\n[[scenario]]\nname = "slow"\nscale_times = 2'
    run = ended(board, "scenarios", name="night", file=board.upload("night.toml", text.encode()), seconds=0.2)
    comparison = board.get(f"/runs/{run['id']}/comparison")
    assert [(row["scenario"], row["verdict"]) for row in comparison["rows"]] == [("base", "base"), ("slow", "worse")]
    view = board.post(f"/runs/{run['id']}/adopt", name="slower", by="Ada", scenario="slow", reason="new mill")
    assert view["open_kpis"] == comparison["rows"][1]["kpis"]
    assert view["changes"]["before"] == comparison["rows"][0]["kpis"]
    assert [(entry["action"], entry["reason"]) for entry in board.get("/log?plan=slower")] == [("adopt", "new mill")]


def test_a_run_that_a_command_has_left_is_listed_and_can_be_resumed(board):
    shutil.copytree(Path(__file__).parents[2] / "released" / "0.1" / "solve-by-iterations", board.folder / "left")
    [run] = [run for run in board.get("/runs") if run["name"] == "left"]
    assert (run["state"], run["can_resume"], run["by"]) == ("interrupted", True, "")
    resumed = board.wait_for(board.post(f"/runs/{run['id']}/resume", by="Ada"), is_searching)
    board.post(f"/runs/{resumed['id']}/stop", by="Ada")
    assert board.wait_for(resumed)["plan"] == "left"
    assert [one["id"] for one in board.get("/runs") if one["name"] == "left"] == [run["id"]]


def test_drafts_and_runs_outlast_a_kill(tmp_path, small_plan):
    shutil.copytree(small_plan, tmp_path / "mon")
    with serving(tmp_path, "--workers", 1, token=None) as board:
        first_token = board.token
        view = board.edit("mon", "move", operation="a.0", start=50)
        run = board.post("/runs/solve", name="week", by="Ada", plant=board.post("/example")["id"], seconds=2)
        board.wait_for(run, is_searching)
        board.process.kill()
    with serving(tmp_path, "--workers", 1, token=None) as board:
        assert len(board.token) >= 32 and board.token != first_token
        assert board.get("/plans/mon") == view
        assert board.edit("mon", "undo")["pins"] == []
        run = board.wait_for(run)
        assert (run["state"], run["can_resume"]) == ("interrupted", True)
        run = board.wait_for(board.post(f"/runs/{run['id']}/resume", by="Ada"))
        assert (run["state"], run["plan"]) == ("finished", "week")
        assert run["notices"][0] == "Resuming the solve run in week."
        board.edit("mon", "pin", operation="a.0")
    assert board.process.returncode == 0
    assert (tmp_path / "mon" / "report.html").exists()
