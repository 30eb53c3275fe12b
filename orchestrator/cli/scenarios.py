"""pharmsched scenarios"""

import shlex
import sys
import time
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from orchestrator.cli.exits import DONE, FAILED, INTERRUPTED, OVERRUN
from orchestrator.cli.search_options import PATH, chosen_options, chosen_site, search_options
from orchestrator.cli.text import say

if TYPE_CHECKING:
    from orchestrator.runs.folder import RunFolder
    from orchestrator.session import ClusterConfig
    from orchestrator.workflows.scenarios.run import Ending


@click.command()
@click.argument("file", type=PATH)
@click.option("--out", type=PATH, metavar="DIR", help="The folder for the plans and their comparison.")
@click.option("--check", is_flag=True, help="Only check the file, and list its scenarios.")
@click.option("--until", metavar="HH:MM", help="Be done when this computer's clock next shows this time.")
@click.option("--total-time", metavar="TIME", help="Be done after this long, such as 8h or 90min.")
@search_options
def scenarios(
    file: Path, out: Path | None, check: bool, until: str | None, total_time: str | None, **given: Any
) -> None:
    """Plan a plant and what-if scenarios of it, and compare them. FILE is a scenario file, in TOML."""
    started = time.monotonic()
    if out is None and not check:
        raise click.UsageError("Missing option '--out'.")
    from orchestrator.runs.folder import RunFolder
    from orchestrator.workflows.scenarios.budget import read_limit
    from orchestrator.workflows.scenarios.folders import require_room
    from orchestrator.workflows.scenarios.records import SCENARIO_SET
    from orchestrator.workflows.scenarios.scenario_file import read_scenario_file
    from orchestrator.workflows.scenarios.terminal import checked_text

    options, site, limit = chosen_options(given), chosen_site(given), read_limit(until, total_time)
    read = read_scenario_file(file, options)
    options = replace(options, objectives=())  # They are the base's now, and a scenario may have its own.
    for warning in read.warnings:
        say(f"Warning: {warning}", err=True)
    inputs = [*read.files, *filter(None, [given["params"]])]
    if out:
        require_room(out, read.scenario_set, inputs)
    if check or out is None:
        say(checked_text(read.scenario_set))
        return
    end = f", until {limit.until:%A %H:%M}" if limit.until else ""
    say(f"The file has no mistakes. Making {len(read.scenario_set.scenarios):,} plans{end}.", err=True)
    with RunFolder.create(
        out, "scenarios", options, inputs=inputs, settings=limit, records={SCENARIO_SET: read.scenario_set}
    ) as run:
        sys.exit(carry_on(run, site, started))


def carry_on(run: "RunFolder", site: "ClusterConfig", started: float | None = None) -> int:
    from orchestrator.cli.display import showing
    from orchestrator.session import run_blocking
    from orchestrator.workflows.scenarios.folders import COMPARISON_PAGE
    from orchestrator.workflows.scenarios.run import NightRun
    from orchestrator.workflows.scenarios.terminal import ranking_text, troubles

    night = NightRun(run, started or time.monotonic())
    with showing(night.status) as notify:
        ending = run_blocking(night.run(site, notify))
    code, unfinished = _exit_code(ending), ending.interrupted or ending.unwritten
    if not unfinished:
        run.finish(code)
    say(f"{ranking_text(ending.comparison)}\n\nThe comparison is in {run.path / COMPARISON_PAGE}")
    for line in troubles(ending.comparison):
        say(line, err=True)
    if unfinished:
        say(f"The run has not finished. To carry on: pharmsched resume {shlex.quote(str(run.path))}")
    return code


def _exit_code(ending: "Ending") -> int:
    rows = ending.comparison.rows
    if ending.interrupted:
        return INTERRUPTED
    if any(row.verdict == "failed" for row in rows):
        return FAILED
    return OVERRUN if any(row.misses for row in rows) else DONE
