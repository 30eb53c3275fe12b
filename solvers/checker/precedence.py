"""Precedence: an operation starts after its release, after its earlier steps and their waits, and keeps its lags."""

from collections.abc import Iterator

from solvers.checker.history import fixed_ids
from solvers.model.problem import Lag, Problem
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


def broken_lags(problem: Problem, placed: dict[str, Placement], when: When) -> Iterator[str]:
    """A message for each run that starts or ends too soon after the event that one of its lags counts from."""
    fixed = fixed_ids(problem)
    for _, operation in problem.operations():
        if operation.lags and (run := placed[operation.id]).id not in fixed:
            for lag in operation.lags:
                since, until = lag_times(lag, placed[lag.after], run)
                if until - since < lag.min:
                    cause = f"{lag.after} {lag.from_}s at {when(since)} and the lag is at least {lag.min}"
                    yield f"{run.id} on {run.machine}: {lag.to}s too early at {when(until)}; {cause}"


def lag_times(lag: Lag, other: Placement, own: Placement) -> tuple[int, int]:
    """The minutes of the two events that a lag lies between."""
    return other.start if lag.from_ == "start" else other.end, own.start if lag.to == "start" else own.end


def placed_links(problem: Problem, placed: dict[str, Placement]) -> Iterator[tuple[Placement, Placement]]:
    """Each distinct `after` link, as the placements of its earlier and its later step."""
    return ((placed[name], placed[op.id]) for _, op in problem.operations() for name in dict.fromkeys(op.after))
