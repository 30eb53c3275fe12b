"""Real servers on loopback, and commands that run in the background."""

import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import pytest
from prometheus_client.parser import text_string_to_metric_families

DEPLOY = Path(__file__).parents[1] / "deploy"
PASSWORD = "hunter2 p@ss/w%rd"


def program(name):
    """A missing program skips the test, except where PHARMSCHED_REQUIRE_SERVICES is set."""
    if path := shutil.which(name, path=f"{os.environ['PATH']}:/usr/sbin:/sbin"):
        return path
    if os.environ.get("PHARMSCHED_REQUIRE_SERVICES"):
        pytest.fail(f"{name} is not installed")
    pytest.skip(f"{name} is not installed")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def eventually(condition, seconds=120):
    """A server that is not up yet counts as not yet."""
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with suppress(OSError):
            if value := condition():
                return value
        time.sleep(0.05)
    raise TimeoutError(f"still not true after {seconds} s")


class Background(subprocess.Popen):
    def __init__(self, words, log, **options):
        self.log = log
        with log.open("w") as file:
            super().__init__([*map(str, words)], **{"stdout": file, **options}, stderr=file, process_group=0)

    def says(self, pattern):
        """Waits for the pattern in the output."""

        def found():
            ended = self.poll() is not None
            match = re.search(pattern, self.log.read_text())
            assert match or not ended, self.log.read_text()
            return match

        return eventually(found)

    def __exit__(self, *_):
        if self.poll() is None:
            os.killpg(self.pid, signal.SIGKILL)
            self.wait()


@contextmanager
def redis_server(folder, *settings, prefix=()):
    """Debian's Redis, started as in deploy/: with an ACL user, whose password is in `folder / "password"`."""
    program("redis-server")
    (folder / "password").write_text(f"{PASSWORD}\n")
    words = [*prefix, "sh", DEPLOY / "redis/start.sh", folder / "password", "--dir", folder, *settings]
    with Background(words, folder / "redis.log") as server:
        server.says("[Rr]eady to accept connections")
        yield server


def nightly(*words, env):
    """Runs deploy/nightly.sh, with this environment's pharmsched."""
    env = {**env, "PATH": f"{Path(sys.executable).parent}:{env['PATH']}"}
    words = [DEPLOY / "nightly.sh", *map(str, words)]
    return subprocess.run(words, env=env, capture_output=True, text=True, timeout=120)


def get(url):
    with build_opener(ProxyHandler({})).open(url, timeout=30) as response:
        return response.read().decode()


class Samples:
    """A page of metrics. Call it with a name, less the prefix, and some labels for the sum of what matches."""

    def __init__(self, text):
        self.all = [sample for family in text_string_to_metric_families(text) for sample in family.samples]

    def matching(self, name, **labels):
        return [one for one in self.all if one.name == f"pharmsched_{name}" and labels.items() <= one.labels.items()]

    def __call__(self, name, **labels):
        found = self.matching(name, **labels)
        return sum(sample.value for sample in found) if found else None


def queries():
    """Those of the Grafana dashboard."""
    panels = json.loads((DEPLOY / "grafana/dashboard.json").read_text())["panels"]
    return [target["expr"] for panel in panels for target in panel["targets"]]
