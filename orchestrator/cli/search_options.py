"""The options that every searching command takes."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

if TYPE_CHECKING:
    from orchestrator.planning.options import Options
    from orchestrator.session import Site

Command = TypeVar("Command", bound=Callable[..., None])

PATH = click.Path(path_type=Path, readable=False)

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
        help="auto, paper, edd, spt, mjs, delta, manufacture, rollout, beam, insertion, lds, grasp, vns, ils, "
        "iterated-greedy, tabu or annealing.",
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
    from solvers.params import Params

    params = read_params_file(given["params"]) if given["params"] else Params()
    return Options(given["time_limit"], given["iterations"], given["seed"], given["strategy"], params)


def chosen_site(given: dict[str, Any]) -> "Site":
    from orchestrator.session import Site

    return Site(given["broker"] or None, given["workers"])
