"""Turns the arguments that the API's functions share into what the workflows take."""

import logging
from collections.abc import Iterable
from os import PathLike
from pathlib import Path

import msgspec

from orchestrator.caller import Notify
from orchestrator.inputs.load import Source, checked_problem, load_source
from orchestrator.inputs.params_file import params_from, read_params_file
from orchestrator.inputs.times import duration_minutes
from orchestrator.metrics.monitor import Reporting
from orchestrator.planning.options import Options
from orchestrator.session import ClusterConfig
from solvers.errors import InputError
from solvers.model.objectives import objectives_named
from solvers.model.params import Params
from solvers.model.problem import Problem

AnyPath = str | PathLike[str]

_WARNING = "Warning: "
_log = logging.getLogger("pharmsched")


def log_notice(notice: str) -> None:
    """Send a notice to the logger `pharmsched`: a warning as WARNING, anything else as INFO."""
    level = logging.WARNING if notice.startswith(_WARNING) else logging.INFO
    _log.log(level, notice.removeprefix(_WARNING))


def optional_path(path: AnyPath | None) -> Path | None:
    """The argument as a `Path`, if it was given."""
    return None if path is None else Path(path)


def read_source(problem: Problem | AnyPath, orders: AnyPath | None, notify: Notify) -> Source:
    """A checked problem, from Python or from the disk. Its warnings go to `notify`."""
    if not isinstance(problem, str | PathLike):
        if orders is not None:
            raise InputError("orders: needs plant tables; give their path in place of the Problem")
        return Source(checked_problem(problem), None, ())
    source = load_source(Path(problem), optional_path(orders))
    for warning in source.warnings:
        notify(f"{_WARNING}{warning}")
    return source


def options_from(
    time_limit: float | None,
    iterations: int | None,
    seed: int,
    strategy: str,
    params: Params | AnyPath | None,
    objectives: str | Iterable[str] = (),
    margin: str | int | None = None,
    max_shift_cost: int | None = None,
) -> Options:
    """The checked options of a search."""
    if isinstance(params, Params):
        settings = _checked_params(params)
    elif path := params_file(params):
        settings = read_params_file(path)
    else:
        settings = Params()
    minutes = None if margin is None else duration_minutes("--margin", margin)
    return Options(
        time_limit, iterations, seed, strategy, settings, objectives_named(objectives), minutes, max_shift_cost
    )


def params_file(params: Params | AnyPath | None) -> Path | None:
    """The file that holds the settings, if they come from one."""
    if not isinstance(params, Params | str | PathLike | None):
        raise InputError(f"params: expected a Params or the path of a TOML file, found a {type(params).__name__}")
    return Path(params) if params and not isinstance(params, Params) else None


def _checked_params(params: Params) -> Params:
    """Settings that were made in Python get the same checks as a file."""
    try:
        return params_from(msgspec.to_builtins(params))
    except TypeError as error:
        raise InputError(f"params: expected plain numbers and text: {error}") from error


def move_price_from(given: str | int | None) -> int | None:
    """The price of a move in minutes, from a number or a duration such as "2h". None stands for the default."""
    return None if given is None else duration_minutes("--move-price", given)


def cluster_config(workers: int | None, broker: str | None, reporting: Reporting | None) -> ClusterConfig:
    """Where a run's work is done, and where its metrics go."""
    return ClusterConfig(broker, workers, reporting or Reporting())
