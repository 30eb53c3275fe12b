"""The Redis key layout. Redis is only transport: every key expires, and a run can send everything again.

    pharmsched:workers                    sorted set  Announcements, scored by the server time at which they lapse
    pharmsched:tasks:BUILD                list        Celery's queue, for the workers of one build
    pharmsched:run:RUN                    string      there while the run lives; without it, its tasks are skipped
    pharmsched:run:RUN:problem:HASH       string      a Problem, deflated if the run reaches the server over a network
    pharmsched:run:RUN:replies            list        the Outcomes of the run's tasks
    pharmsched:run:RUN:cancel             string      there if someone has asked the run to stop

What is kept for the operator (see orchestrator/metrics/store.py) outlives its run, and no run reads it:

    pharmsched:stats:1:runs               sorted set  run ids, scored by the server time of their last report
    pharmsched:stats:1:run:RUN            string      that report
    pharmsched:stats:1:counted:RUN        hash        the part of the run's counts that is in the totals
    pharmsched:stats:1:counts             hash        the totals of all runs
    pharmsched:stats:1:latest             hash        each command's last success, last failure and last plan

A task's Celery id is RUN.SERIAL. Each try has a new serial, so a run's serials leave the queue in rising order.
"""

import re

WORKERS = "pharmsched:workers"
STATS = "pharmsched:stats:1"  # the number is the version of what is stored there

# Seconds. The run renews its keys for as long as it lives.
RUN_EXPIRY = 30
DATA_EXPIRY = 600

_TASK_ID = re.compile(r"([0-9a-f]{1,32})\.([0-9]{1,18})")


def queue(build: str) -> str:
    """The key of a build's task queue."""
    return f"pharmsched:tasks:{build}"


def run(run_id: str) -> str:
    """The key that exists while a run lives."""
    return f"pharmsched:run:{run_id}"


def problem(run_id: str, content_hash: str) -> str:
    """The key of a problem that a run has shared."""
    return f"pharmsched:run:{run_id}:problem:{content_hash}"


def replies(run_id: str) -> str:
    """The key of a run's list of replies."""
    return f"pharmsched:run:{run_id}:replies"


def cancel(run_id: str) -> str:
    """The key that asks a run to stop."""
    return f"pharmsched:run:{run_id}:cancel"


def task_id(run_id: str, serial: int) -> str:
    """The Celery id of one try of a task."""
    return f"{run_id}.{serial}"


def split_task_id(text: str) -> tuple[str, int] | None:
    """The run and the serial, or None if no run made this id."""
    match = _TASK_ID.fullmatch(text)
    return (match[1], int(match[2])) if match else None
