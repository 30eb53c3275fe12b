"""How long a run waits for what."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Timeouts:
    """The waits of a run, in seconds, and the number of tries for a task.

    The waits are counted in ticks of the event loop, so a blocked loop makes nothing look late.
    """

    tick: float = 0.5  # between looks at the workers and the queue
    lease: float = 8.0  # for the reply to a task that has left the queue; half as much again after each failed try
    tries: int = 4  # for a task that crashes, raises or goes unanswered
    grace: float = 3.0  # for the server or the first worker to appear
    silence: float = 5.0  # for the server to answer on an open connection
    outage: float = 150.0  # for the server or the workers to come back, and for a worker that is starting
    notice: float = 15.0  # before the user is told that workers are starting, or answer nothing
    compiling: float = 900.0  # for workers that compile their kernels
