"""The lines that a process writes to standard error: plain text, or one JSON object each."""

import json
import logging
import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass
class Style:
    """How this process writes its log lines."""

    as_json: bool = False
    run: str = ""  # the run that this process leads, if any


style = Style()  # a process has one standard error, and so one style


def json_line(message: str, level: str, run: str = "") -> str:
    """A log line as a JSON object with its time, level, run and message."""
    now = time.time()
    moment = f"{time.strftime('%Y-%m-%dT%H:%M:%S', time.gmtime(now))}.{int(now % 1 * 1000):03}Z"
    return json.dumps({"time": moment, "level": level, "run": run or style.run or None, "message": message.strip()})


def log_to_stderr(redact: Callable[[str], str]) -> None:
    """Sends a service's own log, and the warnings of its libraries, to standard error.

    Each message passes through `redact`. A record names its run in `extra`.
    """

    class Lines(logging.Formatter):
        def format(self, record: logging.LogRecord) -> str:
            message = redact(super().format(record))
            run = getattr(record, "run", "")
            if style.as_json:
                return json_line(message, record.levelname.lower(), run)
            prefix = f"[{run}] " if run else ""
            return f"{self.formatTime(record)} {record.levelname} {prefix}{message}"

    handler = logging.StreamHandler()
    handler.setFormatter(Lines())
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    pool_log = logging.getLogger("multiprocessing")  # billiard keeps this one from the root
    pool_log.handlers, pool_log.propagate = [handler], False
    logging.captureWarnings(True)
    for package in ("workers", "orchestrator"):
        logging.getLogger(package).setLevel(logging.INFO)
