"""The options that say how process times vary and machines break down."""

from pathlib import Path
from typing import Any

import click

from orchestrator.cli.search_options import PATH, Command, with_options

_RISK = [
    click.option("--samples", type=int, metavar="N", help="How many times to replay a plan.  [default: 200]"),
    click.option("--time-spread", metavar="SHARE", help="The standard deviation of process times.  [default: 10%]"),
    click.option(
        "--breakdown",
        "breakdowns",
        nargs=3,
        multiple=True,
        metavar="MACHINE EVERY LASTS",
        help="Random stops of a machine or of a department's machines, such as press1 5d 4h. May be repeated.",
    ),
]
_ROBUST = [
    click.option(
        "--robust", is_flag=True, help="Search for the least expected lateness, by replays with the next four options."
    ),
    click.option("--risk", type=PATH, metavar="FILE", help="A TOML file with a [risk] table, for the next three."),
]


def risk_options(command: Command) -> Command:
    """Add the settings of the samples."""
    return with_options(command, _RISK)


def robust_options(command: Command) -> Command:
    """Add `--robust` and its settings."""
    return with_options(risk_options(command), _ROBUST)


def robust_arguments(given: dict[str, Any]) -> dict[str, Any]:
    """The API's arguments for the options of `robust_options`."""
    table = {name: given[name] for name in ("samples", "time_spread") if given[name] is not None}
    if given["breakdowns"]:
        keys = ("resource", "every", "lasts")
        table["breakdowns"] = [dict(zip(keys, one, strict=True)) for one in given["breakdowns"]]
    file: Path | None = given["risk"]
    if file and table:
        raise click.UsageError("give either --risk, or --samples, --time-spread and --breakdown")
    return {"robust": given["robust"], "risk": file or table or None}
