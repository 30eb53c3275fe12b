"""pharmsched solve"""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from orchestrator.cli.display import showing
from orchestrator.cli.risk_options import robust_arguments, robust_options
from orchestrator.cli.search_options import (
    PATH,
    horizon_option,
    max_shift_cost_option,
    search_arguments,
    search_options,
)
from orchestrator.cli.text import say, say_how_to_resume
from orchestrator.cli.validate import orders_option

if TYPE_CHECKING:
    from orchestrator.api import Plan


@click.command()
@click.argument("source", metavar="INPUT", type=PATH)
@orders_option
@click.option("--out", type=PATH, required=True, metavar="DIR", help="The folder for the plan.")
@horizon_option
@max_shift_cost_option
@robust_options
@search_options
def solve(source: Path, orders: Path | None, out: Path, horizon: str | None, **given: Any) -> None:
    """Schedule a plant. INPUT is a workbook, a folder of CSV files, a problem file or a job shop text file."""
    from orchestrator import api

    with showing() as display:
        arguments = search_arguments(given, display, out) | {"max_shift_cost": given["max_shift_cost"]}
        arguments |= robust_arguments(given)
        plan = api.solve(source, orders=orders, out=out, horizon=horizon, **arguments)
    sys.exit(announce_plan(plan, out))


def announce_plan(plan: "Plan", out: Path) -> int:
    """Print the result of a solve or a replan, and return the exit code."""
    from orchestrator.clock import when_of
    from orchestrator.reports.bins import bins_text, buffer_usages
    from orchestrator.reports.expiry import expiry_text, unused_lots
    from orchestrator.reports.moves import changes_text
    from orchestrator.reports.past import past_of, past_text
    from orchestrator.reports.postponed import postponed_text
    from orchestrator.reports.shifts import shifts_text
    from orchestrator.reports.shortages import shortages_text
    from orchestrator.reports.table import spreadsheet_clock
    from orchestrator.reports.terminal import bound_line, figures_table, further_table, objectives_line
    from orchestrator.workflows.outcome import plan_exit_code
    from solvers.analysis.overruns import describe_overruns

    say(f"{figures_table(plan)}\n")
    if further := further_table(plan):
        say(f"{further}\n")
    clock = spreadsheet_clock(plan.problem, plan.schedule)
    if usages := buffer_usages(plan):
        say(f"{bins_text(usages, clock)}\n")
    if plan.problem.objectives or plan.problem.margin:
        say(objectives_line(plan.problem))
    say(bound_line(plan))
    ending = "Interrupted after" if plan.interrupted else "Tried"
    say(f"{ending} {plan.evaluations:,} plans in {plan.seconds:.1f} s. The best one is checked and written to {out}")
    if plan.problem.choices:
        say(f"\n{shifts_text(plan, clock)}")
    if plan.robustness:
        say(f"\n{plan.robustness.text}")
    if plan.changes:
        say(f"\n{changes_text(plan.changes, clock)}")
    if past := past_of(plan):
        say(f"\n{past_text(past, clock)}")
    if plan.shortages:
        say(f"\n{shortages_text(plan.shortages, clock)}")
    if unused := unused_lots(plan):
        say(f"\n{expiry_text(unused, clock)}")
    if plan.problem.postponed:
        say(f"\n{postponed_text(plan.problem, plan.schedule)}")
    if plan.open_kpis.overrun:
        overruns = describe_overruns(plan.problem, plan.schedule, when_of(plan.problem))
        say("\n".join(["\nThe plan misses a deadline or a hold time:", *overruns]), err=True)
    say(f"\nOpen the report: {out / 'report.html'}")
    if plan.interrupted:
        say_how_to_resume(out)
    return plan_exit_code(plan)
