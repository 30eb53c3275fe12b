"""pharmsched chances"""

from pathlib import Path
from typing import Any

import click

from orchestrator.cli.risk_options import risk_options
from orchestrator.cli.search_options import PATH
from orchestrator.cli.text import say


@click.command()
@click.argument("folder", metavar="DIR", type=PATH)
@risk_options
@click.option("--seed", type=int, metavar="N", help="The seed of the draws.  [default: 0]")
@click.option("--out", type=PATH, metavar="FOLDER", help="The folder for risk.csv, which lists every order.")
def chances(folder: Path, out: Path | None, **given: Any) -> None:
    """Give each open order's chance of being on time. DIR is the folder of the plan."""
    from orchestrator import api
    from orchestrator.workflows.scenarios.folders import RISK_CSV

    result = api.chances(folder, out=out, **{key: value for key, value in given.items() if value is not None})
    say(result.text + (f"\n\nWrote {out / RISK_CSV}" if out else ""))
