"""pharmsched worker"""

import click


@click.command("worker")
@click.option(
    "--broker",
    metavar="URL",
    envvar="PHARMSCHED_BROKER",
    show_envvar=True,
    required=True,
    help="The cluster's Redis server: redis://, rediss:// or unix://.",
)
@click.option("--workers", metavar="N", type=int, help="Tasks to run at a time.  [default: one for each core]")
def worker(broker: str, workers: int | None) -> None:
    """Join a cluster and work for its runs.

    On SIGTERM or Ctrl-C the worker finishes the tasks that it has started, then leaves.
    """
    from workers.address import parse_address
    from workers.environment import slot_count
    from workers.serve import serve

    serve(parse_address(broker), slot_count(workers), lambda line: click.echo(line, err=True))
