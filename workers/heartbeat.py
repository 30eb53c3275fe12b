"""Tells runs that this worker is there, from before its kernels are compiled until it leaves."""

import logging
import os
import secrets
import signal
import socket
import threading
from contextlib import suppress
from pathlib import Path

from workers import keys, wire
from workers.connection import SERVER_ERRORS, ServerConnection
from workers.login import Login
from workers.server_errors import cause_of

log = logging.getLogger(__name__)

INTERVAL = 1.0
EXPIRY = 6


class Heartbeat:
    """A thread that announces the worker's slots and state every second, and touches its health file.

    It does neither while the server refuses the worker.
    """

    def __init__(self, login: Login, slots: int, health_file: Path | None = None) -> None:
        self.name = f"{os.getpid()}-{secrets.token_hex(2)}@{socket.gethostname()}"
        self._login = login
        self._server = ServerConnection(login.address)
        self._slots = slots
        self._health_file = health_file
        self._state: wire.WorkerState = "starting"
        self._announced = b""
        self._outage = ""
        self._leaving = False
        self._changed = threading.Event()
        self._thread = threading.Thread(target=self._run, name="heartbeat", daemon=True)

    def start(self) -> None:
        """Sends the first beat, and starts the thread."""
        self._try_to_beat()
        self._thread.start()

    def announce(self, state: wire.WorkerState) -> None:
        """Changes the worker's state, and announces it at once."""
        self._state = state
        self._changed.set()

    def stop(self) -> None:
        """Withdraws the announcement and ends the thread."""
        self._leaving = True
        self._changed.set()
        self._thread.join(INTERVAL)

    def _run(self) -> None:
        while not self._leaving:
            self._changed.wait(INTERVAL)
            self._changed.clear()
            _kill_frozen_child()
            self._try_to_beat()
            if self._health_file and self._state == "ready" and not self._login.refusal:
                with suppress(OSError):  # also while the server is away: restarting the worker would not help
                    self._health_file.touch()
        self._withdraw()

    def _try_to_beat(self) -> None:
        login = self._login
        try:
            if self._outage or login.is_due():
                login.check()
            if login.refusal:
                self._withdraw()
                self._outage = ""
                return
            self._beat()
        except SERVER_ERRORS as error:
            self._note_outage(cause_of(error))
        else:
            self._note_outage("")

    def _note_outage(self, cause: str) -> None:
        if cause and cause != self._outage:
            log.warning("Cannot use the broker at %s: %s. Waiting for it.", self._login.address, cause)
        elif self._outage and not cause:
            log.info("The broker is back.")
        self._outage = cause

    def _withdraw(self) -> None:
        if self._announced:
            with suppress(*SERVER_ERRORS):  # it lapses anyway
                self._server.call(("ZREM", keys.WORKERS, self._announced))
        self._announced = b""

    def _beat(self) -> None:
        announcement = wire.pack(wire.Announcement(self.name, wire.build(), self._slots, self._state))
        now = int(self._server.call(("TIME",))[0][0])  # the server's clock: the machines' own need not agree
        replaced = self._announced if announcement != self._announced else b""
        self._server.call(
            ("ZADD", keys.WORKERS, now + EXPIRY, announcement),
            ("EXPIRE", keys.WORKERS, EXPIRY),
            ("ZREM", keys.WORKERS, replaced),
            ("ZREMRANGEBYSCORE", keys.WORKERS, "-inf", now),
        )
        self._announced = announcement


def _kill_frozen_child() -> None:
    """Kills a stopped child, so that the announced slots stay true.

    Celery replaces a dead child, but waits for ever on a stopped, idle one.
    """
    if hasattr(os, "waitid"):
        with suppress(OSError):
            if stopped := os.waitid(os.P_ALL, 0, os.WSTOPPED | os.WNOHANG):
                os.kill(stopped.si_pid, signal.SIGKILL)
