"""Workers whose children are spawned, as on macOS."""

import json
import os
import signal
import subprocess
from pathlib import Path

import pytest

from orchestrator.example import example_plant
from tests.builders import COMMAND, kpis_in, run, save
from tests.services import Background, eventually, free_port, redis_server

pytestmark = pytest.mark.slow

PATH = [str(Path(__file__).with_name("like_macos")), *filter(None, [os.environ.get("PYTHONPATH")])]
LIKE_MACOS = {**os.environ, "PYTHONPATH": os.pathsep.join(PATH)}


def spawned_in(group):
    table = subprocess.check_output(["ps", "-Aww", "-o", "pid=,pgid=,args="], text=True)
    rows = [line.split(None, 2) for line in table.splitlines()]
    return [int(pid) for pid, pgid, command in rows if int(pgid) == group and "spawn_main" in command]


def solve(folder, name, *options, **how):
    plant = save(example_plant(lots=3, basic=True), folder / "plant.json")
    solved = run("solve", plant, "--out", folder / name, "--iterations", 2, *options, **how)
    assert solved.returncode == 0, solved.stderr
    return kpis_in(folder / name)


def test_embedded_workers_give_the_same_plan_and_leave_no_semaphore(tmp_path, broker):
    semaphores = set(Path("/dev/shm").glob("sem.mp-*"))
    spawned = solve(tmp_path, "spawned", "--workers", 1, env=LIKE_MACOS)
    assert spawned == solve(tmp_path, "forked", "--broker", broker)
    assert set(Path("/dev/shm").glob("sem.mp-*")) <= semaphores


def test_a_worker_replaces_a_killed_child_and_leaves_in_good_order(tmp_path):
    port = free_port()
    url = f"redis://pharmsched@127.0.0.1:{port}?password_file={tmp_path}/password"
    (tmp_path / "billiard.py").write_text("raise ImportError('not the library')")
    words = [COMMAND, "worker", "--workers", 1, "--broker", url, "--log-format", "json"]
    with (
        redis_server(tmp_path, "--bind", "127.0.0.1", "--port", port),
        Background(words, tmp_path / "worker.log", env=LIKE_MACOS, cwd=tmp_path) as worker,
    ):
        worker.says("is ready")
        [child] = spawned_in(worker.pid)
        os.kill(child, signal.SIGKILL)
        eventually(lambda: set(spawned_in(worker.pid)) - {child})
        assert solve(tmp_path, "plan", "--broker", url)["makespan"] > 0
        os.killpg(worker.pid, signal.SIGINT)
        assert worker.wait(60) == 0
    assert not spawned_in(worker.pid)
    assert "has finished its tasks" in [json.loads(line) for line in worker.log.read_text().splitlines()][-1]["message"]
