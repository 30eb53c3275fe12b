"""The commands, settings and probes in deploy/, run as plain processes with this test's paths and ports."""

import json
import os
import re
import shlex
import subprocess

import pytest
import yaml

from tests.builders import COMMAND, run
from tests.services import DEPLOY, Background, Samples, eventually, free_port, get, nightly, redis_server

pytestmark = pytest.mark.slow


def settings(lines):
    return dict(line.split("=", 1) for line in lines if line.startswith("PHARMSCHED_"))


def compose():
    services = yaml.safe_load((DEPLOY / "compose.yaml").read_text().replace("$$", "$"))["services"]
    probes = [service["healthcheck"]["test"][1:] for service in services.values() if "healthcheck" in service]
    return (
        services["worker"]["environment"],
        [services[name]["command"] for name in ("worker", "exporter", "plan")],
        probes,
    )


def kubernetes():
    def container(name):
        spec = next(yaml.safe_load_all((DEPLOY / f"kubernetes/{name}.yaml").read_text()))["spec"]
        return spec.get("jobTemplate", {"spec": spec})["spec"]["template"]["spec"]["containers"][0]

    literals = yaml.safe_load((DEPLOY / "kustomization.yaml").read_text())["configMapGenerator"][0]["literals"]
    commands = [container(name)["args"] for name in ("workers", "exporter", "nightly")]
    return settings(literals), commands, [container("workers")["livenessProbe"]["exec"]["command"]]


def systemd():
    units = [(DEPLOY / f"systemd/pharmsched-{name}.service").read_text() for name in ("worker", "metrics", "nightly")]
    commands = [shlex.split(re.search("^ExecStart=(.*)", unit, re.MULTILINE)[1])[1:] for unit in units]
    environment = settings((DEPLOY / "systemd/pharmsched.env").read_text().splitlines())
    del environment["PHARMSCHED_CACHE"]
    return environment, commands, []


@pytest.mark.parametrize("deployment", [compose, kubernetes, systemd])
def test_a_night(tmp_path, deployment):
    redis_port, metrics_port = free_port(), free_port()
    here = {
        r"@[\w.-]+:6379": f"@127.0.0.1:{redis_port}",
        r"-p 6379": f"-p {redis_port}",
        r"\b9808\b": str(metrics_port),
        r"0\.0\.0\.0": "127.0.0.1",
        r"^600$": "0.5",
        r"/[\w/]+/redis-password": f"{tmp_path}/password",
        r"/tmp/healthy": f"{tmp_path}/healthy",
        r"^/data|^/var/lib/pharmsched": str(tmp_path),
        r"^python$": COMMAND.replace("bin/pharmsched", "bin/python"),
    }

    def local(words):
        for pattern, replacement in here.items():
            words = [re.sub(pattern, replacement, word) for word in words]
        return words

    given, commands, probes = deployment()
    environment = {**os.environ, **dict(zip(given, local(given.values()), strict=True)), "no_proxy": "*"}
    worker_words, exporter_words, plan_words = map(local, commands)

    def healthy():
        return [subprocess.run(local(probe), env=environment, capture_output=True).returncode == 0 for probe in probes]

    assert run("example", tmp_path / "plant.xlsx", "--lots", 3).returncode == 0
    assert not any(healthy())
    with (
        redis_server(tmp_path, "--bind", "127.0.0.1", "--port", redis_port),
        Background([COMMAND, *worker_words], tmp_path / "worker.log", env=environment) as worker,
        Background([COMMAND, *exporter_words], tmp_path / "exporter.log", env=environment) as exporter,
    ):
        worker.says("is ready")
        exporter.says("Serving")
        eventually(lambda: all(healthy()))
        night = nightly(*plan_words, env=environment)
        assert night.returncode == 0, night.stderr
        makespan = json.loads((tmp_path / "plan/schedule.json").read_text())["kpis"]["makespan"]
        assert Samples(get(f"http://127.0.0.1:{metrics_port}/metrics"))("plan_makespan_seconds") == 60 * makespan
        for service in (worker, exporter):
            service.terminate()
            assert service.wait(60) == 0
