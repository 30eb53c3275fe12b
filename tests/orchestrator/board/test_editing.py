"""The routes of plans, on a real server."""

import json
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import msgspec
import pytest

import pharmsched
from orchestrator.inputs.schedule_file import parse_schedule
from orchestrator.planning.options import Options
from orchestrator.runs.folder import RunFolder
from tests.orchestrator.workflows.replan.helpers import replanned, solved

RELEASED = Path(__file__).parents[2] / "released" / "0.1"
PLANT = Path(__file__).parents[3] / "examples" / "plant"


@pytest.fixture
def board(shared_board):
    return shared_board


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def starts(folder):
    """By the commands' own reader, which checks the plan."""
    return {run.id: run.start for run in pharmsched.load_plan(folder).schedule.operations}


def listed(board, name):
    return next(plan for plan in board.get("/plans") if plan["name"] == name)


def test_the_list_has_each_plan_with_its_kpis_and_says_which_cannot_be_read(board, draft):
    (board.folder / "no plan").mkdir()
    broken = shutil.copytree(board.folder / draft, board.folder / "broken") / "schedule.json"
    broken.write_text(broken.read_text().replace('"machine": "press"', '"machine": "mixer"'))
    assert listed(board, draft)["kpis"] == json.loads((board.folder / draft / "schedule.json").read_text())["kpis"]
    assert listed(board, "broken")["error"].startswith("broken/schedule.json: is not a valid schedule")
    assert "no plan" not in [plan["name"] for plan in board.get("/plans")]
    board.get("/plans/broken", 422)
    board.get("/plans/no%20plan", 404)


def test_the_description_has_the_routes_with_their_bodies_and_answers(board):
    described = board.get("/openapi.json")
    preview = described["paths"]["/api/v1/plans/{name}/preview"]["post"]
    assert {"200", "401", "422"} <= preview["responses"].keys()
    assert preview["security"]
    assert described["components"]["schemas"]["PinBody"]["properties"].keys() == {"operation", "machine", "start"}
    assert {"/api/v1/openapi.json", "/api/v1/plans", "/api/v1/runs/solve"} <= described["paths"].keys()


def test_a_preview_is_a_valid_schedule_file_and_saves_nothing(board, draft):
    before = contents(board.folder / draft)
    answer = board.post(f"/plans/{draft}/preview", pins=[{"operation": "a.0", "machine": "mixer", "start": 50}])
    schedule = parse_schedule(json.dumps(answer["schedule"]))
    assert pharmsched.check(pharmsched.load_plan(board.folder / draft).problem, schedule) == []
    assert (schedule.by_id()["a.0"].start, answer["kpis"]["max_tardiness"]) == (50, 50)
    assert contents(board.folder / draft) == before
    assert board.get(f"/log?plan={draft}") == []


@pytest.mark.parametrize(
    ("pin", "reason"),
    [
        ({"operation": "a.0", "start": 150}, "'mixer' is closed then"),
        ({"operation": "a.0", "machine": "press"}, "cannot run on 'press'"),
        ({"operation": "z"}, "no operation 'z'"),
        ({"operation": "a.0", "start": "soon"}, "pins.0.start"),
        ({"operation": "a.0", "start": True}, "pins.0.start"),
        ({"operation": "a.0", "begin": 5}, "pins.0.begin"),
        ({"operation": "\ud800"}, "pins.0.operation"),
    ],
)
def test_a_preview_refuses_with_the_reason(board, draft, pin, reason):
    assert reason in board.post(f"/plans/{draft}/preview", 422, pins=[pin])["error"]


@pytest.mark.parametrize("body", [b"", b"{", b"[]", b"\xff", b"[" * 100_000])
def test_a_body_that_is_no_object_is_refused(board, draft, body):
    answer = board.send("POST", f"/api/v1/plans/{draft}/preview", body)
    assert answer.status in (400, 422)
    assert answer.json["error"]


