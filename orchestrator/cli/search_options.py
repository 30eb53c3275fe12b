"""The options that every searching command takes."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from orchestrator.cli.service_options import LOOPBACK, PORT, log_format_option
from orchestrator.planning.strategies import STRATEGIES

if TYPE_CHECKING:
    from orchestrator.cli.display import Display

Command = TypeVar("Command", bound=Callable[..., None])

PATH = click.Path(path_type=Path, readable=False)

move_price_option = click.option(
    "--move-price",
    metavar="DURATION",
    help="The lateness that moving one imminent step must save, such as 90 or 4h. 0 moves work freely."
    "  [default: 1 to 16 h, by the size of the plan]",
)
max_shift_cost_option = click.option(
    "--max-shift-cost",
    type=int,
    metavar="N",
    help="The most that the chosen overtime and shifts may cost together.  [default: no limit]",
)
horizon_option = click.option(
    "--horizon",
    metavar="TIME",
    help="Postpone the orders that do not fit by then: a minute, a duration such as 2w, or a local date.",
)


def _strategies_help() -> str:
    lines = [f"{method.name}: {method.summary}" for method in STRATEGIES.values()]
    return "How to search.\n\n\b\n" + "\n".join(lines)  # click does not rewrap a paragraph after \b


_SEARCH = [
    click.option(
        "--time-limit",
        type=float,
        metavar="SECONDS",
        help="Search time for each plan. Reading and reports come on top.  [default: 30]",
    ),
    click.option(
        "--iterations", type=int, metavar="N", help="A budget of work in place of time: the same plan on any workers."
    ),
    click.option("--seed", type=int, default=0, metavar="N", show_default=True, help="Seed of the search."),
    click.option(
        "--strategy",
        default="auto",
        metavar="NAME",
        show_default=True,
        help=_strategies_help(),
    ),
    click.option(
        "--objectives",
        metavar="KPI,...",
        help="The KPIs that count first, after deadlines and hold times.  "
        "[default: the input's, else max_tardiness, makespan, late_jobs, total_tardiness, setup_time]",
    ),
    click.option(
        "--margin",
        metavar="DURATION",
        help="The time by which each order should end before its date, such as 8h.  [default: the input's, else 0]",
    ),
    click.option("--params", type=PATH, metavar="FILE", help="The search's settings, as TOML."),
]
_CLUSTER = [
    click.option("--workers", type=int, metavar="N", help="Embedded workers.  [default: one for each core]"),
    click.option(
        "--broker",
        metavar="URL",
        envvar="PHARMSCHED_BROKER",
        show_envvar=True,
        help="Use the workers at this Redis server in place of embedded ones.",
    ),
    click.option("--metrics-port", type=PORT, metavar="N", help="Serve this run's /metrics while it lasts."),
    click.option("--metrics-host", default=LOOPBACK, metavar="ADDRESS", show_default=True, help="Where to serve them."),
    log_format_option,
]


def with_options(command: Command, options: Sequence[Callable[[Command], Command]]) -> Command:
    """The command with these options, which its help lists in this order."""
    for option in reversed(options):
        command = option(command)
    return command


def cluster_options(command: Command) -> Command:
    """Add the options that say where the work is done and how it is watched."""
    return with_options(command, _CLUSTER)


def search_options(command: Command) -> Command:
    """Add the options of the search, and those of `cluster_options`."""
    return with_options(cluster_options(command), _SEARCH)


def search_arguments(given: dict[str, Any], display: "Display", folder: Path) -> dict[str, Any]:
    """The API's arguments for the options of `search_options`. The run's metrics go into `folder`."""
    command = click.get_current_context().command.name or ""
    return option_arguments(given) | cluster_arguments(given, display, folder, command)


def option_arguments(given: dict[str, Any]) -> dict[str, Any]:
    """The API's arguments for the options that shape the search itself."""
    arguments = {name: given[name] for name in ("time_limit", "iterations", "seed", "strategy", "params", "margin")}
    return arguments | {"objectives": given["objectives"] or ""}


def cluster_arguments(given: dict[str, Any], display: "Display", folder: Path, command: str) -> dict[str, Any]:
    """The API's arguments for the options of `cluster_options`. The metrics name the run after `command`."""
    from orchestrator.api import Reporting
    from orchestrator.metrics.records import COMMANDS

    label = command if command in COMMANDS else "solve"  # any other command also makes the plant's plan
    return {
        "workers": given["workers"],
        "broker": given["broker"] or None,
        "progress": display.progress,
        "notify": display.notify,
        "reporting": Reporting(label, folder, given["metrics_port"], given["metrics_host"]),
    }
