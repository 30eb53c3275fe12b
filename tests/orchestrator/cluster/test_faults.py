"""Whole searches under faults. test_dispatch.py and test_membership.py have each fault by itself."""

import asyncio
import os
import signal
from dataclasses import asdict

import pytest

from orchestrator import api
from orchestrator.cluster.timeouts import Timeouts
from orchestrator.planning.options import Options
from orchestrator.planning.planner import Planner
from tests.builders import lines_with_shared_rooms, plain_shop
from tests.orchestrator.cluster.rig import in_loop, logged, open_run, until
from tests.orchestrator.cluster.test_embedded import processes
from tests.orchestrator.runs.helpers import Eventful
from workers import keys, wire

PLANT, SHOP = lines_with_shared_rooms(lines=2, lots=15), plain_shop(3, jobs=10, machines=10)
ITERATIONS = 14

pytestmark = pytest.mark.slow


async def plan_on(run, problem, events):
    planner = Planner(problem, Options(iterations=ITERATIONS), Eventful(events))
    await planner.search(run.cluster)
    assert not planner.progress.events
    return planner.finish().schedule


def undisturbed(problem, broker):
    return api.solve(problem, iterations=ITERATIONS, broker=broker).schedule


@in_loop
async def test_two_runs_on_one_cluster_give_their_undisturbed_plans_after_every_fault(rig, broker):
    frozen, killed = rig.start_worker(1), rig.start_worker(1)

    def kill_a_child():
        [child] = (pid for pid, (parent, _) in processes().items() if parent == killed.pid)
        os.kill(child, signal.SIGKILL)

    def send_stray_replies():
        rig.client.rpush(keys.replies(one.cluster.run_id), b"\xc1", wire.pack(wire.Failed(1, "late")))

    def restart_the_server():
        rig.kill_server()
        rig.start_server()

    def replace_a_worker():
        os.killpg(killed.pid, signal.SIGKILL)
        rig.start_worker(1)

    events = {
        1: send_stray_replies,
        5: kill_a_child,
        7: restart_the_server,
        9: lambda: os.killpg(frozen.pid, signal.SIGSTOP),
        11: replace_a_worker,
    }
    async with open_run(rig.url, lease=1.5, tries=9) as one, open_run(rig.url, lease=1.5, tries=9) as other:
        await until(lambda: one.cluster.slots == 2)
        plans = await asyncio.gather(plan_on(one, PLANT, events), plan_on(other, SHOP, {}))
    assert one.said("malformed")
    assert one.said("is back")
    assert plans == [undisturbed(PLANT, broker), undisturbed(SHOP, broker)]


@in_loop
async def test_a_run_with_its_usual_patience_outlasts_30_s_without_a_server(rig, broker):
    rig.start_worker(2)

    def take_the_server_away():
        rig.kill_server()
        asyncio.get_running_loop().call_later(30, rig.start_server)

    await until(lambda: rig.client.zcard(keys.WORKERS))
    async with open_run(rig.url, **asdict(Timeouts())) as run:
        await run.cluster.ready()
        plan = await plan_on(run, PLANT, {4: take_the_server_away})
    assert run.said("is back")
    assert plan == undisturbed(PLANT, broker)


@in_loop
async def test_the_usual_patience_redoes_a_lost_workers_tasks_after_one_lease(rig, tmp_path):
    usual = Timeouts()
    assert usual.lease + 2 * usual.tick < 15
    for _ in range(3):
        rig.start_worker(1)
    await until(lambda: rig.client.zcard(keys.WORKERS))
    async with open_run(rig.url, **asdict(usual)) as run:
        await until(lambda: run.cluster.slots == 3)
        tasks = [run.script(f"log {tmp_path}/tries await {tmp_path}/go") for _ in range(2)]
        await until(lambda: len(logged(tmp_path / "tries")) == 2)
        for child, blow in zip(logged(tmp_path / "tries"), (signal.SIGKILL, signal.SIGSTOP), strict=True):
            os.killpg(os.getpgid(child), blow)
        (tmp_path / "go").touch()
        await asyncio.gather(*tasks)
    assert [line for line in run.lines if "again" in line] == [
        f"Sending a task again: its worker did not answer in {usual.lease:g} s"
    ]
