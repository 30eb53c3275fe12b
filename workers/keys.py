"""The Redis key layout. Redis is only transport: every key expires, and a run can send everything again.

    pharmsched:workers                    sorted set  Announcements, scored by the server time at which they lapse
    pharmsched:tasks:BUILD                list        Celery's queue, for the workers of one build
    pharmsched:run:RUN                    string      there while the run lives; without it, its tasks are skipped
    pharmsched:run:RUN:problem:HASH       string      a Problem
    pharmsched:run:RUN:replies            list        the Outcomes of the run's tasks

A task's Celery id is RUN.SERIAL. Each try has a new serial, so a run's serials leave the queue in rising order.
"""

import re

WORKERS = "pharmsched:workers"

# Seconds. The run renews its keys for as long as it lives.
RUN_EXPIRY = 30
DATA_EXPIRY = 600

_TASK_ID = re.compile(r"([0-9a-f]{1,32})\.([0-9]{1,18})")


def queue(build: str) -> str:
    return f"pharmsched:tasks:{build}"


def run(run_id: str) -> str:
    return f"pharmsched:run:{run_id}"


def problem(run_id: str, content_hash: str) -> str:
    return f"pharmsched:run:{run_id}:problem:{content_hash}"


def replies(run_id: str) -> str:
    return f"pharmsched:run:{run_id}:replies"


def task_id(run_id: str, serial: int) -> str:
    return f"{run_id}.{serial}"


def split_task_id(text: str) -> tuple[str, int] | None:
    """The run and the serial, or None if no run made this id."""
    match = _TASK_ID.fullmatch(text)
    return (match[1], int(match[2])) if match else None