def test_a_move_is_saved_shown_and_logged(board, draft):
    view = board.edit(draft, "move", operation="a.0", start=50, reason="the API is late")
    assert starts(board.folder / draft) == {"b.0": 10, "b.1": 20, "c.0": 20, "c.1": 30, "a.0": 50, "a.1": 60}
    assert view["pins"] == ["a.0"]
    changes = view["changes"]
    assert (changes["before"]["late_jobs"], view["open_kpis"]["late_jobs"]) == (0, 1)
    assert [move["operation"] for move in changes["moves"]] == ["a.0", "a.1"]
    assert changes["orders"] == [{"order": "a", "old_end": 20, "new_end": 70, "due": 20}]
    assert board.get(f"/plans/{draft}") == view
    [entry] = board.get(f"/log?plan={draft}")
    assert entry | {"at": ""} == {
        **{"at": "", "by": "Ada", "plan": draft, "action": "move", "what": "a.0"},
        **{"old": "mixer, minute 0", "new": "mixer, minute 50, pinned", "reason": "the API is late"},
    }
    assert "late" in board.get(f"/plans/{draft}/explain?order=a")["text"]


def test_an_impossible_move_changes_nothing(board, draft):
    before = contents(board.folder / draft)
    refusal = board.edit(draft, "move", 422, operation="a.0", start=150)
    assert (refusal["error"], refusal["earliest"]) == ("'a.0' cannot start at minute 150: 'mixer' is closed then", 200)
    assert contents(board.folder / draft) == before


def test_undo_and_redo_give_back_the_very_files(board, draft):
    folder = board.folder / draft
    files = ("problem.json", "schedule.json", "sequence.json")
    states = [[(folder / name).read_bytes() for name in files]]
    report = (folder / "report.html").read_bytes()
    for edit in ({"action": "move", "start": 50}, {"action": "unpin"}, {"action": "pin"}):
        board.edit(draft, operation="a.0", **edit)
        states.append([(folder / name).read_bytes() for name in files])
    for action, number in (("undo", 2), ("undo", 1), ("redo", 2), ("undo", 1), ("undo", 0)):
        view = board.edit(draft, action)
        assert [(folder / name).read_bytes() for name in files] == states[number]
    assert (view["can_undo"], view["can_redo"], view["pins"]) == (False, True, [])
    assert (folder / "report.html").read_bytes() == report
    board.edit(draft, "undo", 409)
    assert not board.edit(draft, "pin", operation="b.0")["can_redo"]
    assert len(board.get(f"/log?plan={draft}")) == 9


def test_of_two_tabs_only_the_first_edit_counts(board, draft):
    revision = board.get(f"/plans/{draft}")["revision"]

    def move(start):
        body = {"revision": revision, "by": "Ada", "action": "move", "operation": "a.0", "start": start}
        return board.send("POST", f"/api/v1/plans/{draft}/edits", json.dumps(body)).status

    with ThreadPoolExecutor(3) as threads:
        statuses = dict(zip((40, 50, 60), threads.map(move, (40, 50, 60)), strict=True))
    assert sorted(statuses.values()) == [200, 409, 409]
    assert statuses[starts(board.folder / draft)["a.0"]] == 200
    board.edit(draft, "undo")
    assert move(70) == 409


def test_a_plan_that_a_command_has_replaced_is_read_again(board, draft):
    view = board.edit(draft, "move", operation="a.0", start=50)
    replanned(board.folder / draft, 15)
    board.edit(draft, "unpin", 409, operation="a.0", revision=view["revision"])
    view = board.get(f"/plans/{draft}")
    assert (view["chart"]["now"], view["can_undo"], view["pins"]) == (15, False, ["a.0"])
    assert "has started" in board.edit(draft, "pin", 422, operation="b.0")["error"]


def test_a_plan_that_a_command_is_writing_takes_no_edit(board, draft):
    with RunFolder.create(board.folder / draft, "solve", Options()):
        assert "A run is writing" in board.edit(draft, "pin", 409, operation="a.0")["error"]


