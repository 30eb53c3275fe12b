"""pharmsched tune"""

import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from orchestrator.cli.exits import DONE, INTERRUPTED
from orchestrator.cli.search_options import PATH, chosen_options, chosen_site, search_options
from orchestrator.cli.text import say
from orchestrator.cli.validate import load_aloud

if TYPE_CHECKING:
    from orchestrator.inputs.load import Source
    from orchestrator.runs.folder import RunFolder
    from orchestrator.session import ClusterConfig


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
    from orchestrator.files import require_writable
    from orchestrator.workflows.tune.request import create_run

    def load(source: Path) -> "Source":
        return load_aloud(source, None, lambda warning: say(warning, err=True))

    options, site = chosen_options(given), chosen_site(given)
    require_writable(out)
    with create_run(out, sources, load, options, trials, runs, given["params"]) as run:
        sys.exit(carry_on(run, site))


def carry_on(run: "RunFolder", site: "ClusterConfig") -> int:
    from orchestrator.cli.display import showing
    from orchestrator.session import run_blocking
    from orchestrator.workflows.tune.run import Course

    course = Course(run)
    with showing(lambda: course.status) as notify:
        record, written = run_blocking(course.follow(site, notify))
    from orchestrator.workflows.tune.wording import conclusion  # loads numba, so not before the workers have started

    headline, *reasons = conclusion(record)
    say("\n".join([f"{headline}.", *reasons, f"Written to {run.path}: {', '.join(written)}"]))
    if record.verdict():
        return DONE
    say(f"To carry on: pharmsched resume {shlex.quote(str(run.path))}")
    return INTERRUPTED
