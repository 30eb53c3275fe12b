"""The figures in Redis: how a run writes them, and how `metrics` and `status` read them."""

from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress

from msgspec import DecodeError, json
from msgspec.structs import replace

from orchestrator.cluster.membership import read_worker
from orchestrator.cluster.server_clock import seconds_of
from orchestrator.metrics.records import (
    COMMANDS,
    Capacity,
    LatestResults,
    PlanFigures,
    QueueStatus,
    RunHistory,
    RunStatus,
)
from solvers.errors import InputError, SystemFailure
from workers import keys, wire
from workers.address import Address
from workers.connection import SERVER_ERRORS, Command, ServerConnection
from workers.envelope import sent_at
from workers.server_errors import cause_of

RUNS = f"{keys.STATS}:runs"
COUNTS = f"{keys.STATS}:counts"
LATEST = f"{keys.STATS}:latest"
RUNS_KEPT = 200
DAY = 86_400
RUN_EXPIRY = 7 * DAY
TOTALS_EXPIRY = 400 * DAY
LOST_AFTER = 120  # seconds of silence; writing a very large plan keeps a run from reporting for a while

# Lua. Adds to the totals what the run has counted since the last time, so that sending it twice does no harm.
_ADD_COUNTS = """
for place = 1, #ARGV, 2 do
    local gain = ARGV[place + 1] - (redis.call('HGET', KEYS[2], ARGV[place]) or 0)
    if gain > 0 then
        redis.call('HINCRBY', KEYS[1], ARGV[place], string.format('%.0f', gain))
        redis.call('HSET', KEYS[2], ARGV[place], ARGV[place + 1])
    end
end
"""


def report(run: RunStatus, counts: Mapping[str, int], latest: LatestResults) -> list[Command]:
    """The commands that store a run's status and add its counts to the totals.

    `latest` is this run's own. What it leaves empty stays as earlier runs left it.
    """
    counted = f"{keys.STATS}:counted:{run.id}"
    news = {"success": latest.success, "failure": latest.failure, "plan": latest.plan}
    return [
        ("SET", _run_key(run.id), json.encode(run), "EX", RUN_EXPIRY),
        ("ZADD", RUNS, run.last_seen, run.id),
        ("ZREMRANGEBYRANK", RUNS, 0, -RUNS_KEPT - 1),
        ("EVAL", _ADD_COUNTS, 2, COUNTS, counted, *(word for name in counts for word in (name, str(counts[name])))),
        *(("HSET", LATEST, f"{run.command}/{name}", json.encode(value)) for name, value in news.items() if value),
        ("EXPIRE", counted, DAY),
        *(("EXPIRE", name, TOTALS_EXPIRY) for name in (RUNS, COUNTS, LATEST)),
    ]


@contextmanager
def connected(address: Address) -> Iterator[ServerConnection]:
    """A short-lived connection to the server. Trouble with the server comes out as a SystemFailure."""
    try:
        with closing(ServerConnection(address, timeout=2)) as server:
            yield server
    except SERVER_ERRORS as error:
        raise SystemFailure(f"Cannot read from the broker at {address}: {address.redact(cause_of(error))}") from None


def read_history(server: ServerConnection) -> RunHistory:
    """The stored runs, newest first, with the totals and latest results. What cannot be read is left out."""
    time, ids, counts, stored = server.call(
        ("TIME",), ("ZRANGE", RUNS, 0, -1), ("HGETALL", COUNTS), ("HGETALL", LATEST)
    )
    run_keys = [_run_key(name.decode(errors="replace")) for name in ids]
    reports = server.call(("MGET", *run_keys))[0] if run_keys else []
    runs = []
    for data in reports:
        with suppress(DecodeError):
            run = json.decode(data or b"", type=RunStatus)
            silent = run.state == "running" and seconds_of(time) - run.last_seen > LOST_AFTER
            runs.append(replace(run, state="lost", pending_tasks=0) if silent else run)
    return RunHistory(
        sorted(runs, key=lambda run: -run.started),
        {name: int(count) for name, count in _fields(counts).items() if count.isdigit()},
        {command: _latest(command, _fields(stored), runs) for command in COMMANDS},
    )


def read_capacity(server: ServerConnection, runs: list[RunStatus]) -> Capacity:
    """The live workers, and the queues that hold tasks or that a worker or a running run uses."""
    time, heartbeats = server.call(("TIME",), ("ZRANGE", keys.WORKERS, 0, -1, "WITHSCORES"))
    now = seconds_of(time)
    pairs = zip(heartbeats[::2], heartbeats[1::2], strict=True)
    workers = [worker for data, lapses in pairs if float(lapses) > int(now) and (worker := read_worker(data))]
    in_use = {*(worker.build for worker in workers), *(run.build for run in runs if run.state == "running")}
    queues = []
    for build in sorted({wire.build(), *in_use, *(run.build for run in runs)}):
        depth, oldest = server.call(("LLEN", keys.queue(build)), ("LINDEX", keys.queue(build), -1))
        if depth or build in in_use:
            sent = sent_at(oldest or b"") or now
            queues.append(QueueStatus(build, depth, round(max(0.0, now - sent), 3)))
    return Capacity(sorted(workers, key=lambda worker: worker.name), queues)


def cancel(server: ServerConnection, run_id: str) -> RunStatus:
    """Asks a run to stop. The start of its id will do."""
    runs = read_history(server).runs
    named = [run for run in runs if run_id and run.id.startswith(run_id)]
    if len(named) != 1:
        running = ", ".join(run.id for run in runs if run.state == "running") or "none"
        found = "more than one run" if named else "no run"
        raise InputError(f"{run_id!r} names {found} at {server.address}. Running now: {running}.")
    [run] = named
    if run.state not in ("running", "lost"):  # a lost run may be only frozen, and wake up
        raise InputError(f"Run {run.id} has already ended ({run.state}).")
    server.call(("SET", keys.cancel(run.id), 1, "EX", DAY))
    return run


def _latest(command: str, stored: dict[str, bytes], runs: list[RunStatus]) -> LatestResults:
    latest = LatestResults()
    for name, kind in (("success", float), ("failure", float), ("plan", PlanFigures)):
        with suppress(DecodeError):
            latest = replace(latest, **{name: json.decode(stored.get(f"{command}/{name}", b""), type=kind)})
    # A run that was killed could not say that it failed.
    lost = [run.last_seen for run in runs if run.command == command and run.state == "lost"]
    return replace(latest, failure=max([latest.failure, *lost]))


def _fields(flat: list[bytes]) -> dict[str, bytes]:
    return {name.decode(errors="replace"): value for name, value in zip(flat[::2], flat[1::2], strict=True)}


def _run_key(run_id: str) -> str:
    return f"{keys.STATS}:run:{run_id}"
