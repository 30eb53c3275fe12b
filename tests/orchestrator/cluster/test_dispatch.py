import asyncio
import os
import signal
import time

import pytest
from msgspec import msgpack
from msgspec.structs import replace

from orchestrator.cluster.pending_tasks import BATCH_BYTES
from solvers import executor as perform
from solvers.errors import SystemFailure
from solvers.model.tasks import BuildList
from tests.orchestrator.cluster.rig import in_loop, logged, one_job, open_run, until
from workers import keys, wire
from workers.envelope import celery_message

QUEUE = keys.queue(wire.build())


async def occupy_both_slots(run, folder):
    """Returns two running tasks, which end once `folder / "go"` exists."""
    tasks = [run.script(f"log {folder}/busy await {folder}/go") for _ in range(2)]
    await until(lambda: len(logged(folder / "busy")) == 2)
    return tasks


@in_loop
async def test_workers_answer_as_this_process_would(broker):
    problems = [one_job(minutes) for minutes in (5, 7, 9)]
    async with open_run(broker) as run:
        await run.cluster.ready()
        assert run.cluster.slots == 2
        replies = await asyncio.gather(*(run.cluster.submit(run.cluster.share(p), BuildList("edd")) for p in problems))
    perform.warm_up(print)
    assert [reply.best for reply in replies] == [
        perform.perform(perform.prepare(problem), BuildList("edd")).best for problem in problems
    ]
    assert run.lines == []


@in_loop
async def test_a_short_run_overtakes_a_long_one_and_each_gets_its_own_replies(staffed):
    async with open_run(staffed.url) as long, open_run(staffed.url) as short:
        many = [long.script(f"echo {number} sleep 0.01") for number in range(100)]
        await many[0]
        few = await asyncio.gather(*(short.script(f"echo {1000 + number}") for number in range(5)))
        assert not many[-1].done()
        assert [reply.evaluations for reply in few] == list(range(1000, 1005))
        assert [reply.evaluations for reply in await asyncio.gather(*many)] == list(range(100))


@in_loop
async def test_large_tasks_go_out_in_batches_and_all_arrive(staffed):
    tasks = 6
    async with open_run(staffed.url) as run:
        await run.cluster.ready()
        pushes = staffed.client.info("commandstats").get("cmdstat_lpush", {"calls": 0})["calls"]
        replies = await asyncio.gather(*(run.script(f"echo {n}" + " " * BATCH_BYTES) for n in range(tasks)))
    assert [reply.evaluations for reply in replies] == list(range(tasks))
    assert staffed.client.info("commandstats")["cmdstat_lpush"]["calls"] == pushes + tasks


@in_loop
async def test_no_task_waits_behind_a_busy_child(staffed, tmp_path):
    async with open_run(staffed.url) as run:
        slow = run.script(f"await {tmp_path}/go")
        await asyncio.gather(*(run.script("echo 1") for _ in range(20)))
        assert not slow.done()
        (tmp_path / "go").touch()
        await slow


@in_loop
async def test_waiting_in_the_queue_is_not_failing(staffed, tmp_path):
    async with open_run(staffed.url) as other, open_run(staffed.url, lease=0.5, tries=1) as run:
        await occupy_both_slots(other, tmp_path)
        waiting = run.script(f"log {tmp_path}/ran")
        await asyncio.sleep(1)
        (tmp_path / "go").touch()
        await waiting
    assert len(logged(tmp_path / "ran")) == 1


@in_loop
async def test_a_blocked_loop_is_not_taken_for_a_fault(staffed):
    async with open_run(staffed.url, lease=0.5, silence=0.5, tries=1) as run:
        await run.script("echo 1")
        task = run.script("echo 2 sleep 0.1")
        await asyncio.sleep(0.06)
        time.sleep(0.8)
        assert (await task).evaluations == 2
        await run.script("echo 3")
    assert run.lines == []


@in_loop
async def test_cancelled_tasks_and_those_of_a_closed_run_do_not_run(staffed, tmp_path):
    async with open_run(staffed.url) as run:
        await occupy_both_slots(run, tmp_path)
        async with open_run(staffed.url) as closed:
            left = closed.script(f"log {tmp_path}/ran")
            await until(lambda: staffed.client.llen(QUEUE) == 1)
        assert left.cancelled()
        unwanted = [run.script(f"log {tmp_path}/ran") for _ in range(10)]
        await until(lambda: staffed.client.llen(QUEUE) > 1)
        for task in unwanted:
            task.cancel()
        await until(lambda: staffed.client.llen(QUEUE) == 1)
        (tmp_path / "go").touch()
        await asyncio.gather(run.script("sleep 0.05"), run.script("sleep 0.05"))
    assert logged(tmp_path / "ran") == []


@in_loop
async def test_every_key_expires_and_a_run_removes_its_own(staffed, tmp_path):
    async with open_run(staffed.url) as run:
        busy = await occupy_both_slots(run, tmp_path)
        waiting = run.script("echo 1")
        await until(lambda: staffed.client.llen(QUEUE))
        names = staffed.client.keys()
        assert len(names) >= 4
        assert all(name.startswith(b"pharmsched:") and staffed.client.ttl(name) != -1 for name in names)
        (tmp_path / "go").touch()
        await asyncio.gather(waiting, *busy)
    assert staffed.client.keys(f"*{run.cluster.run_id}*") == []


