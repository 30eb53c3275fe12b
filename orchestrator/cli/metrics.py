"""pharmsched metrics"""

import click

from orchestrator.cli.service_options import LOOPBACK, PORT, broker_option, log_format_option


@click.command()
@broker_option
@click.option("--port", type=PORT, default=9808, metavar="N", show_default=True, help="0 takes any free port.")
@click.option("--host", default=LOOPBACK, metavar="ADDRESS", show_default=True, help="Where to listen.")
@log_format_option
def metrics(broker: str, port: int, host: str) -> None:
    """Serve a cluster's /metrics for Prometheus, and /healthz."""
    import logging
    import signal

    from orchestrator.metrics.exporter import BrokerMetrics, serving
    from workers.address import parse_address
    from workers.logs import log_to_stderr

    address = parse_address(broker)
    endings = {signal.SIGINT, signal.SIGTERM}
    log_to_stderr(address.redact)
    signal.pthread_sigmask(signal.SIG_BLOCK, endings)  # before there are threads, which inherit it
    with serving(BrokerMetrics(address), host, port) as url:
        logging.getLogger(__name__).info("Serving the metrics of %s at %s", address, url)
        signal.sigwait(endings)
