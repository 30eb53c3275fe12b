"""The part of a worker that takes tasks from the queue."""

import time
from contextlib import suppress
from typing import Any

from celery.worker.consumer import Consumer
from celery.worker.state import maybe_shutdown
from redis.exceptions import OutOfMemoryError

from workers.connection import SERVER_ERRORS
from workers.login import Login

_RECONNECT_PAUSE = 0.5  # Celery's own pauses grow to 30 s


class PromptConsumer(Consumer):  # type: ignore[misc]
    """A Celery consumer that reconnects, and notices a dead child, sooner than Celery's own.

    It takes no tasks while the server refuses the worker's login, as their replies could be lost.
    """

    def start(self) -> None:
        """Takes tasks until the worker stops, once its children can run them."""
        self.app.await_children(self.pool.limit)
        super().start()

    def connection_for_read(self, heartbeat: float | None = None) -> Any:
        """Connects, trying for ever, each time with the password as it is then."""
        login = self.app.login
        while True:
            maybe_shutdown()
            if _gives_out_tasks(login):
                connection = self.app.connection_for_read(login.address.celery_url(), heartbeat=heartbeat)
                with suppress(*connection.connection_errors, *connection.channel_errors):
                    return connection.ensure_connection(max_retries=0, reraise_as_library_errors=False)
                connection.collect()
            time.sleep(_RECONNECT_PAUSE)

    def register_with_event_loop(self, hub: Any) -> None:
        """Adds a look at the login to the timers of this connection."""
        super().register_with_event_loop(hub)
        hub.call_repeatedly(0.25, self._disconnect_if_refused)

    def on_ready(self) -> None:
        """Starts a frequent check of the pool's children."""
        if self.init_callback:  # not after a reconnection
            # Celery's own look at the pool, which finds the task of a dead child, comes only every 5 s.
            self.timer.call_repeatedly(0.25, self.pool.maintain_pool)
        super().on_ready()

    def _disconnect_if_refused(self) -> None:
        if self.app.login.refusal:
            raise ConnectionError("the broker refuses this worker")


def _gives_out_tasks(login: Login) -> bool:
    """A replica takes the connection and then refuses each pop, on which Celery would reconnect with no pause."""
    try:
        login.check()
    except SERVER_ERRORS as error:
        if not isinstance(error, OutOfMemoryError):  # taking tasks makes room
            return False
    return not login.refusal