@in_loop
async def test_a_problem_stays_until_its_last_holder_lets_go(staffed):
    async with open_run(staffed.url) as run:
        cluster = run.cluster
        key = cluster.share(one_job(11))
        assert cluster.share(one_job(11)) == key
        cluster.forget(key)
        task = cluster.submit(key, BuildList("echo 4"))
        cluster.forget(key)
        assert (await task).evaluations == 4
        await until(lambda: not staffed.client.exists(keys.problem(cluster.run_id, key)))
        with pytest.raises(KeyError, match="not shared"):
            cluster.submit(key, BuildList("edd"))


@in_loop
async def test_an_evicted_problem_is_sent_again(staffed):
    async with open_run(staffed.url) as run:
        key = run.cluster.share(one_job(13))
        await until(lambda: staffed.client.delete(keys.problem(run.cluster.run_id, key)))
        assert (await run.cluster.submit(key, BuildList("echo 5"))).evaluations == 5


@in_loop
async def test_stray_replies_are_dropped(staffed, tmp_path):
    async with open_run(staffed.url) as run:
        first = await run.script("echo 1")
        second = run.script(f"echo 2 await {tmp_path}/go")
        wrong = replace(first, evaluations=99)
        staffed.client.rpush(
            keys.replies(run.cluster.run_id),
            wire.pack(wire.Done(1, wrong)),
            wire.pack(wire.Failed(1, "late")),
            wire.pack(wire.Done(77, wrong)),
            b"\xc1 not msgpack",
            msgpack.encode((wire.VERSION + 1, wire.Done(2, wrong))),
        )
        await until(lambda: len(run.lines) == 2)
        (tmp_path / "go").touch()
        assert (await second).evaluations == 2
    assert run.said("malformed")
    assert run.said(f"wire format {wire.VERSION + 1}")


@in_loop
async def test_a_worker_refuses_other_formats_and_carries_on(staffed):
    staffed.client.set(keys.run("abc"), 1, ex=60)
    garbled = celery_message(b"garbled", "abc.1", QUEUE)
    pickled = celery_message(b"", "abc.2", QUEUE).replace(b"x-msgpack", b"x-python-serialize")
    staffed.client.lpush(QUEUE, garbled, pickled)
    outcome = wire.read_outcome(await until(lambda: staffed.client.lpop(keys.replies("abc"))))
    assert "malformed" in outcome.cause
    await until(lambda: "Refusing to deserialize" in staffed.worker_output())
    async with open_run(staffed.url) as run:
        assert (await run.script("echo 6")).evaluations == 6


@pytest.mark.parametrize(("fault", "cause"), [("raise", "ZeroDivisionError: as scripted"), ("crash", "SIGKILL")])
@in_loop
async def test_a_task_that_always_fails_is_named_after_a_few_tries(staffed, tmp_path, fault, cause):
    async with open_run(staffed.url, tries=3) as run:
        with pytest.raises(SystemFailure, match=rf"Task 1 \(list\) of run \w+ failed 3 times.*{cause}"):
            await run.script(f"log {tmp_path}/tries {fault}")
        assert len(logged(tmp_path / "tries")) == 3
        assert (await run.script("echo 8")).evaluations == 8


@pytest.mark.parametrize("blow", [signal.SIGKILL, signal.SIGSTOP])
@in_loop
async def test_the_task_of_a_killed_or_frozen_child_is_redone(staffed, tmp_path, blow):
    async with open_run(staffed.url) as run:
        task = run.script(f"log {tmp_path}/tries await {tmp_path}/go pid")
        [child] = await until(lambda: logged(tmp_path / "tries"))
        os.kill(child, blow)
        (tmp_path / "go").touch()
        assert (await task).evaluations != child


@in_loop
async def test_a_run_outlives_a_server_that_restarts_empty(staffed, tmp_path):
    async with open_run(staffed.url) as run:
        busy = await occupy_both_slots(run, tmp_path)
        key = run.cluster.share(one_job(17))
        waiting = [run.cluster.submit(key, BuildList(f"echo {number}")) for number in range(10)]
        await until(lambda: staffed.client.llen(QUEUE))
        staffed.kill_server()
        (tmp_path / "go").touch()
        await asyncio.sleep(0.5)
        staffed.start_server()
        assert [reply.evaluations for reply in await asyncio.gather(*waiting)] == list(range(10))
        await asyncio.gather(*busy)
        (tmp_path / "again").mkdir()
        busy = await occupy_both_slots(run, tmp_path / "again")
        (tmp_path / "again" / "go").touch()
        await asyncio.gather(*busy)
    assert run.said("Lost the broker")
    assert run.said("is back")
    assert "hunter2" not in "".join(run.lines) + staffed.worker_output()


@in_loop
async def test_a_run_outlives_a_frozen_server(staffed):
    async with open_run(staffed.url, silence=0.4) as run:
        await run.script("echo 1")
        staffed.server.send_signal(signal.SIGSTOP)
        task = run.script("echo 2")
        await until(lambda: run.said("Lost the broker"))
        staffed.server.send_signal(signal.SIGCONT)
        assert (await task).evaluations == 2
