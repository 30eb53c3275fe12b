"""pharmsched example"""

import os
from pathlib import Path

import click

from orchestrator.cli.search_options import PATH
from orchestrator.cli.text import say
from solvers.errors import InputError


@click.command()
@click.argument("target", metavar="[FILE]", type=PATH, default="plant.json")
@click.option("--lots", type=click.IntRange(1, 5000), default=40, show_default=True, help="Bulk lots to order.")
@click.option("--seed", type=int, default=1, show_default=True, help="Another seed draws other orders.")
@click.option("--force", is_flag=True, help="Replace FILE if it is there.")
def example(target: Path, lots: int, seed: int, force: bool) -> None:
    """Write a synthetic plant to start from."""
    from orchestrator.example import example_plant
    from orchestrator.files import require_writable, write_files
    from orchestrator.inputs.problem_file import encode_problem

    if os.path.lexists(target) and not force:
        raise InputError(f"{target}: is there already; choose another name, or replace it with --force")
    require_writable(target.parent)
    write_files(target.parent, {target.name: encode_problem(example_plant(seed, lots))})
    say(f"Wrote a synthetic plant to {target}")
