"""metrics, status, cancel and the logs, as an operator uses them."""

import json
import socket

import pytest

from orchestrator.example import example_plant
from orchestrator.metrics import store
from tests.builders import COMMAND, kpis_in, run, save
from tests.services import Background, Samples, eventually, get
from workers.address import parse_address


@pytest.mark.slow
def test_a_run_is_watched_and_cancelled(tmp_path, broker):
    plant, out = save(example_plant(lots=8, basic=True), tmp_path / "p.json"), tmp_path / "plan"
    words = [COMMAND, "solve", plant, "--out", out, "--time-limit", 600, "--broker", broker, "--metrics-port", 0]
    with (
        (tmp_path / "stdout").open("w") as stdout,
        Background([*words, "--log-format", "json"], tmp_path / "log", stdout=stdout) as solve,
    ):
        url, run_id = solve.says(r"http://127\.0\.0\.1:\d+/metrics")[0], solve.says(r'"run": "(\w+)"')[1]
        eventually(lambda: Samples(get(url))("department_makespan_seconds", stage="searching", department="packaging"))
        eventually(lambda: Samples(get(url))("evaluations_total"))
        live = Samples(get(url))
        assert (live("worker_slots"), live("active_runs", command="solve")) == (2, 1)
        assert 0 < live("run_progress_ratio") < 1
        status = json.loads(run("status", "--json", "--broker", broker).stdout)
        assert (status["runs"][0]["id"], status["runs"][0]["state"]) == (run_id, "running")
        assert [worker["slots"] for worker in status["workers"]] == [2]
        assert run("cancel", run_id[:8], "--broker", broker).returncode == 0
        assert solve.wait(60) == 130

    assert run("check", plant, out / "schedule.json").returncode == 0
    lines = [json.loads(line) for line in solve.log.read_text().splitlines()]
    assert {line["run"] for line in lines} == {run_id}
    assert any("Cancelled" in line["message"] for line in lines)
    left = Samples((out / "metrics.prom").read_text())
    assert left("plan_makespan_seconds") == 60 * kpis_in(out)["makespan"]
    assert (left("runs_total", outcome="interrupted"), left("last_success_timestamp_seconds")) == (1, 0)
    [row] = [line for line in run("status", "--broker", broker).stdout.splitlines() if run_id in line]
    assert row.split()[1:3] == ["solve", "interrupted"]


def test_the_exporter_stays_healthy_without_its_server(rig, tmp_path):
    with Background([COMMAND, "metrics", "--broker", rig.url, "--port", 0], tmp_path / "log") as exporter:
        root = exporter.says(r"(http://127\.0\.0\.1:\d+)/metrics")[1]
        assert Samples(get(f"{root}/metrics"))("redis_up") == 1
        rig.kill_server()
        assert (Samples(get(f"{root}/metrics"))("redis_up"), get(f"{root}/healthz")) == (0, "ok\n")
        with pytest.raises(OSError, match="404"):
            get(f"{root}/other")
        rig.start_server()
        assert Samples(get(f"{root}/metrics"))("redis_up") == 1
        exporter.terminate()
        assert exporter.wait(60) == 0


def test_a_port_that_is_taken_and_an_error_as_json(rig):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = run("metrics", "--broker", rig.url, "--port", taken.getsockname()[1], "--log-format", "json")
    line = json.loads(result.stderr)
    assert (result.returncode, line["level"]) == (2, "error")
    assert "already in use" in line["message"]


@pytest.mark.slow
@pytest.mark.parametrize("command", ["solve", "scenarios", "tune"])
def test_every_searching_command_reports_is_cancelled_and_resumes(tmp_path, broker, command):
    source, out = save(example_plant(lots=5, basic=True), tmp_path / "p.json"), tmp_path / "out"
    budget = ["--time-limit", 0.5, "--trials", 6, "--runs", 2] if command == "tune" else ["--time-limit", 4]
    if command == "scenarios":
        (source := tmp_path / "s.toml").write_text('base = "p.json"\n[[scenario]]\nname = "slow"\nscale_times = 1.1\n')
    site = ["--metrics-port", 0, "--log-format", "json"]
    with Background(
        [COMMAND, command, source, "--out", out, *budget, "--broker", broker, *site], tmp_path / "log"
    ) as first:
        url, run_id = first.says(r"http://\S+/metrics")[0], first.says(r'"run": "(\w+)"')[1]
        eventually(lambda: Samples(get(url))("run_progress_ratio", command=command))
        with store.connected(parse_address(broker)) as server:
            store.cancel(server, run_id)
        assert first.wait(60) == 130

    resumed = run("resume", out, "--workers", 1, *site)
    assert resumed.returncode == 0, resumed.stderr
    assert any("Metrics are at" in json.loads(line)["message"] for line in resumed.stderr.splitlines())
    left = Samples((out / "metrics.prom").read_text())
    assert [left("runs_total", command=command, outcome=end) for end in ("interrupted", "succeeded")] == [1, 1]
    assert left("last_success_timestamp_seconds") == left("last_success_timestamp_seconds", command=command) > 0
    if command != "tune":
        assert (
            left("plan_makespan_seconds") == 60 * kpis_in(out / "base" if command == "scenarios" else out)["makespan"]
        )
