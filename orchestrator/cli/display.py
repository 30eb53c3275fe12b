"""Show a run's progress on standard error: one live line in a terminal, plain lines in a log."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, NamedTuple

from orchestrator.cli.text import printable, say
from workers import logs

if TYPE_CHECKING:
    from orchestrator.api import ProgressReport

LOG_SECONDS = 5.0


class Display(NamedTuple):
    """The callbacks through which a function of the API shows its run."""

    progress: Callable[["ProgressReport"], None]
    notify: Callable[[str], None]


@contextmanager
def showing() -> Iterator[Display]:
    """A display that suits standard error, for as long as the block lasts."""
    if sys.stderr.isatty() and not logs.style.as_json:
        with _live() as display:
            yield display
    else:
        yield _logged()


@contextmanager
def _live() -> Iterator[Display]:
    from rich.console import Console
    from rich.live import Live
    from rich.spinner import Spinner
    from rich.text import Text

    console = Console(stderr=True)
    spinner = Spinner("dots", "starting")

    def progress(report: "ProgressReport") -> None:
        spinner.update(text=Text(printable(_with_run(report.text))))

    def notify(notice: str) -> None:
        console.print(Text(printable(notice)), soft_wrap=True)

    with Live(spinner, console=console, refresh_per_second=5, transient=True, redirect_stdout=False):
        yield Display(progress, notify)


def _logged() -> Display:
    last: ProgressReport | None = None

    def progress(report: "ProgressReport") -> None:
        nonlocal last
        if report.done or not report.phase:
            return
        if last is None or report.phase != last.phase or report.seconds - last.seconds >= LOG_SECONDS:
            say(_with_run(report.text), err=True)
            last = report

    return Display(progress, lambda notice: say(_with_run(notice), err=True))


def _with_run(line: str) -> str:
    return f"[{logs.style.run}] {line}" if logs.style.run and not logs.style.as_json else line
