"""Who may use the board, and what it may touch. All against the test's own server, on loopback."""

import json
import re
import shutil
import socket

import pytest

from orchestrator.board.guard import MOST_JSON_BYTES, Access
from orchestrator.board.uploads import MOST_BYTES
from orchestrator.confinement import confined_to
from orchestrator.workflows.scenarios.scenario_file import read_scenario_file
from solvers.errors import InputError


@pytest.fixture
def board(shared_board):
    return shared_board


def test_every_route_wants_the_token(board):
    paths = board.get("/openapi.json")["paths"]
    routes = [(method.upper(), re.sub("{.*?}", "x", path)) for path in paths for method in paths[path]]
    assert len(routes) > 20
    for method, path in (*routes, ("GET", "/api/v1/unknown"), ("GET", "/docs")):
        assert board.send(method, path, Authorization=None).status == 401, path


@pytest.mark.parametrize("header", ["Bearer", "Bearer wrong", "Bearer é", "Basic {}", "{}", "Bearer {}x"])
def test_only_the_right_token_in_its_header_will_do(board, header):
    answer = board.send("GET", f"/api/v1/plans?token={board.token}", Authorization=header.format(board.token))
    assert (answer.status, answer.headers["WWW-Authenticate"]) == (401, "Bearer")


def test_a_token_that_was_given_is_not_printed(board):
    assert board.token not in board.printed


def test_it_listens_on_loopback_only(board):
    assert "http://127.0.0.1:" in board.printed
    with socket.socket() as other:
        other.bind(("127.0.0.2", board.port))  # which a listener on all addresses would have taken


@pytest.mark.parametrize(
    "host", ["evil.example", "localhost.evil.example", "a@localhost", "localhost/", "192.0.2.1", ""]
)
def test_a_foreign_host_header_is_refused(board, host):
    assert [board.send("GET", path, Host=host).status for path in ("/", "/api/v1/runs")] == [403, 403]


@pytest.mark.parametrize("host", ["localhost:1234", "[::1]:80", "plans.example"])
def test_loopback_and_the_allowed_names_are_served(board, host):
    assert board.send("GET", "/api/v1/runs", Host=host, Origin=f"https://{host}").status == 200


def test_a_board_on_a_network_knows_its_addresses_but_no_other_names():
    access = Access("token", is_loopback=False)
    assert (access.knows_host("192.0.2.1:8750"), access.knows_host("evil.example")) == (True, False)


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "https://evil.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec_Fetch_Site": "cross-site"},
    ],
)
def test_other_sites_are_refused_even_with_the_token(board, draft, headers):
    body = json.dumps({"name": "stolen", "by": "x"})
    for method in ("POST", "OPTIONS"):
        answer = board.send(method, f"/api/v1/plans/{draft}/copy", body, **headers)
        assert (answer.status, answer.headers["Access-Control-Allow-Origin"]) == (403, None)
    assert not (board.folder / "stolen").exists()


@pytest.mark.parametrize("path", ["/", "/static/main.js", "/chart/gantt.js", "/api/v1/plans", "/static/missing"])
def test_every_answer_has_a_strict_policy(board, path):
    headers = board.send("GET", path, Authorization=None).headers
    assert headers["Content-Security-Policy"].startswith("default-src 'none'; script-src 'self';")
    assert "unsafe" not in headers["Content-Security-Policy"]
    assert headers["X-Content-Type-Options"] == "nosniff"


def test_users_files_are_never_served_as_pages(board, draft):
    upload = board.upload("page.html", b"<script>alert(1)</script>")
    for path in (f"/uploads/{upload}", f"/plans/{draft}/files/report.html"):
        headers = board.send("GET", f"/api/v1{path}").headers
        assert headers["Content-Type"] == "application/octet-stream"
        assert headers["Content-Disposition"].startswith("attachment;")


@pytest.mark.parametrize(
    "path",
    [
        "/api/v1/plans/..",
        "/api/v1/plans/%2e%2e%2fbeside",
        "/api/v1/plans/a%00",
        "/api/v1/plans/{}/files/..%2f..%2fbeside%2fschedule.csv",
        "/api/v1/plans/{}/files/problem.json",
        "/api/v1/uploads/..",
        "/api/v1/runs/..",
        "/static/../server.py",
        "/chart/%2e%2e/page.py",
    ],
)
def test_no_path_leads_out(board, draft, small_plan, path):
    shutil.copytree(small_plan, board.folder.parent / "beside", dirs_exist_ok=True)
    assert board.send("GET", path.format(draft)).status == 404


