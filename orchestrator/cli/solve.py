"""pharmsched solve"""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from orchestrator.cli.exits import DONE, INTERRUPTED, OVERRUN
from orchestrator.cli.search_options import PATH, chosen_options, chosen_site, search_options
from orchestrator.cli.text import say
from orchestrator.cli.validate import load_aloud, orders_option

if TYPE_CHECKING:
    from orchestrator.planning.plan import Plan


@click.command()
@click.argument("source", metavar="INPUT", type=PATH)
@orders_option
@click.option("--out", type=PATH, required=True, metavar="DIR", help="The folder for the plan.")
@search_options
def solve(source: Path, orders: Path | None, out: Path, **given: Any) -> None:
    """Schedule a plant. INPUT is a workbook, a folder of CSV files, a problem file or a job shop text file."""
    from orchestrator.cli.display import showing
    from orchestrator.files import require_writable
    from orchestrator.inputs.tables.horizon import require_known_time
    from orchestrator.planning.progress import Progress
    from orchestrator.reports.folder import write_plan
    from orchestrator.reports.terminal import status_of
    from orchestrator.session import run_blocking
    from orchestrator.solving import solve_problem

    options, site, progress = chosen_options(given), chosen_site(given), Progress()
    require_writable(out)

    def deliver(plan: "Plan") -> None:
        require_known_time(plan.problem, plan.schedule)
        write_plan(plan, out)

    with showing(lambda: status_of(progress)) as notify:
        job = solve_problem(
            lambda: load_aloud(source, orders, notify).problem, options, site, progress, notify, deliver
        )
        plan = run_blocking(job)
    sys.exit(announce(plan, out))


def announce(plan: "Plan", out: Path) -> int:
    """Print the result, and return the exit code."""
    from orchestrator.reports.terminal import bound_line, figures_table
    from solvers.conflicts import describe_overruns

    say(f"{figures_table(plan)}\n\n{bound_line(plan)}")
    ending = "Interrupted after" if plan.interrupted else "Tried"
    say(f"{ending} {plan.evaluations:,} plans in {plan.seconds:.1f} s. The best one is checked and written to {out}")
    if plan.schedule.kpis.overrun:
        say(
            "\n".join(
                ["\nThe plan misses a deadline or a hold time:", *describe_overruns(plan.problem, plan.schedule)]
            ),
            err=True,
        )
    return INTERRUPTED if plan.interrupted else OVERRUN if plan.schedule.kpis.overrun else DONE