def test_pins_last_into_the_replans_of_a_plan_from_tables(board):
    last = solved(PLANT, folder := board.folder / "tables").schedule.operations[-1]
    board.edit("tables", "move", operation=last.id, start=last.start + 1440)
    assert replanned(folder, 400).schedule.by_id()[last.id].start == last.start + 1440
    assert board.edit("tables", "unpin", operation=last.id)["pins"] == []
    assert all(op.pinned_start is None for _, op in replanned(folder, 500).problem.operations())


@pytest.mark.parametrize("name", ["plan", "replan", "every-key"])
def test_the_plans_of_the_last_release_can_be_edited(board, name):
    folder = shutil.copytree(RELEASED / name, board.folder / f"old-{name}")
    last = pharmsched.load_plan(folder).schedule.operations[-1]
    board.edit(folder.name, "move", operation=last.id, start=last.start + 1)
    assert starts(folder)[last.id] == last.start + 1


def test_a_released_plan_never_changes(board, draft):
    folder = board.folder / draft
    signed = {"revision": board.get(f"/plans/{draft}")["revision"], "by": "Ada"}
    board.post(f"/plans/{draft}/release", 422, **signed, reason="  ")
    board.post(f"/plans/{draft}/release", 409, revision="old", by="Ada", reason="agreed")
    view = board.post(f"/plans/{draft}/release", **signed, reason="agreed")
    assert (view["state"], view["release"]["by"], view["release"]["reason"]) == ("released", "Ada", "agreed")
    before = contents(folder)
    board.edit(draft, "pin", 409, operation="a.0")
    board.post(f"/plans/{draft}/release", 409, **signed, reason="again")
    board.post("/runs/improve", 409, plan=draft, **signed, seconds=1)
    plan = pharmsched.load_plan(folder)
    with pytest.raises(pharmsched.InputError, match="released"):
        pharmsched.write_plan(plan, folder)
    with pytest.raises(pharmsched.InputError, match="released"), RunFolder.create(folder, "solve", Options()):
        pass
    copy = board.post(f"/plans/{draft}/copy", name=f"{draft}-next", by="Bo")
    assert (copy["state"], copy["origin"]) == ("draft", f"copied from {draft}")
    board.edit(copy["name"], "move", operation="a.0", start=50)
    assert contents(folder) == before
    assert [entry["action"] for entry in board.get(f"/log?plan={draft}")] == ["release"]

    shutil.copy(board.folder / copy["name"] / "schedule.json", folder)
    assert "changed since Ada released it" in listed(board, draft)["error"]


@pytest.mark.slow
def test_the_reports_follow_the_edits(board, draft):
    board.edit(draft, "move", operation="a.0", start=77)
    table = board.send("GET", f"/api/v1/plans/{draft}/files/schedule.csv").data
    assert b",77,87" in table
    assert (board.folder / draft / "schedule.csv").read_bytes() == table
    assert (board.folder / draft / "report.html").exists()


@pytest.mark.slow
def test_an_upload_shows_its_mistakes_by_row(board):
    plant = board.post("/example")["id"]
    assert "operations" in board.post("/inputs/check", plant=plant)["summary"]
    orders = board.upload("export.csv", b"order,product\n1,no such thing\n")
    found = board.post("/inputs/check", plant=plant, orders=orders)
    assert found["mistakes"][0].startswith("export.csv, row 2")
    assert found["summary"] == ""
    board.post("/inputs/check", 404, plant="gone")


def test_a_problem_file_of_another_tool_gets_its_pin(board, draft):
    path = board.folder / draft / "problem.json"
    path.write_bytes(msgspec.json.format(path.read_bytes()))
    board.edit(draft, "pin", operation="b.1")
    assert pharmsched.load_problem(path).jobs[1].operations[1].pinned_start == 20
