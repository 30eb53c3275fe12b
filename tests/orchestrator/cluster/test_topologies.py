"""Sentinel and Redis Cluster, against Debian's redis-server."""

import asyncio
import json
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace

import pytest
import redis

from orchestrator.metrics import store
from orchestrator.metrics.exporter import BrokerMetrics
from solvers.errors import SystemFailure
from tests import builders
from tests.orchestrator.cluster.rig import in_loop, logged, open_run, until
from tests.services import Background, eventually, free_port, program
from workers.address import parse_address


@contextmanager
def server(folder, *lines, sentinel=False):
    port = free_port()
    settings = folder / f"{port}.conf"
    settings.write_text("\n".join([f"port {port}", "bind 127.0.0.1", f'dir "{folder}"', *lines]))
    words = [program("redis-server"), settings, *(["--sentinel"] if sentinel else [])]
    with Background(words, folder / f"{port}.log") as process:
        process.says("Ready to accept connections|Sentinel ID is")
        process.port = port
        yield process


@pytest.fixture
def watched(tmp_path):
    """A primary, its replica and a sentinel. The URL first names a sentinel that is down."""
    (tmp_path / "secret").write_text("hunter3\n")
    common = ['save ""', "requirepass hunter2", "masterauth hunter2", "repl-diskless-sync-delay 0"]
    with ExitStack() as stack:
        primary = stack.enter_context(server(tmp_path, *common))
        replica = stack.enter_context(server(tmp_path, *common, f"replicaof 127.0.0.1 {primary.port}"))
        replica.says("Finished with success")
        lines = [f"monitor plant 127.0.0.1 {primary.port} 1", "auth-pass plant hunter2"]
        lines += ["down-after-milliseconds plant 1500", "failover-timeout plant 3000"]
        lines = ["requirepass hunter3", *(f"sentinel {line}" for line in lines)]
        sentinel = stack.enter_context(server(tmp_path, *lines, sentinel=True))
        sentinel.says(r"\+slave")
        hosts = f"127.0.0.1:{free_port()},127.0.0.1:{sentinel.port}"
        url = f"redis+sentinel://:hunter2@{hosts}/plant/2?sentinel_password_file={tmp_path}/secret"
        yield SimpleNamespace(primary=primary, replica=replica, sentinel=sentinel, url=url)


async def assert_refused(url, cause):
    async with open_run(url) as run:
        with pytest.raises(SystemFailure, match=cause) as by_run:
            await run.cluster.ready()
    with pytest.raises(SystemFailure, match=cause) as by_status, store.connected(parse_address(url)) as connection:
        store.read_history(connection)
    assert "hunter" not in f"{by_run.value} {by_status.value}"


@pytest.mark.slow
@in_loop
async def test_a_run_its_worker_and_the_operator_follow_a_failover(watched, rig, tmp_path):
    rig.start_worker(1, PHARMSCHED_BROKER=watched.url)
    async with open_run(watched.url, tries=1) as run:
        tasks = [run.script(f"echo {n} log {tmp_path}/busy await {tmp_path}/go") for n in range(5)]
        await until(lambda: logged(tmp_path / "busy"))
        watched.primary.kill()
        watched.primary.wait()
        (tmp_path / "go").touch()
        assert [reply.evaluations for reply in await asyncio.gather(*tasks)] == list(range(5))
    assert run.said("is back")
    assert f"127.0.0.1 {watched.replica.port}" in watched.sentinel.says(r"\+switch-master.*")[0]
    status = builders.run("status", "--json", "--broker", watched.url).stdout
    assert len(json.loads(status)["workers"]) == 1
    assert "names no run" in builders.run("cancel", "abc", "--broker", watched.url).stderr
    assert BrokerMetrics(parse_address(watched.url))()[0].samples[0].value == 1
    assert "hunter" not in status + rig.worker_output() + "".join(run.lines)


@in_loop
async def test_a_mistake_in_a_sentinel_url_is_named(watched):
    await assert_refused(watched.url.replace("/plant/", "/other/"), "no primary of that name. It knows: plant")
    await assert_refused(watched.url.partition("?")[0], "sentinel_password_file")
    await assert_refused(f"redis://:hunter3@127.0.0.1:{watched.sentinel.port}", r"write redis\+sentinel://")


@in_loop
async def test_a_node_of_redis_cluster_is_refused(tmp_path):
    with server(tmp_path, "cluster-enabled yes", f"cluster-port {free_port()}") as node:
        url = f"redis://127.0.0.1:{node.port}"
        await assert_refused(url, "does not support Redis Cluster")
        with redis.Redis("127.0.0.1", node.port) as client:
            client.execute_command("CLUSTER ADDSLOTS", *range(16384))
            eventually(lambda: client.cluster("INFO")["cluster_state"] == "ok")
        await assert_refused(url, "does not support Redis Cluster")
        await assert_refused(f"{url}/1", "does not support Redis Cluster")
