"""What runs leave in Redis, as the exporter shows it."""

import asyncio
from contextlib import asynccontextmanager, suppress

import pytest
from msgspec import json
from msgspec.structs import replace
from prometheus_client import generate_latest

from orchestrator.metrics import store
from orchestrator.metrics.exporter import BrokerMetrics, registry_of
from orchestrator.metrics.monitor import Reporting, monitoring
from orchestrator.metrics.records import MAX_DEPARTMENTS, LatestResults, RunStatus
from orchestrator.planning.options import Options
from orchestrator.planning.planner import Planner
from orchestrator.planning.progress import Progress
from solvers.errors import InputError, SystemFailure
from solvers.model.problem import Machine, Problem
from tests.builders import lot
from tests.orchestrator.cluster.rig import in_loop, open_run, until
from tests.services import Samples
from workers import keys, wire
from workers.address import parse_address


def scrape(rig):
    return Samples(generate_latest(registry_of(BrokerMetrics(parse_address(rig.url)))).decode())


@asynccontextmanager
async def monitored(rig, command="solve", folder=None, interrupted=False, **patience):
    async with (
        open_run(rig.url, **patience) as run,
        monitoring(run.cluster, Reporting(command, folder), lambda: interrupted, print) as run.monitor,
    ):
        yield run


def plan_of(*departments):
    """In each department, one lot that is 5 minutes late."""
    machines = tuple(Machine(f"m{n}", name) for n, name in enumerate(departments))
    jobs = tuple(lot(f"lot{n}", {machine.id: 15}, due=10) for n, machine in enumerate(machines))
    return Planner(Problem(machines, jobs), Options(strategy="edd"), Progress()).finish()


def report(rig, counts=None, **fields):
    now = rig.client.time()[0]
    usual = RunStatus(
        id="abc", command="solve", state="running", host="h", build="b", started=1, last_seen=now, last_progress=1
    )
    with store.connected(parse_address(rig.url)) as server:
        server.call(*store.report(replace(usual, **fields), counts or {}, LatestResults()))


def test_series_start_at_zero_and_a_server_that_is_down_is_a_metric(rig):
    fresh = scrape(rig)
    assert {sample.name for sample in fresh.all if sample.value} == {"pharmsched_redis_up"}
    assert fresh("tasks_total", kind="search", outcome="failed") == 0
    assert fresh("last_success_timestamp_seconds", command="solve") == 0
    rig.kill_server()
    assert [(sample.name, sample.value) for sample in scrape(rig).all] == [("pharmsched_redis_up", 0)]


@in_loop
async def test_tasks_are_counted_by_their_outcome_and_outlive_the_run(staffed, tmp_path):
    async with monitored(staffed, tries=2) as run:
        await asyncio.gather(run.script("echo 7"), run.script("echo 5 sleep 0.11"))
        with pytest.raises(SystemFailure):
            await run.script("raise")
        run.script("echo 100").cancel()
    async with monitored(staffed, lease=0.1, tries=1) as late:
        with pytest.raises(SystemFailure):
            await late.script(f"await {tmp_path}/go")
        (tmp_path / "go").touch()
    seen = scrape(staffed)
    outcomes = {one.labels["outcome"]: one.value for one in seen.matching("tasks_total", kind="list")}
    assert outcomes == {"done": 2, "failed": 2, "cancelled": 1, "lost": 1}
    assert seen("task_resubmissions_total") == seen("task_resubmissions_total", reason="failed") == 1
    assert (seen("evaluations_total"), seen("task_duration_seconds_count")) == (12, 2)
    assert seen("task_duration_seconds_sum") >= 0.11
    assert seen("task_duration_seconds_bucket", le="0.1") < 2
    assert (seen("workers", state="ready"), seen("worker_slots"), seen("active_runs")) == (1, 2, 0)
    assert all(staffed.client.ttl(name) != -1 for name in staffed.client.scan_iter())
    assert f"[{run.cluster.run_id}] Task" in staffed.worker_output()


def test_a_report_that_is_sent_twice_counts_once(rig):
    for run, evaluations in (("abc", 10**15), ("abc", 10**15), ("abc", 10**15 + 2), ("def", 5)):
        report(rig, {"evaluations": evaluations}, id=run)
    assert scrape(rig)("evaluations_total") == 10**15 + 7


@in_loop
async def test_work_that_no_worker_takes(rig):
    rig.client.zadd(keys.WORKERS, {wire.pack(wire.Announcement("idle", wire.build(), 1, "ready")): 2**40})
    async with monitored(rig) as run:
        for _ in range(5):
            run.script("edd")
        await until(lambda: scrape(rig)("queue_depth") == 3 and scrape(rig)("pending_tasks") == 5)
        await until(lambda: scrape(rig)("queue_oldest_wait_seconds") > 0.1)
        rig.client.delete(keys.WORKERS)
        seen = scrape(rig)
        assert (seen("worker_slots"), seen("active_runs", command="solve")) == (0, 1)
        assert seen("queue_oldest_wait_seconds") < 1000


