"""Pins: an operation runs on its pinned machine, and starts at its pinned minute."""

from collections.abc import Iterator

from solvers.checker.history import fixed_ids
from solvers.model.problem import Problem
from solvers.model.schedule import Placement
from solvers.model.when import When


def broken_pins(problem: Problem, placed: dict[str, Placement], when: When) -> Iterator[str]:
    """A message for each run that is not where or when it is pinned."""
    fixed = fixed_ids(problem)
    for _, operation in problem.operations():
        run = placed[operation.id]
        if run.id not in fixed and operation.pinned_machine not in (None, run.machine):
            yield f"{run.id}: runs on {run.machine}, but is pinned to {operation.pinned_machine}"
        if run.id not in fixed and (pin := operation.pinned_start) is not None and pin != run.start:
            yield f"{run.id} on {run.machine}: starts at {when(run.start)}, but is pinned to {when(pin)}"
