"""pharmsched replan"""

import sys
from pathlib import Path
from typing import Any

import click

from orchestrator.cli.display import showing
from orchestrator.cli.risk_options import robust_arguments, robust_options
from orchestrator.cli.search_options import (
    PATH,
    horizon_option,
    max_shift_cost_option,
    move_price_option,
    search_arguments,
    search_options,
)
from orchestrator.cli.solve import announce_plan


@click.command()
@click.argument("folder", metavar="DIR", type=PATH)
@click.option("--now", required=True, metavar="TIME", help="A local date and time, or a minute of the plan.")
@click.option("--out", type=PATH, required=True, metavar="NEW", help="The folder for the new plan. It may be DIR.")
@click.option("--actuals", type=PATH, metavar="FILE", help="What went otherwise than planned: step, start, end.")
@click.option("--orders", type=PATH, metavar="FILE", help="The new export, in place of the plan's orders.")
@click.option("--stock", type=PATH, metavar="FILE", help="What is in the warehouse at --now: material, quantity.")
@click.option("--downtime", type=PATH, metavar="FILE", help="Breakdowns and absences: resource, from, to.")
@click.option("--pins", type=PATH, metavar="FILE", help="Steps whose machine or start you have decided.")
@click.option("--plant", type=PATH, metavar="INPUT", help="The plant as it is now, in place of the plan's own.")
@click.option("--freeze", default="0", metavar="DURATION", help="Hold what starts within so long, such as 24h.")
@click.option("--only", metavar="DEPARTMENT", help="Plan only this department again, against the others' plans.")
@click.option("--announce", metavar="DURATION", help="Keep the chosen shifts that begin within so long. Default: 7d.")
@move_price_option
@horizon_option
@max_shift_cost_option
@robust_options
@search_options
def replan(folder: Path, now: str, out: Path, freeze: str, horizon: str | None, **given: Any) -> None:
    """Plan again from a later time, and list what moved. DIR is the folder of the plan that is being worked to."""
    from orchestrator import api

    files = "actuals", "orders", "stock", "downtime", "pins", "plant"
    own = {name: given[name] for name in (*files, "move_price", "only", "max_shift_cost", "announce")}
    with showing() as display:
        arguments = search_arguments(given, display, out) | robust_arguments(given)
        plan = api.replan(folder, now=now, freeze=freeze, horizon=horizon, out=out, **own, **arguments)
    sys.exit(announce_plan(plan, out))
