"""The options that every searching command takes."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from orchestrator.cli.service_options import LOOPBACK, PORT, log_format_option
from orchestrator.planning.strategies import STRATEGIES

if TYPE_CHECKING:
    from orchestrator.planning.options import Options
    from orchestrator.session import ClusterConfig

Command = TypeVar("Command", bound=Callable[..., None])

PATH = click.Path(path_type=Path, readable=False)

horizon_option = click.option(
    "--horizon",
    metavar="TIME",
    help="Postpone the orders that do not fit by then: a minute, a duration such as 2w, or a local date.",
)


def _strategies_help() -> str:
    lines = [f"{method.name}: {method.summary}" for method in STRATEGIES.values()]
    return "How to search.\n\n\b\n" + "\n".join(lines)  # click does not rewrap a paragraph after \b


_SEARCH = [
    click.option("--time-limit", type=float, metavar="SECONDS", help="Search time for each plan.  [default: 30]"),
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
    click.option("--params", type=PATH, metavar="FILE", help="The search's settings, as TOML."),
]
_SITE = [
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


def site_options(command: Command) -> Command:
    for option in reversed(_SITE):
        command = option(command)
    return command


def search_options(command: Command) -> Command:
    command = site_options(command)
    for option in reversed(_SEARCH):
        command = option(command)
    return command


def chosen_options(given: dict[str, Any]) -> "Options":
    from orchestrator.inputs.params_file import read_params_file
    from orchestrator.planning.options import Options
    from solvers.model.objectives import objectives_named
    from solvers.model.params import Params

    params = read_params_file(given["params"]) if given["params"] else Params()
    objectives = objectives_named(given["objectives"] or "")
    return Options(given["time_limit"], given["iterations"], given["seed"], given["strategy"], params, objectives)


def chosen_site(given: dict[str, Any], command: str | None = None, folder: Path | None = None) -> "ClusterConfig":
    """The metrics name the run after `command`, and go into `folder`: by default this command, and its --out."""
    from orchestrator.metrics.monitor import Reporting
    from orchestrator.metrics.records import COMMANDS
    from orchestrator.session import ClusterConfig

    context = click.get_current_context()
    command = command or context.command.name or ""
    reporting = Reporting(
        command if command in COMMANDS else "solve",  # any other command also makes the plant's plan
        folder or context.params.get("out"),
        given["metrics_port"],
        given["metrics_host"],
    )
    return ClusterConfig(given["broker"] or None, given["workers"], reporting)
