"""pharmsched adherence"""

from pathlib import Path

import click

from orchestrator.cli.search_options import PATH
from orchestrator.cli.text import say, say_notice


@click.command()
@click.argument("folder", metavar="DIR", type=PATH)
@click.option("--actuals", type=PATH, required=True, metavar="FILE", help="What happened: step, start, end.")
@click.option("--out", type=PATH, metavar="FOLDER", help="The folder for the results.  [default: DIR]")
def adherence(folder: Path, actuals: Path, out: Path | None) -> None:
    """Compare a plan with what happened, and propose corrected recipe times. DIR is the folder of the plan."""
    from orchestrator import api

    out = out or folder
    result = api.adherence(folder, actuals, out=out, notify=say_notice)
    say(f"{result.text}\n\nWrote {', '.join(result.files)} to {out}")