@pytest.mark.parametrize("name", ["../out", "/out", "a/b", "..", ".board", "a\\b", "a\0", "nul", "x" * 150])
def test_a_new_plan_gets_no_name_that_leads_out(board, draft, name):
    before = sorted(board.folder.parent.iterdir()), sorted(board.folder.glob("[!.]*"))
    board.post(f"/plans/{draft}/copy", 422, name=name, by="Ada")
    assert (sorted(board.folder.parent.iterdir()), sorted(board.folder.glob("[!.]*"))) == before


def test_a_new_plan_replaces_nothing(board, draft):
    for name in (draft, draft.upper(), "board-log.jsonl"):
        board.post(f"/plans/{draft}/copy", 409, name=name, by="Ada")


@pytest.mark.parametrize("name", ["../../../../up.csv", "C:\\plans\\up.csv", "..", "", ".up", "x" * 500 + ".csv"])
def test_an_upload_stays_in_its_folder_whatever_its_name(board, name):
    upload = board.upload(name, b"data")
    [path] = (board.folder / ".board" / "uploads" / upload).iterdir()
    assert path.read_bytes() == board.send("GET", f"/api/v1/uploads/{upload}").data == b"data"
    assert path.suffix == ".csv" or not name.endswith(".csv")


def test_a_link_to_a_folder_is_no_plan(board, small_plan):
    (board.folder / "link").symlink_to(small_plan)
    assert "link" not in [plan["name"] for plan in board.get("/plans")]
    board.post("/plans/link/preview", 404, pins=[])


@pytest.mark.parametrize("name", ["schedule.csv", "problem.json", "board.d"])
def test_a_link_inside_a_plan_is_not_followed(board, draft, tmp_path, name):
    revision = board.get(f"/plans/{draft}")["revision"]
    (tmp_path / "schedule.csv").write_text("secret")
    link = board.folder / draft / name
    link.unlink(missing_ok=True)
    link.symlink_to(tmp_path if name == "board.d" else tmp_path / "schedule.csv")
    assert "symbolic link" in board.get(f"/plans/{draft}/files/schedule.csv", 422)["error"]
    board.post(f"/plans/{draft}/edits", 422, revision=revision, by="Ada", action="pin", operation="a.0")
    assert [path.name for path in tmp_path.iterdir()] == ["schedule.csv"]


def test_a_scenario_file_names_only_what_is_inside(tmp_path, small_plan):
    root = tmp_path / "plans"
    shutil.copytree(small_plan, root / "mon")
    (root / "link").symlink_to(small_plan)
    (root / "tables").mkdir()
    (root / "tables" / "orders.csv").symlink_to(small_plan / "schedule.csv")

    def read(text):
        (tmp_path / "night.toml").write_text(text)
        with confined_to(root):
            return read_scenario_file(tmp_path / "night.toml")

    assert read('base = "mon"').scenario_set.live
    outside = small_plan / "problem.json"
    for text, cause in (
        (f'base = "{outside}"', "outside"),
        ('base = "mon/../../night.toml"', "outside"),
        ('base = "link/problem.json"', "symbolic link"),
        ('base = "tables"', "symbolic link"),
        (f'base = "mon"\norders = "{outside}"', "outside"),
        (f'base = "mon"\n[[scenario]]\nname = "s"\nadd_orders = "{outside}"', "outside"),
    ):
        with pytest.raises(InputError, match=cause):
            read(text)


@pytest.mark.parametrize(("path", "limit"), [("uploads?name=x", MOST_BYTES), ("inputs/check", MOST_JSON_BYTES)])
def test_a_body_that_claims_too_much_is_refused_unread(board, path, limit):
    assert board.send("POST", f"/api/v1/{path}", Content_Length=str(limit + 1)).status == 413


def test_a_body_that_claims_no_length_is_cut_off(board):
    chunks = (b" " * (MOST_JSON_BYTES // 4 + 1) for _ in range(4))
    assert board.send("POST", "/api/v1/inputs/check", chunks).status == 413
