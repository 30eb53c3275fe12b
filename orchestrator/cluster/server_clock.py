"""The server's time. Runs, workers and the exporter compare moments by it, so their own clocks need not agree."""

import time


class ServerClock:
    """This machine's clock, corrected by its distance from the server's."""

    def __init__(self) -> None:
        self._ahead = 0.0

    def set(self, now: float) -> None:
        """Takes a reading of the server's time."""
        self._ahead = now - time.time()

    def now(self) -> float:
        """The server's Unix time; this machine's, until there has been a reading."""
        return time.time() + self._ahead


def seconds_of(answer: list[bytes]) -> float:
    """The Unix time in the server's answer to TIME."""
    return int(answer[0]) + int(answer[1]) / 1e6
