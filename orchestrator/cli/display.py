"""Show a run's progress on standard error: one live line in a terminal, plain lines in a log."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from orchestrator.cli.text import printable, say
from workers import logs

LOG_SECONDS = 5.0


@contextmanager
def showing(status: Callable[[], tuple[str, str]]) -> Iterator[Callable[[str], None]]:
    """`status` gives the phase and a line about it. Yields a function that prints a notice."""
    with (_live if sys.stderr.isatty() and not logs.style.as_json else _logged)(status) as notify:
        yield notify


@contextmanager
def _live(status: Callable[[], tuple[str, str]]) -> Iterator[Callable[[str], None]]:
    from rich.console import Console
    from rich.live import Live
    from rich.spinner import Spinner
    from rich.text import Text

    console, spinner = Console(stderr=True), Spinner("dots")

    def line() -> Spinner:
        spinner.update(text=Text(printable(_with_run(status()[1]))))
        return spinner

    with Live(console=console, get_renderable=line, refresh_per_second=5, transient=True, redirect_stdout=False):
        yield lambda notice: console.print(Text(printable(notice)))


@contextmanager
def _logged(status: Callable[[], tuple[str, str]]) -> Iterator[Callable[[str], None]]:
    over = threading.Event()

    def log() -> None:
        last_phase, last_time = None, 0.0
        while not over.wait(0.2):
            phase, line = status()
            if phase and (phase != last_phase or time.monotonic() - last_time >= LOG_SECONDS):
                say(_with_run(line), err=True)
                last_phase, last_time = phase, time.monotonic()

    logger = threading.Thread(target=log, daemon=True)
    logger.start()
    try:
        yield lambda notice: say(_with_run(notice), err=True)
    finally:
        over.set()
        logger.join()


def _with_run(line: str) -> str:
    return f"[{logs.style.run}] {line}" if logs.style.run and not logs.style.as_json else line
