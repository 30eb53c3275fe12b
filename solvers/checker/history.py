"""The rules of a replanned schedule, and of pins: what is fixed stays, and nothing new starts in the past."""

from collections.abc import Iterator

from solvers.model.problem import Problem
from solvers.model.schedule import Placement


def fixed_ids(problem: Problem) -> frozenset[str]:
    """These operations are history. No other rule applies to them, but they still take machines, people and tools."""
    return frozenset(run.id for run in problem.history.operations) if problem.history else frozenset()


def rewritten_history(problem: Problem, placed: dict[str, Placement]) -> Iterator[str]:
    if (history := problem.history) is None:
        return
    for run in history.operations:
        if placed[run.id] != run:
            yield f"{run.id}: differs from the history, which has it on {run.machine} from {run.start} to {run.end}"
    fixed, prepared = fixed_ids(problem), {own.id: own for own in history.setups}
    for run in placed.values():
        new = run.segments if run.id in prepared else run.setup.segments + run.segments
        if run.id in prepared and (run.machine, run.setup) != (prepared[run.id].machine, prepared[run.id].setup):
            yield f"{run.id}: its setup differs from the one that has begun on {prepared[run.id].machine}"
        if run.id not in fixed and new[0].start < history.now:
            yield f"{run.id} on {run.machine}: works at {new[0].start}, which is in the past; now is {history.now}"


def broken_pins(problem: Problem, placed: dict[str, Placement]) -> Iterator[str]:
    fixed = fixed_ids(problem)
    for _, operation in problem.operations():
        run = placed[operation.id]
        if run.id not in fixed and operation.pinned_machine not in (None, run.machine):
            yield f"{run.id}: runs on {run.machine}, but is pinned to {operation.pinned_machine}"
        if run.id not in fixed and operation.pinned_start not in (None, run.start):
            yield f"{run.id} on {run.machine}: starts at {run.start}, but is pinned to {operation.pinned_start}"
