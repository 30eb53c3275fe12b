"""The server's time. Runs, workers and the exporter compare moments by it, so their own clocks need not agree."""

import time


class ServerClock:
    def __init__(self) -> None:
        self._ahead = 0.0

    def set(self, now: float) -> None:
        self._ahead = now - time.time()

    def now(self) -> float:
        """This machine's time, until the server has been asked."""
        return time.time() + self._ahead


def seconds_of(answer: list[bytes]) -> float:
    """Reads the answer to TIME."""
    return int(answer[0]) + int(answer[1]) / 1e6
