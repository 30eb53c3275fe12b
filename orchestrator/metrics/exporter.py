"""The HTTP server for /metrics and /healthz, and the metrics of a whole broker."""

import logging
import socket
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any
from wsgiref.simple_server import WSGIRequestHandler, make_server

from prometheus_client import CollectorRegistry, make_wsgi_app
from prometheus_client.exposition import ThreadingWSGIServer
from prometheus_client.metrics_core import Metric

from orchestrator.metrics import families, store
from solvers.errors import InputError, SystemFailure
from workers.address import Address

log = logging.getLogger(__name__)


@dataclass(eq=False)
class _Collector:
    collect: Callable[[], Iterable[Metric]]


def registry_of(collect: Callable[[], Iterable[Metric]]) -> CollectorRegistry:
    """A Prometheus registry that calls `collect` at each scrape."""
    registry = CollectorRegistry()
    registry.register(_Collector(collect))
    return registry


class BrokerMetrics:
    """The metrics of all runs and workers of a broker.

    It reads everything from Redis at each scrape and keeps nothing, so any number of exporters agree.
    """

    def __init__(self, address: Address) -> None:
        self._address = address
        self._last_error = ""

    def __call__(self) -> list[Metric]:
        try:
            with store.connected(self._address) as server:
                history = store.read_history(server)
                capacity = store.read_capacity(server, history.runs)
        except SystemFailure as error:
            if str(error) != self._last_error:
                log.warning("%s", error)
            self._last_error = str(error)
            return [families.redis_up(False)]
        if self._last_error:
            log.info("The broker is back.")
        self._last_error = ""
        live = [families.redis_up(True), *families.of_capacity(capacity), *families.of_runs(history.runs)]
        return [*live, *families.of_results(history)]


class _Handler(WSGIRequestHandler):
    timeout = 10  # or a client that says nothing keeps its thread

    def log_message(self, *_: Any) -> None:
        pass


@contextmanager
def serving(collect: Callable[[], Iterable[Metric]], host: str, port: int) -> Iterator[str]:
    """Serves the metrics from a thread while the block lasts, and yields their URL. Port 0 takes any free one."""
    metrics = make_wsgi_app(registry_of(collect))

    def app(environ: dict[str, Any], respond: Any) -> Any:
        if environ["PATH_INFO"] == "/metrics":
            return metrics(environ, respond)
        # Healthy also while Redis is down: a restart would not help, and would hide the metric that says so.
        healthy = environ["PATH_INFO"] == "/healthz"
        respond("200 OK" if healthy else "404 Not Found", [("Content-Type", "text/plain")])
        return [b"ok\n" if healthy else b"Try /metrics or /healthz.\n"]

    class Server(ThreadingWSGIServer):
        address_family = socket.AF_INET6 if ":" in host else socket.AF_INET

        def handle_error(self, *_: Any) -> None:
            log.debug("A request broke off.", exc_info=True)

    place = f"[{host}]" if ":" in host else host
    try:
        server = make_server(host, port, app, Server, _Handler)
    except (OSError, TypeError) as error:  # the latter for a host name that cannot be encoded
        raise InputError(f"Cannot serve metrics at {place}:{port}: {getattr(error, 'strerror', error)}.") from None
    with server:
        threading.Thread(target=server.serve_forever, args=(0.1,), name="metrics", daemon=True).start()
        try:
            yield f"http://{place}:{server.server_port}/metrics"
        finally:
            server.shutdown()