@in_loop
async def test_only_a_finished_solve_is_a_fresh_plan(rig):
    async with monitored(rig, "tune"):
        pass
    async with monitored(rig, interrupted=True):
        pass
    with suppress(InputError):
        async with monitored(rig):
            raise InputError("no such product")
    seen = scrape(rig)
    assert seen("last_success_timestamp_seconds", command="solve") == 0
    assert 0 < seen("last_success_timestamp_seconds", command="tune") <= seen("last_failure_timestamp_seconds")
    ended = {(one.labels["command"], one.labels["outcome"]) for one in seen.matching("runs_total") if one.value}
    assert ended == {("tune", "succeeded"), ("solve", "interrupted"), ("solve", "failed")}


def test_a_killed_run_is_a_failure_and_a_lively_one_does_not_hide_a_stalled_one(rig):
    report(rig, id="aa", last_seen=1000, pending_tasks=9)
    report(rig, id="ab", last_progress=2000)
    report(rig, id="cc", last_progress=3000)
    seen = scrape(rig)
    assert (seen("active_runs"), seen("pending_tasks"), seen("last_failure_timestamp_seconds")) == (2, 0, 1000)
    assert seen("run_last_progress_timestamp_seconds") == 2000


@pytest.mark.parametrize(
    ("name", "cause"), [("a", "more than one"), ("f", "no run.*now: ab"), ("", "no run"), ("aa", "ended")]
)
def test_cancel_needs_one_live_run(rig, name, cause):
    report(rig, id="aa", state="succeeded")
    report(rig, id="ab")
    with store.connected(parse_address(rig.url)) as server, pytest.raises(InputError, match=cause):
        store.cancel(server, name)
    assert rig.client.keys("*cancel") == []


def test_what_cannot_be_read_is_left_out(rig):
    report(rig, {"evaluations": 3})
    rig.client.zadd(store.RUNS, {"expired": 1, "garbled": 2})
    rig.client.set(f"{keys.STATS}:run:garbled", json.encode([1]))
    rig.client.hset(store.LATEST, mapping={"solve/plan": "{", "solve/success": "5"})
    rig.client.hset(store.COUNTS, "tasks/list/done", "many")
    rig.client.lpush(keys.queue(wire.build()), b"\xff")
    seen = scrape(rig)
    assert [seen(name) for name in ("evaluations_total", "last_success_timestamp_seconds", "queue_depth")] == [3, 5, 1]


@in_loop
async def test_departments_are_escaped_bounded_and_replaced(rig, tmp_path):
    quoted, odd = 'a"} 1 \\ ü', ["x\ny", "x\ry", "long" * 99 + "1", "long" * 99 + "2"]

    async def departments_after(*names):
        async with monitored(rig, folder=tmp_path) as run:
            run.monitor.wrote(plan_of(*names))
        pages = scrape(rig), Samples((tmp_path / "metrics.prom").read_text())
        exported, left = (page.matching("department_max_tardiness_seconds") for page in pages)
        assert exported == left
        assert ({sample.value for sample in left}, pages[0]("plan_departments")) == ({300}, len(names))
        return [sample.labels["department"] for sample in left]

    labels = await departments_after(quoted, *odd, *map(str, range(MAX_DEPARTMENTS)))
    assert len(labels) == len(set(labels)) == MAX_DEPARTMENTS
    assert quoted in labels
    assert sum("~" in label for label in labels) == len(odd)
    assert all(label.isprintable() and len(label) < 80 for label in labels)
    assert await departments_after("new") == ["new"]


@in_loop
async def test_the_textfile_keeps_the_last_success_and_plan_when_a_run_fails(rig, tmp_path):
    textfile = tmp_path / "metrics.prom"
    textfile.write_text("damaged {{{ \n")
    async with monitored(rig, folder=tmp_path) as run:
        run.monitor.wrote(plan_of("packaging"))
    good = textfile.read_text()
    with suppress(InputError):
        async with monitored(rig, folder=tmp_path):
            raise InputError("nothing may be overwritten")
    assert textfile.read_text() == good
    for _ in range(2):
        with suppress(SystemFailure):
            async with monitored(rig, folder=tmp_path):
                raise SystemFailure("the workers are gone")
    before, after = Samples(good), Samples(textfile.read_text())
    assert 0 < before("last_success_timestamp_seconds") == after("last_success_timestamp_seconds")
    assert after("last_failure_timestamp_seconds") > after("last_success_timestamp_seconds")
    assert after("department_late_jobs", department="packaging") == 1
    assert (after("runs_total", outcome="succeeded"), after("runs_total", outcome="failed")) == (1, 2)
