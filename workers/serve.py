"""A worker's life: announce itself, load the kernels, start the pool, take tasks until it is told to stop."""

import gc
import logging
import os
import signal
import sys
import time
import warnings
from pathlib import Path

from solvers.errors import SystemFailure
from workers.address import Address
from workers.connection import SERVER_ERRORS
from workers.environment import isolate
from workers.heartbeat import Heartbeat
from workers.login import Login
from workers.logs import log_to_stderr
from workers.server_errors import cause_of, is_refusal, says_not_now

log = logging.getLogger(__name__)


def serve(
    address: Address, slots: int, *, grace: float = 3.0, task_limit: float = 60.0, health_file: Path | None = None
) -> None:
    """Runs this process as a worker until it is told to stop.

    The server has `grace` seconds to appear. One that is busy, or refuses the password file or a command, is waited
    for. A child is killed after `task_limit` seconds on one task.
    """
    isolate(os.environ)
    log_to_stderr(address.redact)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))  # until Celery installs its own handler
    login = Login(address)
    _reach(login, grace)
    heartbeat = Heartbeat(login, slots, health_file)
    heartbeat.start()

    def on_compile(line: str) -> None:
        heartbeat.announce("compiling")
        log.info(line)

    def on_ready(_consumer: object) -> None:
        signal.signal(signal.SIGINT, signal.getsignal(signal.SIGTERM))  # Celery counts Ctrl-C as a failure
        heartbeat.announce("ready")
        noun = "slots" if slots > 1 else "slot"
        log.info("Worker %s is ready at %s, with %d %s.", heartbeat.name, address, slots, noun)

    try:
        gc.disable()  # nearly all that start-up allocates stays
        # Imported here because Celery and numpy read the environment as they load.
        from celery.apps import worker as celery_worker
        from celery.exceptions import CPendingDeprecationWarning, SecurityWarning

        from solvers import executor
        from workers.app import create_app

        executor.warm_up(on_compile)
        celery_worker.safe_say = lambda *_: None  # its farewell goes past the loggers, and would spoil a JSON log
        warnings.simplefilter("ignore", SecurityWarning)  # advice on options that this command does not have
        worker = create_app(login, task_limit).Worker(
            hostname=heartbeat.name,
            pool="prefork",
            concurrency=slots,
            ready_callback=on_ready,
            quiet=True,
            without_mingle=True,
            without_gossip=True,
            without_heartbeat=True,
        )
        warnings.simplefilter("ignore", CPendingDeprecationWarning)  # likewise; making the worker turns these on
        gc.freeze()  # the children's collections then leave the shared pages alone
        gc.enable()
        worker.start()
    finally:
        heartbeat.stop()
    if worker.exitcode:
        raise SystemFailure(f"The worker stopped with status {worker.exitcode}.")
    log.info("Worker %s has finished its tasks and left.", heartbeat.name)


def _reach(login: Login, grace: float) -> None:
    address = login.address
    deadline = time.monotonic() + grace
    while True:
        try:
            return login.check(at_start=True)
        except SERVER_ERRORS as error:
            if says_not_now(error):
                return
            cause = address.redact(cause_of(error))
            if is_refusal(error):
                raise SystemFailure(f"The broker at {address} refused this worker: {cause}.") from None
            if time.monotonic() > deadline:
                raise SystemFailure(f"Cannot reach the broker at {address}: {cause}.") from None
            time.sleep(0.05)
