"""pharmsched explain"""

from pathlib import Path

import click

from orchestrator.cli.search_options import PATH
from orchestrator.cli.text import say


@click.command()
@click.argument("folder", metavar="DIR", type=PATH)
@click.argument("order")
def explain(folder: Path, order: str) -> None:
    """Say why an order is late or postponed, or where its time goes. DIR is a folder that `solve` wrote."""
    from orchestrator import api

    say(api.explain(folder, order).text)
