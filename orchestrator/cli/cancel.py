"""pharmsched cancel"""

import click

from orchestrator.cli.service_options import broker_option
from orchestrator.cli.text import say


@click.command()
@click.argument("run_id", metavar="RUN")
@broker_option
def cancel(run_id: str, broker: str) -> None:
    """Stop a run on a cluster, as Ctrl-C would: it writes its best plan.

    RUN is an id from `pharmsched status` or from the run's log, or the start of one.
    """
    from orchestrator.metrics import store
    from workers.address import parse_address

    with store.connected(parse_address(broker)) as server:
        run = store.cancel(server, run_id)
    if run.state == "lost":
        say(f"Run {run.id} on {run.host} has gone silent. If it comes back, it will stop.")
    else:
        say(f"Asked run {run.id} on {run.host} to stop and write its best plan.")
