"""Same machine: two steps that are done in one vessel run on one machine."""

from collections.abc import Iterator

from solvers.checker.history import fixed_ids
from solvers.model.problem import Problem
from solvers.model.schedule import Placement


def parted_steps(problem: Problem, placed: dict[str, Placement]) -> Iterator[str]:
    """A message for each run that is not on the machine of its `same_machine_as`, unless both are history."""
    fixed = fixed_ids(problem)
    for _, operation in problem.operations():
        if operation.same_machine_as is not None:
            run = placed[operation.id]
            other = placed[operation.same_machine_as]
            if run.machine != other.machine and not fixed.issuperset((run.id, other.id)):
                yield f"{run.id}: runs on {run.machine}, but must use {other.machine}, the machine of {other.id}"
