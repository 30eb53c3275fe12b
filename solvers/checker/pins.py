"""Pins: an operation runs on its pinned machine, and starts at its pinned minute."""

from collections.abc import Iterator

from solvers.checker.history import fixed_ids
from solvers.model.problem import Problem
from solvers.model.schedule import Placement


def broken_pins(problem: Problem, placed: dict[str, Placement]) -> Iterator[str]:
    """A message for each run that is not where or when it is pinned."""
    fixed = fixed_ids(problem)
    for _, operation in problem.operations():
        run = placed[operation.id]
        if run.id not in fixed and operation.pinned_machine not in (None, run.machine):
            yield f"{run.id}: runs on {run.machine}, but is pinned to {operation.pinned_machine}"
        if run.id not in fixed and operation.pinned_start not in (None, run.start):
            yield f"{run.id} on {run.machine}: starts at {run.start}, but is pinned to {operation.pinned_start}"
