"""Real servers and workers that a test can break."""

import asyncio
import functools
import os
import signal
import subprocess
import sys
import time
from contextlib import asynccontextmanager, suppress
from dataclasses import replace
from pathlib import Path

import redis

from orchestrator.cluster.connect import open_cluster
from orchestrator.cluster.embedded import server_command
from orchestrator.cluster.timeouts import Timeouts
from solvers.model.problem import Job, Machine, Operation, Problem
from solvers.model.tasks import BuildList

SCRIPTED_WORKER = Path(__file__).parents[2] / "workers" / "scripted_worker.py"
# Quick to look, slow to give up: a test shortens only the wait that it is about.
WATCHFUL = Timeouts(tick=0.05, lease=60, grace=60)
GIVE_UP = 180  # long enough for a first compile


def one_job(minutes=5):
    return Problem((Machine("press"),), (Job("lot", (Operation("lot.press", {"press": minutes}),)),))


def in_loop(test):
    @functools.wraps(test)
    def run(*args, **kwargs):
        asyncio.run(asyncio.wait_for(test(*args, **kwargs), GIVE_UP))

    return run


async def until(condition):
    while not (value := condition()):
        await asyncio.sleep(0.01)
    return value


def logged(path):
    """The processes that have started a task whose script says "log PATH"."""
    return [int(pid) for pid in path.read_text().split()] if path.exists() else []


class Run:
    def __init__(self, cluster, lines):
        self.cluster = cluster
        self.lines = lines
        self.key = cluster.share(one_job())

    def script(self, text):
        return self.cluster.submit(self.key, BuildList(text))

    def said(self, words):
        return any(words in line for line in self.lines)


@asynccontextmanager
async def open_run(url, **patience):
    lines = []
    async with open_cluster(url, None, lines.append, replace(WATCHFUL, **patience)) as cluster:
        yield Run(cluster, lines)


class Rig:
    def __init__(self, folder, password=None):
        self.socket = folder / "valkey.sock"
        self.url = f"unix://:{password}@{self.socket}" if password else f"unix://{self.socket}"
        self.client = redis.Redis(unix_socket_path=str(self.socket), password=password, retry=None)
        self.workers = []
        self._password = password
        self.start_server()

    def start_server(self):
        login = ["--requirepass", self._password] if self._password else []
        self.server = subprocess.Popen([*server_command(self.socket), *login], stdout=subprocess.DEVNULL)
        while self.server.poll() is None:
            with suppress(redis.ConnectionError):
                return self.client.ping()
            time.sleep(0.01)
        raise RuntimeError("the server did not start")

    def kill_server(self):
        self.server.kill()
        self.server.wait()

    def start_worker(self, slots, **environment):
        with self.socket.with_name("workers.log").open("a") as log:
            worker = subprocess.Popen(
                [sys.executable, SCRIPTED_WORKER, "--workers", str(slots)],
                env={**os.environ, "PHARMSCHED_BROKER": self.url, **environment},
                stdout=log,
                stderr=log,
                process_group=0,
            )
        self.workers.append(worker)
        return worker

    def worker_output(self):
        return self.socket.with_name("workers.log").read_text()

    def close(self):
        for worker in self.workers:
            if worker.poll() is None:
                os.killpg(worker.pid, signal.SIGKILL)
                worker.wait()
        self.kill_server()
        self.client.close()
