"""Precedence: an operation starts after its release, and after its earlier steps and their waits."""

from collections.abc import Iterator

from solvers.checker.history import fixed_ids
from solvers.model.problem import Problem
from solvers.model.schedule import Placement
from solvers.model.when import When


def early_starts(problem: Problem, placed: dict[str, Placement], when: When) -> Iterator[str]:
    """A message for each run that starts before its release, or too soon after an earlier step."""
    fixed = fixed_ids(problem)
    for job, operation in problem.operations():
        if (run := placed[operation.id]).id in fixed:
            continue
        if run.start < (release := job.release_of(operation)):
            yield f"{run.id} on {run.machine}: starts at {when(run.start)}, before its release at {when(release)}"
        ends = {earlier: placed[earlier].end for earlier in operation.after}
        for earlier, end in (*ends.items(), *operation.held_since.items()):
            if run.start < end + operation.min_wait:
                rest = f" and min_wait is {operation.min_wait}" if operation.min_wait else ""
                cause = f"{earlier} ends at {when(end)}{rest}"
                yield f"{run.id} on {run.machine}: starts too early at {when(run.start)}; {cause}"


def placed_links(problem: Problem, placed: dict[str, Placement]) -> Iterator[tuple[Placement, Placement]]:
    """Each distinct `after` link, as the placements of its earlier and its later step."""
    return ((placed[name], placed[op.id]) for _, op in problem.operations() for name in dict.fromkeys(op.after))
