"""The Celery app, set up for short tasks whose retries and results belong to the run that sent them."""

import gc
import logging
import signal
import time
from contextlib import suppress
from typing import Any

import billiard
from celery import Celery, signals
from celery.worker.request import Request
from celery.worker.state import maybe_shutdown
from kombu import Queue

from solvers import executor
from workers import keys, logs, wire
from workers.address import Address
from workers.connection import ServerConnection
from workers.consumer import PromptConsumer
from workers.envelope import TASK_NAME
from workers.login import Login
from workers.tasks import TaskHandler

log = logging.getLogger(__name__)


class WorkerApp(Celery):  # type: ignore[misc]
    """A Celery app whose children may be forked, as on Linux, or spawned, as on macOS.

    A spawned child inherits nothing. Unpickling the app sets it up, and the child then reports through a pipe.
    """

    def __init__(self, login: Login) -> None:
        super().__init__("pharmsched", fixups=[])
        self.login = login
        self._spawns = billiard.get_start_method() != "fork"
        if self._spawns:
            self._from_children, self._to_parent = billiard.Pipe(duplex=False)

    def __reduce__(self) -> tuple[Any, ...]:
        return _set_up_child, (self.login.address, self.conf.task_time_limit, logs.style.as_json, self._to_parent)

    def await_children(self, count: int) -> None:
        """Waits until so many spawned children have loaded the kernels, or Celery would give up on them."""
        if not self._spawns:
            return
        deadline = time.monotonic() + self.conf.worker_proc_alive_timeout
        with self._from_children as pipe:
            while count and time.monotonic() < deadline:
                maybe_shutdown()
                if pipe.poll(0.1):
                    pipe.recv_bytes()
                    count -= 1


def _set_up_child(address: Address, task_limit: float, logs_json: bool, to_parent: Any) -> WorkerApp:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent
    logs.style.as_json = logs_json
    logs.log_to_stderr(address.redact)
    executor.warm_up(log.info)
    app = create_app(Login(address), task_limit)
    gc.freeze()  # or each full collection walks all of numba
    with to_parent, suppress(BrokenPipeError):  # nobody waits for a child that replaces another
        to_parent.send_bytes(b"up")
    return app


def create_app(login: Login, task_limit: float) -> WorkerApp:
    """The Celery app with its one task. A child is killed if a task takes more than `task_limit` seconds."""
    address = login.address
    queue = keys.queue(wire.build())
    handler = TaskHandler(ServerConnection(address))
    signals.setup_logging.connect(lambda **_: None, weak=False)  # any receiver keeps Celery off the loggers
    app = WorkerApp(login)
    app.conf.update(
        broker_url=address.celery_url(),
        broker_use_ssl=address.tls,
        broker_transport_options={
            "ack_emulation": False,  # two round trips a task, for a redelivery that the run does sooner
            "priority_steps": [0],
            "socket_connect_timeout": 3,
            "socket_timeout": 5,
            "health_check_interval": 5,
            **address.celery_options(),
        },
        broker_channel_error_retry=True,
        accept_content=["msgpack"],
        task_serializer="msgpack",
        task_ignore_result=True,
        task_queues=[Queue(queue, no_declare=True)],  # declaring it would leave keys with no expiry
        task_default_queue=queue,
        task_time_limit=task_limit,
        # Together these take a task from the queue only when a child is free to run it.
        task_acks_late=True,
        worker_prefetch_multiplier=1,
        worker_enable_prefetch_count_reduction=False,
        worker_consumer=PromptConsumer,
        worker_lost_wait=0.1,
        worker_proc_alive_timeout=30,
        worker_enable_remote_control=False,
        worker_disable_rate_limits=True,
        worker_detect_quorum_queues=False,
        worker_redirect_stdouts=False,
    )

    class ReportingRequest(Request):  # type: ignore[misc]
        def on_failure(self, exc_info: Any, *args: Any, **kwargs: Any) -> None:
            error = getattr(exc_info.exception, "exc", exc_info.exception)
            handler.report_lost(str(self.id), f"{type(error).__name__}: {error}")
            super().on_failure(exc_info, *args, **kwargs)

    def perform(task: Any, data: bytes) -> None:
        handler.handle(str(task.request.id), data)

    app.task(perform, name=TASK_NAME, bind=True, shared=False, Request=ReportingRequest)
    return app
