"""The board's commands in deploy/, and the nightly plan beside a released one."""

import os
import re
import shlex
import subprocess

import pytest
import yaml

from orchestrator.board import server
from orchestrator.cli.main import main
from tests.services import DEPLOY


def compose():
    return yaml.safe_load((DEPLOY / "compose.yaml").read_text())["services"]["board"]["command"]


def kubernetes():
    deployment = next(yaml.safe_load_all((DEPLOY / "kubernetes/board.yaml").read_text()))
    return deployment["spec"]["template"]["spec"]["containers"][0]["args"]


def systemd():
    unit = (DEPLOY / "systemd/pharmsched-board.service").read_text()
    return shlex.split(re.search("^ExecStart=(.*)", unit, re.MULTILINE)[1])[1:]


@pytest.mark.parametrize("deployment", [compose, kubernetes, systemd])
def test_each_command_is_understood_and_takes_its_token_from_a_file(tmp_path, monkeypatch, deployment):
    (tmp_path / "token").write_text("secret\n")
    served = []
    monkeypatch.setattr(server, "serve_board", lambda folder, address, token, *_: served.append((address[1], token)))
    monkeypatch.setattr("workers.logs.log_to_stderr", lambda _: None)
    words = [str(tmp_path / "token") if word.endswith("/board-token") else word for word in deployment()]
    main(words, standalone_mode=False)
    assert served == [(8750, "secret")]


@pytest.mark.parametrize("kept", ["release.json", "board.json"])
def test_the_nightly_plan_goes_beside_one_that_was_released_or_edited(tmp_path, kept):
    (tmp_path / "pharmsched").write_text('#!/bin/sh\necho "$4"\n')
    (tmp_path / "pharmsched").chmod(0o700)

    def out():
        words = [DEPLOY / "nightly.sh", "plant.xlsx", tmp_path / "plan"]
        return subprocess.check_output(words, env={"PATH": f"{tmp_path}:{os.environ['PATH']}"}, text=True).strip()

    for name in ("plan", "plan-2", "plan-3"):
        assert out() == str(tmp_path / name)
        (tmp_path / name).mkdir()
        (tmp_path / name / kept).touch()
