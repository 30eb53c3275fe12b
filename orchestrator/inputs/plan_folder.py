"""Reads back the plan that `solve` wrote."""

import os
from pathlib import Path

from orchestrator.clock import when_of
from orchestrator.inputs.load import load_problem
from orchestrator.inputs.schedule_file import read_schedule_file
from solvers.checker import check
from solvers.errors import InputError
from solvers.model.problem import Problem
from solvers.model.schedule import Schedule


def read_plan_folder(folder: Path) -> tuple[Problem, Schedule]:
    """The problem and the schedule in a plan's folder.

    The schedule is checked, since a user or another tool may have changed either file.
    """
    problem_file = folder / "problem.json"
    schedule_file = folder / "schedule.json"
    if not os.path.isdir(folder):  # noqa: PTH112 (Path.is_dir raises on a name that is too long)
        raise InputError(f"{folder}: is not a folder; give the one that `pharmsched solve --out` wrote")
    problem = load_problem(problem_file)
    schedule = read_schedule_file(schedule_file)
    if broken := check(problem, schedule, when_of(problem)):
        raise InputError(
            f"{schedule_file}: is not a valid schedule for {problem_file}: {broken[0]}",
            "`pharmsched check` lists every broken rule.",
        )
    return problem, schedule
