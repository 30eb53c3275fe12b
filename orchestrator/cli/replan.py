"""pharmsched replan"""

import sys
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from orchestrator.cli.search_options import PATH, chosen_options, chosen_site, horizon_option, search_options
from orchestrator.cli.solve import BASELINE, PLANT, plan_aloud

if TYPE_CHECKING:
    from orchestrator.session import Notify


@click.command()
@click.argument("folder", metavar="DIR", type=PATH)
@click.option("--now", required=True, metavar="TIME", help="A local date and time, or a minute of the plan.")
@click.option("--out", type=PATH, required=True, metavar="NEW", help="The folder for the new plan. It may be DIR.")
@click.option("--actuals", type=PATH, metavar="FILE", help="What went otherwise than planned: step, start, end.")
@click.option("--orders", type=PATH, metavar="FILE", help="The new export, in place of the plan's orders.")
@click.option("--downtime", type=PATH, metavar="FILE", help="Breakdowns and absences: resource, from, to.")
@click.option("--pins", type=PATH, metavar="FILE", help="Steps whose machine or start you have decided.")
@click.option("--plant", type=PATH, metavar="INPUT", help="The plant as it is now, in place of the plan's own.")
@click.option("--freeze", default="0", metavar="DURATION", help="Hold what starts within so long, such as 24h.")
@horizon_option
@search_options
def replan(folder: Path, now: str, out: Path, freeze: str, horizon: str | None, **given: Any) -> None:
    """Plan again from a later time, and list what moved. DIR is the folder of the plan that is being worked to."""
    from orchestrator.files import require_writable
    from orchestrator.inputs.times import horizon_minute
    from orchestrator.runs.folder import RunFolder
    from orchestrator.runs.plan_records import StoredPlant
    from orchestrator.workflows.replan.prepare import ReplanRequest, prepare

    options, site = chosen_options(given), chosen_site(given)
    request = ReplanRequest(
        folder, now, freeze, *(given[key] for key in ("actuals", "pins", "downtime", "orders", "plant"))
    )
    require_writable(out)
    with ExitStack() as stack:

        def begin(notify: "Notify") -> tuple[RunFolder, StoredPlant]:
            plant, baseline, files = prepare(request, notify)
            creating = RunFolder.create(
                out,
                "replan",
                options,
                inputs=[*files, *filter(None, [given["params"]])],
                settings=None if horizon is None else {"horizon": horizon_minute(horizon, plant.problem, plant.tables)},
                records={PLANT: plant, BASELINE: baseline},
            )
            return stack.enter_context(creating), plant

        sys.exit(plan_aloud(begin, options, site))
