"""pharmsched status"""

from typing import TYPE_CHECKING

import click

from orchestrator.cli.service_options import broker_option
from orchestrator.cli.text import say

if TYPE_CHECKING:
    from orchestrator.metrics.records import Capacity, RunStatus

STATUS_FORMAT = "pharmsched-status/1"
ENDED_RUNS_SHOWN = 10


@click.command()
@broker_option
@click.option("--json", "as_json", is_flag=True, help="Print all of it as JSON.")
def status(broker: str, as_json: bool) -> None:
    """Show a cluster's workers, queues and runs."""
    import json

    from msgspec import to_builtins

    from orchestrator.cluster.server_clock import seconds_of
    from orchestrator.metrics import store
    from workers import wire
    from workers.address import parse_address

    address = parse_address(broker)
    with store.connected(address) as server:
        runs = store.read_history(server).runs
        capacity = store.read_capacity(server, runs)
        now = seconds_of(server.call(("TIME",))[0])
    if as_json:
        heading = {"format": STATUS_FORMAT, "broker": str(address), "build": wire.build(), "time": now}
        click.echo(json.dumps({**heading, **to_builtins(capacity), "runs": to_builtins(runs)}, indent=2))
    else:
        say("\n\n".join([f"{address}, seen from build {wire.build()}", *_capacity(capacity), _runs(runs, now)]))


def _capacity(capacity: "Capacity") -> list[str]:
    workers = [[worker.name, worker.state, worker.build, str(worker.slots)] for worker in capacity.workers]
    queues = [[queue.build, f"{queue.depth:,}", _span(queue.oldest_wait_seconds)] for queue in capacity.queues]
    return [
        _table(["worker", "state", "build", "slots"], workers, 3) or "No workers.",
        _table(["queue of build", "tasks", "oldest wait"], queues, 1) or "Nothing is queued.",
    ]


def _runs(runs: list["RunStatus"], now: float) -> str:
    running = [run for run in runs if run.state == "running"]
    rows = [
        [
            *(run.id, run.command, run.state, run.host, run.phase if run.state == "running" else ""),
            *(f"{_span(now - moment)} ago" for moment in (run.started, run.last_progress)),
            f"{run.progress:.0%}",
            f"{run.plan.plant.max_tardiness:,} min" if run.plan else "",
        ]
        for run in running + [run for run in runs if run.state != "running"][:ENDED_RUNS_SHOWN]
    ]
    header = ["run", "command", "state", "host", "phase", "started", "last progress", "done", "max tardiness"]
    return _table(header, rows, 5) or "No runs."


def _table(header: list[str], rows: list[list[str]], labels: int) -> str:
    from orchestrator.reports.terminal import aligned

    if not rows:
        return ""
    one_line_each = [[" ".join(cell.split()) for cell in row] for row in rows]
    return aligned([header, *one_line_each], labels)


def _span(seconds: float) -> str:
    for unit, length in (("d", 86_400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:.0f} {unit}"
    return f"{max(0.0, seconds):.0f} s"
