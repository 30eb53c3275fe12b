"""pharmsched validate"""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from orchestrator.cli.search_options import PATH
from orchestrator.cli.text import say, say_notice

if TYPE_CHECKING:
    from solvers.model.problem import History, Machine, Problem

orders_option = click.option(
    "--orders", type=PATH, metavar="FILE", help="A CSV file or workbook to use in place of the plant's orders table."
)


@click.command()
@click.argument("source", metavar="INPUT", type=PATH)
@orders_option
@click.option(
    "--changeover", nargs=2, metavar="FROM TO", help="Show which rules make the changeover of two products or families."
)
def validate(source: Path, orders: Path | None, changeover: tuple[str, str] | None) -> None:
    """List all the mistakes of an input, without planning. INPUT is anything that `solve` takes."""
    # Not through the API, whose import takes most of a second.
    from orchestrator.clock import when_of
    from orchestrator.inputs.load import load_source
    from orchestrator.inputs.tables.changeover_reasons import changeover_reasons
    from orchestrator.inputs.text import mistakes_in
    from solvers.analysis.shortages import supplied
    from solvers.error_collector import listing
    from solvers.errors import InputError
    from solvers.validation.feasibility import require_schedulable

    loaded = load_source(source, orders)
    for warning in loaded.warnings:
        say_notice(f"Warning: {warning}")
    if changeover:
        if loaded.tables is None:
            raise InputError(f"{source}: --changeover needs plant tables; this file lists its changeovers itself")
        say("\n".join(changeover_reasons(loaded.tables, *changeover)))
        return
    problem = loaded.problem
    with mistakes_in(source):
        covered = supplied(problem)
        if loaded.tables is None:  # Building from tables has tested this.
            require_schedulable(covered, when_of(problem))
    if left_out := [f"{own.job.id} ({own.reason})" for own in covered.postponed[len(problem.postponed) :]]:
        say(f"Warning: stock and receipts do not suffice, so a plan will postpone {listing(left_out)}", err=True)
    say("\n".join(["The input has no mistakes.", *(f"  {label:<11}{text}" for label, text in _summary(problem))]))


def _summary(problem: "Problem") -> list[tuple[str, str]]:
    """Enough to see that the input was read as it was meant, its dates above all."""
    from collections import Counter

    from orchestrator.clock import clock_of, time_text
    from solvers.error_collector import listing

    clock = clock_of(problem)
    steps = sum(len(job.operations) for job in problem.jobs)
    dues = sorted(job.promised for job in problem.jobs if job.promised is not None)
    machines = [machine for machine in problem.machines if machine.stands_for is None]
    departments = Counter(machine.department for machine in machines)
    away = sum(bool(tool.downtime) for tool in problem.tools)
    lines = [
        ("start", clock and f"{time_text(clock, 0)} in {clock.time_zone}"),
        ("orders", f"{len(problem.jobs):,}, with {steps:,} {'operation' if steps == 1 else 'operations'}"),
        ("due", dues and f"{len(dues):,}, from {time_text(clock, dues[0])} to {time_text(clock, dues[-1])}"),
        ("deadlines", sum(job.deadline is not None for job in problem.jobs)),
        ("begun", problem.history and _begun(problem.history)),
        ("machines", listing((f"{count:,} in {name}" for name, count in departments.items()), 8)),
        ("limits", _limits(machines)),
        ("rooms", len({machine.room for machine in machines} - {None})),
        ("loads", listing(f"{one.capacity:g} in {one.id}" for one in machines if one.capacity is not None)),
        ("services", sum(len(machine.maintenance) for machine in machines)),
        ("lags", sum(len(op.lags) for _, op in problem.operations())),
        ("no machine", listing(dict.fromkeys(one.stands_for for one in problem.machines if one.stands_for))),
        ("workers", len(problem.workers)),
        ("choices", problem.choices and f"{len(problem.choices):,} of overtime and shifts"),
        ("margin", problem.margin and f"{problem.margin:,} minutes"),
        ("tools", f"{len(problem.tools):,}, of which {away:,} with downtime" if away else len(problem.tools)),
        ("materials", len(problem.materials)),
        ("buffers", listing(f"{buffer.source} to {buffer.target}" for buffer in problem.buffers)),
        ("pins", sum((op.pinned_machine, op.pinned_start) != (None, None) for _, op in problem.operations())),
        ("margin", f"{problem.margin:,} minutes" if problem.margin else ""),
        ("objectives", ", ".join(problem.objectives)),
    ]
    return [(label, f"{value:,}" if isinstance(value, int) else str(value)) for label, value in lines if value]


def _limits(machines: list["Machine"]) -> str:
    counts = {
        "a dirty hold": sum(one.max_dirty_hold is not None for one in machines),
        "a clean hold": sum(one.max_clean_hold is not None for one in machines),
        "a campaign time": sum(one.max_campaign_minutes is not None for one in machines),
        "campaigns by family": sum(bool(one.campaign_limits) for one in machines),
        "bans": sum(bool(one.banned) for one in machines),
    }
    return ", ".join(f"{count:,} with {what}" for what, count in counts.items() if count)


def _begun(history: "History") -> str:
    done = sum(run.end <= history.now for run in history.operations)
    running = sum(run.start < history.now < run.end for run in history.operations)
    return f"{done:,} of the operations done, and {running:,} running"
