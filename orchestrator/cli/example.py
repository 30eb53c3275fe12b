"""pharmsched example"""

import os
from pathlib import Path

import click

from orchestrator.cli.search_options import PATH
from orchestrator.cli.text import say
from solvers.errors import InputError


@click.command()
@click.argument("target", metavar="[TARGET]", type=PATH, default="plant.xlsx")
@click.option("--lots", type=click.IntRange(1, 5000), default=40, show_default=True, help="Bulk lots to order.")
@click.option("--seed", type=int, default=1, show_default=True, help="Another seed draws other orders.")
@click.option("--force", is_flag=True, help="Replace TARGET if it is there.")
@click.option("--basic", is_flag=True, help="Leave out cleaning limits, changeover rules, lags, overtime and the like.")
def example(target: Path, lots: int, seed: int, force: bool, basic: bool) -> None:
    """Write a synthetic plant to start from.

    TARGET is a workbook (.xlsx, by default plant.xlsx), a folder for CSV files, or a problem file (.json).
    """
    from orchestrator.example import example_plant, example_tables
    from orchestrator.example.guide import EXAMPLE_RULES
    from orchestrator.example.workbook import workbook_bytes
    from orchestrator.files import require_writable, write_files
    from orchestrator.inputs.problem_file import encode_problem
    from orchestrator.inputs.tables.write import csv_files

    suffix = target.suffix.lower()
    folder = target.parent
    if suffix == ".xlsx":
        files = {target.name: workbook_bytes(example_tables(seed, lots, basic), () if basic else EXAMPLE_RULES)}
    elif suffix == ".json":
        files = {target.name: encode_problem(example_plant(seed, lots, basic))}
    elif not suffix or os.path.isdir(target):  # noqa: PTH112 (Path.is_dir can raise)
        folder = target
        files = csv_files(example_tables(seed, lots, basic))
    else:
        raise InputError(f"{target}: give a name that ends in .xlsx or .json, or one with no ending for a CSV folder")
    for path in (folder / name for name in files):
        if os.path.lexists(path) and not force:
            raise InputError(f"{path}: is there already; choose another name, or replace it with --force")
    require_writable(folder)
    write_files(folder, files)
    say(f"Wrote a synthetic plant to {target}")
