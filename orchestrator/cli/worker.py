"""pharmsched worker"""

from pathlib import Path

import click

from orchestrator.cli.service_options import broker_option, log_format_option
from solvers.errors import InputError


@click.command("worker")
@broker_option
@click.option("--workers", metavar="N", type=int, help="Tasks to run at a time.  [default: one for each core]")
@click.option(
    "--health-file",
    type=click.Path(path_type=Path, dir_okay=False),
    metavar="FILE",
    help="Touch this file every second once the worker is ready, for a probe.",
)
@log_format_option
def worker(broker: str, workers: int | None, health_file: Path | None) -> None:
    """Join a cluster and work for its runs.

    On SIGTERM or Ctrl-C the worker finishes the tasks that it has started, then leaves.
    """
    import os

    from workers.address import parse_address
    from workers.environment import slot_count
    from workers.serve import serve

    if health_file and not (health_file.parent.is_dir() and os.access(health_file.parent, os.W_OK)):
        raise InputError(f"{health_file}: cannot be the health file, as its folder cannot be written to")
    serve(parse_address(broker), slot_count(workers), health_file=health_file)
