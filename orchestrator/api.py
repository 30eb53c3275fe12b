"""The public Python API. The names in `__all__` keep working from release to release; nothing else is public."""

import logging
from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from orchestrator.example import example_plant
from orchestrator.inputs import load
from orchestrator.inputs.params_file import read_params_file
from orchestrator.inputs.times import horizon_minute
from orchestrator.planning.options import Options
from orchestrator.planning.plan import Plan
from orchestrator.planning.progress import Progress
from orchestrator.reports import folder
from orchestrator.session import ClusterConfig, run_blocking
from orchestrator.workflows.solve import solve_problem
from solvers import checker
from solvers.errors import InputError, PharmschedError, SystemFailure
from solvers.model.objectives import objectives_named
from solvers.model.params import Params
from solvers.model.problem import Buffer, Job, Machine, Material, Operation, Problem, Receipt, Tool, Worker
from solvers.model.schedule import Schedule
from solvers.validation.fields import validate

__all__ = [
    "Buffer",
    "InputError",
    "Job",
    "Machine",
    "Material",
    "Operation",
    "PharmschedError",
    "Plan",
    "Problem",
    "Receipt",
    "Schedule",
    "SystemFailure",
    "Tool",
    "Worker",
    "check",
    "example_plant",
    "load_problem",
    "solve",
    "write_plan",
]

_log = logging.getLogger("pharmsched")


def load_problem(path: str | PathLike[str], orders: str | PathLike[str] | None = None) -> Problem:
    """Read anything that `pharmsched solve` reads. `orders` replaces the orders of plant tables."""
    source = load.load_source(Path(path), None if orders is None else Path(orders))
    for warning in source.warnings:
        _log.warning(warning)
    return source.problem


def solve(
    problem: Problem,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    strategy: str = "auto",
    params: str | PathLike[str] | None = None,
    objectives: str | Iterable[str] = (),
    workers: int | None = None,
    broker: str | None = None,
    horizon: str | int | None = None,
) -> Plan:
    """Search as `pharmsched solve` does, and return the checked plan. Ctrl-C returns the best one so far."""
    settings = read_params_file(Path(params)) if params else Params()
    options = Options(time_limit, iterations, seed, strategy, settings, objectives_named(objectives))
    problem = load.checked_problem(problem)
    until, site = None if horizon is None else horizon_minute(horizon, problem), ClusterConfig(broker, workers)
    return run_blocking(solve_problem(lambda: problem, options, site, Progress(), _log.info, horizon=lambda: until))


def check(problem: Problem, schedule: Schedule) -> list[str]:
    """The rules that the schedule breaks; none if it is valid."""
    validate(problem)
    return checker.check(problem, schedule)


def write_plan(plan: Plan, out: str | PathLike[str]) -> None:
    """Write the files that `pharmsched solve --out` writes."""
    folder.write_plan(plan, Path(out))
