"""pharmsched tune"""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from orchestrator.cli.display import showing
from orchestrator.cli.search_options import PATH, search_arguments, search_options
from orchestrator.cli.text import say, say_how_to_resume
from orchestrator.workflows.exit_codes import DONE, INTERRUPTED

if TYPE_CHECKING:
    from orchestrator.api import TuningResult


@click.command()
@click.argument("sources", metavar="INPUT...", type=PATH, nargs=-1, required=True)
@click.option("--out", type=PATH, required=True, metavar="DIR", help="The folder for params.toml and trials.html.")
@click.option("--trials", type=int, default=30, metavar="N", show_default=True, help="Choices of settings to try.")
@click.option(
    "--runs", type=int, default=6, metavar="N", show_default=True, help="Searches for each trial, over all problems."
)
@search_options
def tune(sources: tuple[Path, ...], out: Path, trials: int, runs: int, **given: Any) -> None:
    """Tune the search's settings on past weeks, and write them for --params. Each INPUT is anything `solve` takes.

    The best trial must beat the defaults, or the settings of --params, on fresh seeds. Of four or more inputs, the
    last third is kept out of the tuning for that test.
    """
    from orchestrator import api

    with showing() as display:
        result = api.tune(sources, out=out, trials=trials, runs=runs, **search_arguments(given, display, out))
    sys.exit(announce_tuning(result, out))


def announce_tuning(result: "TuningResult", out: Path) -> int:
    """Print the result of a tuning, and return the exit code."""
    say(f"{result.text}\nWritten to {out}: {', '.join(result.files)}")
    if result.finished:
        return DONE
    say_how_to_resume(out)
    return INTERRUPTED
