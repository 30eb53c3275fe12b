"""pharmsched scenarios"""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from orchestrator.cli.display import showing
from orchestrator.cli.search_options import PATH, option_arguments, search_arguments, search_options
from orchestrator.cli.text import say, say_how_to_resume, say_notice

if TYPE_CHECKING:
    from orchestrator.api import ScenarioRanking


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
    if check:
        _check(file, out, until, total_time, given)
        return
    if out is None:
        raise click.UsageError("Missing option '--out'.")
    from orchestrator import api

    with showing() as display:
        arguments = search_arguments(given, display, out)
        ranking = api.scenarios(file, out=out, until=until, total_time=total_time, **arguments)
    sys.exit(announce_ranking(ranking, out))


def announce_ranking(ranking: "ScenarioRanking", out: Path) -> int:
    """Print the result of a run of scenarios, and return the exit code."""
    from orchestrator.workflows.scenarios.folders import COMPARISON_PAGE
    from orchestrator.workflows.scenarios.results import ranking_exit_code

    say(f"{ranking.text}\n\nThe comparison is in {out / COMPARISON_PAGE}")
    for warning in ranking.warnings:
        say_notice(warning)
    if not ranking.finished:
        say_how_to_resume(out, lead="The run has not finished. ")
    return ranking_exit_code(ranking)


def _check(file: Path, out: Path | None, until: str | None, total_time: str | None, given: dict[str, Any]) -> None:
    from orchestrator.api.arguments import options_from
    from orchestrator.workflows.scenarios.budget import read_limit
    from orchestrator.workflows.scenarios.run import read_scenarios
    from orchestrator.workflows.scenarios.terminal import checked_text

    options = options_from(**option_arguments(given))
    read_limit(until, total_time)  # only for its mistakes
    scenario_set, _ = read_scenarios(file, options, given["params"], out, say_notice)
    say(checked_text(scenario_set))
