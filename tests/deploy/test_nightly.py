"""deploy/nightly.sh, tried again as systemd and Kubernetes would."""

import json
import os
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from orchestrator.example import example_plant
from tests.builders import COMMAND, save
from tests.services import DEPLOY, PASSWORD, Background, free_port, nightly, redis_server

pytestmark = pytest.mark.slow


def manifest(folder):
    return json.loads((folder / "run.json").read_text())


def command_chosen(workbook, out):
    """The command that a try would run now."""
    stand_in = out.with_name("pharmsched")
    stand_in.write_text('#!/bin/sh\necho "$1"\n')
    stand_in.chmod(0o700)
    env = {"PATH": f"{stand_in.parent}:{os.environ['PATH']}"}
    return subprocess.check_output([DEPLOY / "nightly.sh", workbook, out], env=env, text=True).strip()


def test_a_try_waits_for_the_cluster_and_resumes_only_the_unfinished_run_of_this_night_and_workbook(tmp_path):
    port, out = free_port(), tmp_path / "plan"
    (tmp_path / "password").write_text(PASSWORD)
    url = f"redis://pharmsched@127.0.0.1:{port}?password_file={tmp_path}/password"
    env = {**os.environ, "PHARMSCHED_BROKER": url}
    workbook = save(example_plant(lots=3, basic=True), tmp_path / "the plant.json")
    words = [workbook, out, "--iterations", 1]

    assert nightly(*words, env={**env, "PHARMSCHED_NIGHTLY_WAIT": "0"}).returncode == 1
    assert command_chosen(workbook, out) == "resume"
    assert command_chosen(save(example_plant(lots=4, basic=True), tmp_path / "changed.json"), out) == "solve"
    os.utime(out / "run.json", (0, time.time() - 23 * 3600))
    assert command_chosen(workbook, out) == "solve"
    os.utime(out / "run.json")

    with ThreadPoolExecutor() as threads:
        waiting = threads.submit(nightly, *words, env=env)
        time.sleep(2)
        with (
            redis_server(tmp_path, "--bind", "127.0.0.1", "--port", port),
            Background([COMMAND, "worker", "--workers", 1], tmp_path / "worker.log", env=env),
        ):
            resumed = waiting.result()
    assert resumed.returncode == 0, resumed.stderr
    assert (manifest(out)["number"], manifest(out)["state"]) == (1, "finished")
    assert command_chosen(workbook, out) == "solve"


def test_bad_input_is_not_waited_for_or_tried_again(tmp_path):
    ended = nightly(tmp_path / "absent.xlsx", tmp_path / "plan", env={**os.environ, "PHARMSCHED_BROKER": "nonsense"})
    assert (ended.returncode, ended.stdout) == (2, "")
    unit = (DEPLOY / "systemd/pharmsched-nightly.service").read_text().splitlines()
    assert {"Restart=on-failure", "RestartPreventExitStatus=2 3 130"} <= set(unit)
