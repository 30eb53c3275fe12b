"""pharmsched resume"""

import sys
from pathlib import Path
from typing import Any

import click

from orchestrator.cli.display import showing
from orchestrator.cli.scenarios import announce_ranking
from orchestrator.cli.search_options import (
    PATH,
    cluster_arguments,
    cluster_options,
)
from orchestrator.cli.solve import announce_plan
from orchestrator.cli.text import say
from orchestrator.cli.tune import announce_tuning
from orchestrator.workflows.exit_codes import DONE


@click.command()
@click.argument("folder", metavar="DIR", type=PATH)
@cluster_options
def resume(folder: Path, **given: Any) -> None:
    """Carry on a run that was interrupted or killed, with its own inputs and options. DIR is the run's --out."""
    from orchestrator import api
    from orchestrator.runs.folder import RunFolder

    with RunFolder.open(folder) as run:
        manifest = run.manifest
    if manifest.state == "finished":
        code = manifest.exit_code or DONE
        say(f"The {manifest.kind} run in {folder} has already finished, with exit code {code}.")
        sys.exit(code)
    with showing() as display:
        result = api.resume(folder, **cluster_arguments(given, display, folder, manifest.kind))
    match result:
        case api.Plan():
            sys.exit(announce_plan(result, folder))
        case api.ScenarioRanking():
            sys.exit(announce_ranking(result, folder))
        case api.TuningResult():
            sys.exit(announce_tuning(result, folder))
