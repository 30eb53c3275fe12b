"""pharmsched adherence"""

from pathlib import Path

import click

from orchestrator.cli.search_options import PATH
from orchestrator.cli.text import say
from solvers.errors import InputError


@click.command()
@click.argument("folder", metavar="DIR", type=PATH)
@click.option("--actuals", type=PATH, required=True, metavar="FILE", help="What happened: step, start, end.")
@click.option("--out", type=PATH, metavar="FOLDER", help="The folder for the results.  [default: DIR]")
def adherence(folder: Path, actuals: Path, out: Path | None) -> None:
    """Compare a plan with what happened, and propose corrected recipe times. DIR is the folder of the plan."""
    from orchestrator.files import require_writable, write_files
    from orchestrator.inputs.actuals import ShopFloorReader
    from orchestrator.inputs.tables.findings import Findings
    from orchestrator.workflows.adherence.results import RECIPES, review_files, review_text
    from orchestrator.workflows.adherence.review import review
    from orchestrator.workflows.replan.records import read_old_plan

    plan, findings, out = read_old_plan(folder), Findings(), out or folder
    rows = ShopFloorReader(plan.problem, plan.tables, findings).actuals(actuals)
    for warning in findings.warnings:
        say(f"Warning: {warning}", err=True)
    if not any(row.start is not None or row.end is not None for row in rows):
        raise InputError(f"{actuals}: gives no start and no end for any step of the plan in {folder}")
    require_writable(out)
    found = review(plan, rows)
    files = review_files(found)
    if taken := [name for name in {*files, RECIPES} if (out / name).exists() and (out / name).samefile(actuals)]:
        raise InputError(f"{out / taken[0]}: holds the actuals, and would be replaced; rename it, or give --out")
    write_files(out, files, stale={RECIPES} - files.keys())
    say(f"{review_text(found)}\n\nWrote {', '.join(files)} to {out}")
