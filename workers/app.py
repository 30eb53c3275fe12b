"""The Celery app, set up for short tasks whose retries and results belong to the run that sent them."""

from typing import Any

from celery import Celery
from celery.worker.consumer import Consumer
from celery.worker.request import Request
from celery.worker.state import maybe_shutdown
from kombu import Queue

from workers import keys, wire
from workers.address import Address
from workers.connection import ServerConnection
from workers.envelope import TASK_NAME
from workers.tasks import TaskHandler


class PromptConsumer(Consumer):  # type: ignore[misc]
    """A Celery consumer that reconnects, and notices a dead child, sooner than Celery's own."""

    def ensure_connected(self, conn: Any) -> Any:
        """Connects, trying twice a second for ever. Celery's own pauses grow to 30 s."""
        return conn.ensure_connection(interval_start=0.5, interval_step=0, interval_max=0.5, callback=maybe_shutdown)

    def on_ready(self) -> None:
        """Starts a frequent check of the pool's children."""
        if self.init_callback:  # not after a reconnection
            # Celery's own look at the pool, which finds the task of a dead child, comes only every 5 s.
            self.timer.call_repeatedly(0.25, self.pool.maintain_pool)
        super().on_ready()


def create_app(address: Address, task_limit: float) -> Any:
    """The Celery app with its one task. A child is killed if a task takes more than `task_limit` seconds."""
    queue = keys.queue(wire.build())
    handler = TaskHandler(ServerConnection(address))
    app = Celery("pharmsched", fixups=[])
    app.conf.update(
        broker_url=address.celery_url(),
        broker_use_ssl=address.tls,
        broker_transport_options={
            "ack_emulation": False,  # two round trips a task, for a redelivery that the run does sooner
            "priority_steps": [0],
            "socket_connect_timeout": 3,
            "socket_timeout": 5,
            "health_check_interval": 5,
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
