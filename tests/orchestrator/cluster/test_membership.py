import asyncio
import os
import signal

import pytest

from solvers.errors import SystemFailure
from tests.orchestrator.cluster.rig import in_loop, logged, open_run, until
from workers import keys, wire


def announce(rig, build, state="ready"):
    announcement = wire.pack(wire.Announcement("somewhere", build, 3, state))
    rig.client.zadd(keys.WORKERS, {announcement: rig.client.time()[0] + 60})


@in_loop
async def test_no_workers(rig):
    async with open_run(rig.url, grace=0.1) as run:
        early = run.script("edd")
        for waiting in (run.cluster.ready(), early):
            with pytest.raises(SystemFailure, match=r"no workers at unix://.*pharmsched worker"):
                await waiting
        with pytest.raises(SystemFailure, match="no workers"):
            await run.script("edd")
        assert run.cluster.slots == 1


@in_loop
async def test_a_lapsed_heartbeat_does_not_count(rig):
    announcement = wire.pack(wire.Announcement("gone", wire.build(), 3, "ready"))
    rig.client.zadd(keys.WORKERS, {announcement: rig.client.time()[0] - 1})
    async with open_run(rig.url, grace=0.1) as run:
        with pytest.raises(SystemFailure, match="no workers"):
            await run.cluster.ready()


@in_loop
async def test_only_workers_of_another_version(rig):
    announce(rig, "another")
    async with open_run(rig.url, grace=0.1) as run:
        with pytest.raises(SystemFailure, match="only 1 of another version"):
            await run.cluster.ready()


@in_loop
async def test_workers_that_never_come_back(rig):
    announce(rig, wire.build())
    async with open_run(rig.url, grace=0.1, outage=0.3) as run:
        await run.cluster.ready()
        assert run.cluster.slots == 3
        rig.client.delete(keys.WORKERS)
        with pytest.raises(SystemFailure, match="no workers"):
            await run.script("edd")
    assert run.said("All workers have left")


@in_loop
async def test_a_server_that_never_comes_back(rig):
    announce(rig, wire.build())
    async with open_run(rig.url, outage=0.3) as run:
        await run.cluster.ready()
        rig.kill_server()
        with pytest.raises(SystemFailure, match="Cannot reach the broker"):
            await run.script("edd")


@in_loop
async def test_an_unreachable_server(rig):
    async with open_run(f"unix://:hunter2@{rig.socket}.absent", grace=0.1) as run:
        with pytest.raises(SystemFailure, match="Cannot reach the broker") as failure:
            await run.cluster.ready()
    assert "hunter2" not in str(failure.value)


@in_loop
async def test_a_wrong_password(rig):
    rig.client.config_set("requirepass", "right")
    async with open_run(f"unix://:hunter2@{rig.socket}") as run:
        with pytest.raises(SystemFailure, match="refused") as failure:
            await run.cluster.ready()
    assert "hunter2" not in str(failure.value)


@in_loop
async def test_a_worker_is_awaited_while_it_compiles_and_finishes_its_task_on_sigterm(rig, tmp_path):
    worker = rig.start_worker(1, COMPILE_UNTIL=str(tmp_path / "compiled"))
    await until(lambda: rig.client.zcard(keys.WORKERS))
    async with open_run(rig.url, grace=0.1) as run:
        task = run.script(f"log {tmp_path}/tries sleep 0.4 echo 3")
        await until(lambda: run.said("compiling"))
        await asyncio.sleep(0.3)
        (tmp_path / "compiled").touch()
        await until(lambda: logged(tmp_path / "tries"))
        worker.terminate()
        assert (await task).evaluations == 3
        await until(lambda: worker.poll() is not None)
    assert worker.returncode == 0
    assert len(logged(tmp_path / "tries")) == 1
    assert rig.client.keys() == []
    assert "Traceback" not in rig.worker_output()


@in_loop
@pytest.mark.slow
async def test_the_tasks_of_a_killed_worker_and_a_frozen_one_go_to_a_third(rig, tmp_path):
    for _ in range(3):
        rig.start_worker(1)
    async with open_run(rig.url, lease=1) as run:
        await until(lambda: run.cluster.slots == 3)
        tasks = [run.script(f"log {tmp_path}/tries await {tmp_path}/go pid") for _ in range(2)]
        await until(lambda: len(logged(tmp_path / "tries")) >= 2)
        killed, frozen = logged(tmp_path / "tries")[:2]
        os.killpg(os.getpgid(killed), signal.SIGKILL)
        os.killpg(os.getpgid(frozen), signal.SIGSTOP)
        (tmp_path / "go").touch()
        assert not {reply.evaluations for reply in await asyncio.gather(*tasks)} & {killed, frozen}
    assert run.said("did not answer")
