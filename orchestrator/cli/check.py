"""pharmsched check"""

import sys
from pathlib import Path

import click

from orchestrator.cli.search_options import PATH
from orchestrator.cli.text import say
from orchestrator.workflows.exit_codes import FAILED

MOST_SHOWN = 100


@click.command()
@click.argument("problem", type=PATH)
@click.argument("schedule", type=PATH)
def check(problem: Path, schedule: Path) -> None:
    """Check any schedule against a problem. Exit 1 if it breaks a rule."""
    from msgspec.structs import asdict

    from orchestrator import api

    rules = api.load_problem(problem, notify=lambda warning: None)  # they are `validate`'s business
    claimed = api.load_schedule(schedule)
    if broken := api.check(rules, claimed):
        say("\n".join(broken[:MOST_SHOWN]))
        say(f"The schedule is not valid: {len(broken):,} broken {'rule' if len(broken) == 1 else 'rules'}.")
        sys.exit(FAILED)
    say("The schedule is valid.")
    say("\n".join(f"{name}: {value}" for name, value in asdict(claimed.kpis).items() if value is not None))
