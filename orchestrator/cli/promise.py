"""pharmsched promise"""

import sys
from pathlib import Path
from typing import Any

import click

from orchestrator.cli.display import showing
from orchestrator.cli.search_options import PATH, move_price_option, search_arguments, search_options
from orchestrator.cli.text import say
from orchestrator.workflows.exit_codes import DONE, INTERRUPTED


@click.command()
@click.argument("folder", metavar="DIR", type=PATH)
@click.option("--orders", type=PATH, required=True, metavar="FILE", help="The new orders alone.")
@click.option("--now", metavar="TIME", help="What has started by then stays.  [default: where the plan begins]")
@click.option("--out", type=PATH, metavar="DIR2", help="The folder for the answers.  [default: DIR/promise]")
@move_price_option
@search_options
def promise(
    folder: Path, orders: Path, now: str | None, out: Path | None, move_price: str | None, **given: Any
) -> None:
    """Say when new orders can be ready, and what an earlier date costs. The plan in DIR stays as it is.

    The time limit is for all answers together.
    """
    from orchestrator import api
    from orchestrator.clock import time_text
    from orchestrator.reports.table import spreadsheet_clock
    from orchestrator.workflows.promise.folder import PAGE

    out = out or folder / "promise"
    with showing() as display:
        arguments = search_arguments(given, display, out)
        result = api.promise(folder, orders, now=now, out=out, on_answer=say, move_price=move_price, **arguments)
    plan = result.answers[0].plan
    since = time_text(spreadsheet_clock(plan.problem, plan.schedule), result.now)
    hint = "" if now else "; --now sets a later time"
    say(f"\n{result.text}\nWork from {since} on may move{hint}.")
    say(f"Each answer is a checked plan in a folder of its own. See {out / PAGE}")
    if result.interrupted:
        say("The search was interrupted.")
    sys.exit(INTERRUPTED if result.interrupted else DONE)
