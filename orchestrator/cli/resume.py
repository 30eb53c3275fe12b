"""pharmsched resume"""

import sys
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import click

from orchestrator.cli.exits import DONE
from orchestrator.cli.search_options import PATH, chosen_site, site_options
from orchestrator.cli.text import say
from solvers.errors import InputError

# For each kind of run, a function (RunFolder, Site) -> exit code. It calls RunFolder.finish unless it is interrupted.
CARRY_ON = {
    "solve": "orchestrator.cli.solve:carry_on",
    "replan": "orchestrator.cli.solve:carry_on",
    "tune": "orchestrator.cli.tune:carry_on",
    "scenarios": "orchestrator.cli.scenarios:carry_on",
}


@click.command()
@click.argument("folder", metavar="DIR", type=PATH)
@site_options
def resume(folder: Path, **given: Any) -> None:
    """Carry on a run that was interrupted or killed, with its own inputs and options. DIR is the run's --out."""
    from orchestrator.files import require_writable
    from orchestrator.runs.folder import RunFolder
    from workers import wire

    with RunFolder.open(folder) as run:
        manifest = run.manifest
        if manifest.state == "finished":
            code = manifest.exit_code or DONE
            say(f"The {manifest.kind} run in {folder} has already finished, with exit code {code}.")
            sys.exit(code)
        if manifest.kind not in CARRY_ON:
            raise InputError(f"{folder}: this version cannot resume a {manifest.kind!r} run of {manifest.version}")
        require_writable(folder)
        say(f"Resuming the {manifest.kind} run in {folder}.", err=True)
        if manifest.build != wire.build() and manifest.options.seconds is None:
            say(f"Another build ({manifest.version}) began it, so its unfinished searches start again.", err=True)
        sys.exit(resolve_name(CARRY_ON[manifest.kind])(run, chosen_site(given, manifest.kind, folder)))
