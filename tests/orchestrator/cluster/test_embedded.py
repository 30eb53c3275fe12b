import asyncio
import os
import signal
import stat
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from orchestrator.cluster import embedded
from orchestrator.cluster.connect import open_cluster
from solvers.errors import InputError, SystemFailure
from solvers.model.tasks import BuildList
from tests.orchestrator.cluster.rig import WATCHFUL, in_loop, one_job, until

OWNER = """
import asyncio, signal, sys
from orchestrator.cluster.connect import open_cluster
from solvers.model.tasks import BuildList
from tests.orchestrator.cluster.rig import one_job

async def main():
    signal.signal(signal.SIGINT, lambda *_: None)
    async with open_cluster(None, 2, lambda line: None) as cluster:
        while True:
            await cluster.submit(cluster.share(one_job()), BuildList("edd"))
            print("answered", flush=True)
            sys.stdin.readline()

asyncio.run(main())
"""


def processes():
    """Every live process: its parent and its command."""
    table = subprocess.check_output(["ps", "-Aww", "-o", "pid=,ppid=,stat=,args="], text=True)
    rows = [line.split(None, 3) for line in table.splitlines()]
    return {int(pid): (int(parent), command) for pid, parent, state, command in rows if not state.startswith("Z")}


def embedded_by(owner, others=()):
    """The folder, then the ids of the supervisor, the server, the worker and its children."""
    table = processes()

    def children(of, word=""):
        return [pid for pid, (parent, command) in table.items() if parent == of and word in command]

    [supervisor] = set(children(owner, "supervisor.py")) - set(others)
    [server], [worker] = children(supervisor, "valkey-server"), children(supervisor, "-m workers")
    return Path(table[worker][1].split()[-2]).parent, [supervisor, server, worker, *children(worker)]


def test_it_works_in_odd_surroundings_and_leaves_nothing_after_an_error(tmp_path, monkeypatch):
    for package in ("workers", "solvers"):
        (tmp_path / package).mkdir()
        (tmp_path / package / "__init__.py").write_text("raise ImportError('the wrong package')")
    deep = tmp_path / ("deep" * 30)
    deep.mkdir()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(deep))
    monkeypatch.setenv("CELERY_BROKER_URL", f"redis+socket://{tmp_path}/absent.sock")
    monkeypatch.setenv("CELERY_CONFIG_MODULE", "absent")
    others = processes()
    seen = []

    @in_loop
    async def fail_midway():
        async with open_cluster(None, 3, print) as cluster:
            await cluster.submit(cluster.share(one_job()), BuildList("edd"))
            seen.extend(embedded_by(os.getpid(), others))
            assert cluster.slots == 3
            assert stat.S_IMODE(seen[0].stat().st_mode) == 0o700
            raise ZeroDivisionError

    with ThreadPoolExecutor() as threads, pytest.raises(ZeroDivisionError):
        threads.submit(fail_midway).result()
    folder, pids = seen
    assert len(pids) == 6
    assert not folder.exists()
    assert not processes().keys() & pids


@in_loop
async def test_it_ignores_ctrl_c_and_dies_with_its_owner():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    checkout = Path(__file__).parents[3]
    with subprocess.Popen([sys.executable, "-c", OWNER], cwd=checkout, process_group=0, **pipes) as owner:
        try:
            assert owner.stdout.readline() == "answered\n"
            folder, pids = embedded_by(owner.pid)
            os.killpg(owner.pid, signal.SIGINT)
            print(file=owner.stdin, flush=True)
            assert owner.stdout.readline() == "answered\n"
            assert embedded_by(owner.pid) == (folder, pids)
        finally:
            owner.kill()
    await until(lambda: not processes().keys() & pids)
    assert not folder.exists()


@in_loop
async def test_a_killed_server_and_a_frozen_worker_are_replaced():
    others = processes()
    async with open_cluster(None, 1, print, WATCHFUL) as cluster:
        key = cluster.share(one_job())
        before = await cluster.submit(key, BuildList("edd"))
        _, [_, server, worker, child] = embedded_by(os.getpid(), others)
        os.kill(worker, signal.SIGSTOP)
        os.kill(server, signal.SIGKILL)
        assert (await cluster.submit(key, BuildList("edd"))).best == before.best
        assert not processes().keys() & {server, worker, child}


@in_loop
async def test_a_worker_that_cannot_start_is_reported_with_its_output(monkeypatch):
    monkeypatch.setattr(embedded, "worker_command", lambda *_: [sys.executable, "-c", "import a_missing_module"])
    async with open_cluster(None, 1, print) as cluster:
        with pytest.raises(SystemFailure, match=r"(?s)a_missing_module.*worker exited with status 1"):
            await cluster.ready()


@in_loop
async def test_closing_at_once_leaves_nothing(monkeypatch):
    others = processes()
    with embedded.private_folder() as temporary:
        monkeypatch.setattr(tempfile, "tempdir", str(temporary))
        async with open_cluster(None, 1, print):
            await asyncio.sleep(0)
        assert list(temporary.iterdir()) == []
    assert not [pid for pid, (_, command) in processes().items() if str(temporary) in command and pid not in others]


@pytest.mark.parametrize(("broker", "workers"), [(None, 0), (None, 10**6), ("no url", None)])
@in_loop
async def test_bad_options_are_input_errors(broker, workers):
    with pytest.raises(InputError):
        async with open_cluster(broker, workers, print):
            pytest.fail("opened")
