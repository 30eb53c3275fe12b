"""pharmsched solve"""

import shlex
import sys
from collections.abc import Callable
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from orchestrator.cli.exits import DONE, INTERRUPTED, OVERRUN
from orchestrator.cli.search_options import PATH, chosen_options, chosen_site, horizon_option, search_options
from orchestrator.cli.text import say
from orchestrator.cli.validate import load_aloud, orders_option

if TYPE_CHECKING:
    from orchestrator.planning.options import Options
    from orchestrator.planning.plan import Plan
    from orchestrator.runs.folder import RunFolder
    from orchestrator.runs.plan_records import StoredPlant
    from orchestrator.session import ClusterConfig, Notify
    from orchestrator.workflows.replan.revision import Revision

PLANT, BASELINE = "plant", "baseline"  # the names of records; only a replan has the second


@click.command()
@click.argument("source", metavar="INPUT", type=PATH)
@orders_option
@click.option("--out", type=PATH, required=True, metavar="DIR", help="The folder for the plan.")
@horizon_option
@search_options
def solve(source: Path, orders: Path | None, out: Path, horizon: str | None, **given: Any) -> None:
    """Schedule a plant. INPUT is a workbook, a folder of CSV files, a problem file or a job shop text file."""
    from orchestrator.files import require_writable
    from orchestrator.inputs.times import horizon_minute
    from orchestrator.runs.folder import RunFolder
    from orchestrator.runs.plan_records import StoredPlant

    options, site = chosen_options(given), chosen_site(given)
    require_writable(out)
    with ExitStack() as stack:

        def begin(notify: "Notify") -> tuple[RunFolder, StoredPlant]:
            loaded = load_aloud(source, orders, notify)
            plant = StoredPlant(loaded.problem, loaded.tables)
            inputs = [*loaded.files, *filter(None, [given["params"]])]
            settings = None if horizon is None else {"horizon": horizon_minute(horizon, plant.problem, plant.tables)}
            creating = RunFolder.create(out, "solve", options, inputs=inputs, settings=settings, records={PLANT: plant})
            return stack.enter_context(creating), plant

        sys.exit(plan_aloud(begin, options, site))


def carry_on(run: "RunFolder", site: "ClusterConfig") -> int:
    from orchestrator.inputs.text import mistakes_in
    from orchestrator.runs.plan_records import StoredPlant
    from solvers.validation.fields import validate

    def begin(notify: "Notify") -> tuple["RunFolder", StoredPlant]:
        plant = run.require(PLANT, StoredPlant)
        with mistakes_in(run.path):
            validate(plant.problem)
        return run, plant

    return plan_aloud(begin, run.options, site)


def plan_aloud(
    begin: Callable[["Notify"], tuple["RunFolder", "StoredPlant"]], options: "Options", site: "ClusterConfig"
) -> int:
    """`begin` is put off until the workers are starting, as reading a large plant takes as long."""
    from orchestrator.cli.display import showing
    from orchestrator.planning.progress import Progress
    from orchestrator.reports.folder import write_plan
    from orchestrator.reports.terminal import status_of
    from orchestrator.session import run_blocking
    from orchestrator.workflows.solve import solve_problem

    progress = Progress()
    begun = cache(lambda: begin(notify))

    def horizon() -> int | None:
        run, _ = begun()
        return run.settings(dict[str, int]).get("horizon") if run.manifest.settings else None

    def revision() -> "Revision | None":
        from orchestrator.workflows.replan.records import Baseline
        from orchestrator.workflows.replan.revision import Revision

        run, _ = begun()
        return Revision(run.require(BASELINE, Baseline), horizon()) if run.manifest.kind == "replan" else None

    def deliver(plan: "Plan") -> None:
        run, plant = begun()
        write_plan(plan, run.path, plant.tables)
        if not plan.interrupted:
            run.finish(exit_code(plan))

    with showing(lambda: status_of(progress)) as notify:
        job = solve_problem(
            lambda: begun()[1].problem, options, site, progress, notify, deliver, lambda: begun()[0], horizon, revision
        )
        plan = run_blocking(job)
    out = begun()[0].path
    code = announce(plan, out)
    if plan.interrupted:
        say(f"To carry on: pharmsched resume {shlex.quote(str(out))}")
    return code


def exit_code(plan: "Plan") -> int:
    missed = plan.schedule.kpis.overrun or any(entry.misses_deadline for entry in plan.problem.postponed)
    return INTERRUPTED if plan.interrupted else OVERRUN if missed else DONE


def announce(plan: "Plan", out: Path) -> int:
    """Print the result, and return the exit code."""
    from orchestrator.reports.bins import bins_text, buffer_usages
    from orchestrator.reports.moves import changes_text
    from orchestrator.reports.postponed import postponed_text
    from orchestrator.reports.shortages import shortages_text
    from orchestrator.reports.table import spreadsheet_clock
    from orchestrator.reports.terminal import bound_line, figures_table, objectives_line
    from solvers.analysis.overruns import describe_overruns

    say(f"{figures_table(plan)}\n")
    clock = spreadsheet_clock(plan.problem, plan.schedule)
    if ways := buffer_usages(plan):
        say(f"{bins_text(ways, clock)}\n")
    if plan.problem.objectives:
        say(objectives_line(plan.problem))
    say(bound_line(plan))
    ending = "Interrupted after" if plan.interrupted else "Tried"
    say(f"{ending} {plan.evaluations:,} plans in {plan.seconds:.1f} s. The best one is checked and written to {out}")
    if plan.changes:
        say(f"\n{changes_text(plan.changes, clock)}")
    if plan.shortages:
        say(f"\n{shortages_text(plan.shortages, clock)}")
    if plan.problem.postponed:
        say(f"\n{postponed_text(plan.problem, plan.schedule)}")
    if plan.schedule.kpis.overrun:
        say(
            "\n".join(
                ["\nThe plan misses a deadline or a hold time:", *describe_overruns(plan.problem, plan.schedule)]
            ),
            err=True,
        )
    return exit_code(plan)
