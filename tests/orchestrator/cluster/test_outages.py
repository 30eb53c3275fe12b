"""A server that is there but cannot serve, a slow link, and workers that do not work."""

import asyncio
import random
from contextlib import suppress

import pytest
import redis
from msgspec.structs import replace

from solvers.errors import SystemFailure
from solvers.model.tasks import BuildList
from tests.orchestrator.cluster.rig import in_loop, logged, one_job, open_run, until
from tests.orchestrator.cluster.slow_link import slow_link
from tests.orchestrator.cluster.test_membership import announce
from tests.services import eventually, free_port
from workers import wire


def full(client):
    client.config_set("maxmemory", 1)
    return lambda: client.config_set("maxmemory", 0)


def demoted(client):
    client.replicaof("127.0.0.1", free_port())
    return lambda: client.replicaof("NO", "ONE")


def demoted_and_stale(client):
    client.config_set("replica-serve-stale-data", "no")
    return demoted(client)


def without_replicas(client):
    client.config_set("min-replicas-to-write", 1)
    return lambda: client.config_set("min-replicas-to-write", 0)


def busy(client):
    client.config_set("lua-time-limit", 10)
    looping = client.connection_pool.get_connection()
    looping.send_command("EVAL", "while true do end", 0)

    def stop():
        client.script_kill()
        with suppress(redis.ResponseError):
            looping.read_response()

    return stop


def refused_replies(rig):
    return rig.client.info("commandstats").get("cmdstat_rpush", {}).get("rejected_calls", 0)


def incompressible(size):
    problem = one_job()
    return replace(problem, name=random.Random(0).randbytes(size).hex())


@pytest.mark.parametrize(
    ("fault", "codes"),
    [
        (full, ["OOM"]),
        (demoted, ["UNBLOCKED", "READONLY"]),
        (demoted_and_stale, ["UNBLOCKED", "READONLY", "MASTERDOWN"]),
        (without_replicas, ["NOREPLICAS"]),
        (busy, ["BUSY"]),
    ],
)
@in_loop
async def test_a_run_and_its_workers_wait_out_a_server_that_cannot_serve(staffed, tmp_path, fault, codes):
    async with open_run(staffed.url, tries=1) as run:
        tasks = [run.script(f"echo {n} log {tmp_path}/busy await {tmp_path}/go") for n in range(4)]
        await until(lambda: len(logged(tmp_path / "busy")) == 2)
        mend = fault(staffed.client)
        try:
            (tmp_path / "go").touch()
            await until(lambda: run.lines)
            await asyncio.sleep(0.2)
            assert run.cluster.search_clock.seconds_standing
        finally:
            mend()
        assert [reply.evaluations for reply in await asyncio.gather(*tasks)] == [0, 1, 2, 3]
    lost, back = run.lines
    assert any(code in lost for code in codes)
    assert back == "The broker is back."
    assert "Traceback" not in staffed.worker_output()


@in_loop
async def test_a_worker_keeps_its_reply_through_an_outage_that_the_run_does_not_see(staffed, tmp_path):
    async with open_run(staffed.url, tries=1) as run:
        task = run.script(f"echo 3 log {tmp_path}/tries await {tmp_path}/go")
        await until(lambda: logged(tmp_path / "tries"))
        before = refused_replies(staffed)
        mend = full(staffed.client)
        (tmp_path / "go").touch()
        eventually(lambda: refused_replies(staffed) > before + 2)  # the run's loop is held up meanwhile
        mend()
        assert (await task).evaluations == 3


@in_loop
async def test_a_server_that_cannot_serve_at_the_start_is_waited_for(rig):
    announce(rig, wire.build())
    mend = full(rig.client)
    async with open_run(rig.url, grace=0) as run:
        await until(lambda: run.said("OOM"))
        await asyncio.sleep(0.1)
        mend()
        await run.cluster.ready()


@in_loop
async def test_a_server_with_no_room_for_the_problem_is_given_up_on(rig):
    announce(rig, wire.build())
    async with open_run(rig.url, outage=0.5) as run:
        await run.cluster.ready()
        rig.client.config_set("maxmemory", rig.client.info("memory")["used_memory"] + 1_000_000)
        with pytest.raises(SystemFailure, match="OOM"):
            await run.cluster.submit(run.cluster.share(incompressible(2_000_000)), BuildList("edd"))
    assert not run.said("is back")


@in_loop
async def test_workers_that_answer_nothing_are_given_up_on(rig):
    announce(rig, wire.build())
    async with open_run(rig.url, notice=0.1, outage=0.3) as run:
        with pytest.raises(SystemFailure, match=r"answered no task in 0.3 s. Look at their logs"):
            await run.script("edd")
    assert run.said("The workers answer no tasks")


@pytest.mark.parametrize(("state", "limit"), [("starting", "outage"), ("compiling", "compiling")])
@in_loop
async def test_workers_that_never_get_ready_are_given_up_on(rig, state, limit):
    announce(rig, wire.build(), state)
    async with open_run(rig.url, **{limit: 0.2}) as run:
        with pytest.raises(SystemFailure, match=rf"ready in 0.2 s: somewhere is {state}. Look at"):
            await run.cluster.ready()


@pytest.mark.slow
@in_loop
async def test_a_slow_upload_and_a_slow_download_are_neither_silence_nor_search_time(rig):
    with slow_link(rig.socket, 100_000) as port:
        url = f"redis://127.0.0.1:{port}"
        rig.start_worker(1, PHARMSCHED_BROKER=url)
        async with open_run(url, silence=1, lease=2, tries=1) as run:
            await run.script("echo 1")
            run.lines.clear()
            task = run.cluster.submit(run.cluster.share(incompressible(300_000)), BuildList("echo 2"))
            assert (await task).evaluations == 2
            assert run.cluster.search_clock.seconds_lost > 4  # of at least 3 s each way
    assert run.lines == []
