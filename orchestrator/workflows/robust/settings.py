"""The risk that a robust plan is made for: as the user gives it, and as the run folder keeps it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from orchestrator.inputs.params_file import read_toml
from orchestrator.inputs.text import mistakes_in
from orchestrator.stored import Stored
from orchestrator.workflows.scenarios.model import Risk
from orchestrator.workflows.scenarios.read_risk import risk_from
from solvers.errors import InputError
from solvers.model.problem import Problem


class StoredRisk(Stored, frozen=True, tag="pharmsched-risk/1"):
    """The settings of a robust plan's samples."""

    risk: Risk


def robust_risk(given: Mapping[str, Any] | Path | None, problem: Problem) -> Risk:
    """The settings in a `[risk]` table or in a TOML file that has one, such as a scenario file. None is the usual."""
    if not isinstance(given, Mapping | Path | None):
        raise InputError(f"risk: expected the keys of a [risk] table or the path of a file, found {given!r}")
    if not isinstance(given, Path):
        return risk_from(dict(given or {}), problem)
    with mistakes_in(given):
        table = read_toml(given).get("risk")
        if not isinstance(table, dict):
            raise InputError("has no [risk] table")
        return risk_from(table, problem, "risk")
