"""Splits a step into the part that has run and its rest, which keeps the step's id."""

import math
from collections.abc import Iterable, Mapping

from msgspec.structs import replace

from solvers.model.precedence import relinked
from solvers.model.problem import Job, Lag, Operation, Problem
from solvers.model.schedule import Placement
from solvers.preprocessing.working_hours import length, spans


def parts_of(job: Job, name: str) -> list[Operation]:
    """The parts of this step that have run, in order."""
    return [op for op in job.operations if op.part_of == name]


def next_part(job: Job, name: str) -> str:
    """The id for a further part of this step."""
    return f"{name} (part {len(parts_of(job, name)) + 1})"


def with_part(job: Job, name: str, run: Placement, done: float) -> Job:
    """The job in which `run` is a part of this step, and has `done` that share of what was left of it.

    The part takes over the step's earlier steps, waits, materials and the lags to its start. The lags of other steps
    are left to `with_lags_from_parts`.
    """
    left = 1 - sum(part.share for part in parts_of(job, name))
    steps = []
    for op in job.operations:
        if op.id == name:
            times = {run.machine: length(spans(run.segments))}
            lags = tuple(lag for lag in op.lags if lag.to == "start")
            part = replace(op, id=run.id, times=times, part_of=name, share=done * left, lags=lags)
            steps += [replace(part, pinned_machine=None, pinned_start=None), _rest(op, run.id, 1 - done)]
        else:
            steps.append(op)
    return replace(job, operations=tuple(steps))


def with_parts_of(job: Job, earlier: Job) -> Job:
    """The job with the parts that it had in an earlier plan. A step that has its parts already stays as it is."""
    split = {op.part_of for op in earlier.operations} - {op.part_of for op in job.operations} - {None}
    if not split:
        return job
    scale = earlier.quantity / job.quantity if earlier.quantity and job.quantity else 1
    steps = []
    for op in job.operations:
        if op.id in split:
            parts = [replace(part, share=min(1, part.share * scale)) for part in parts_of(earlier, op.id)]
            steps += [*parts, _rest(op, parts[-1].id, 1 - sum(part.share for part in parts))]
        else:
            steps.append(op)
    return replace(job, operations=tuple(steps))


def with_lags_from_parts(problem: Problem) -> Problem:
    """The problem in which each lag from the start of a split step counts from the first part that made anything."""
    first = {op.part_of: op.id for job in problem.jobs for op in reversed(job.operations) if op.part_of and op.share}

    def from_part(lag: Lag) -> Lag:
        return replace(lag, after=first.get(lag.after, lag.after)) if lag.from_ == "start" else lag

    def changed(job: Job) -> Job:
        steps = (replace(op, lags=tuple(map(from_part, op.lags))) if op.lags else op for op in job.operations)
        return replace(job, operations=tuple(steps))

    return replace(problem, jobs=tuple(map(changed, problem.jobs))) if first else problem


def whole_steps(jobs: Iterable[Job]) -> dict[str, str]:
    """For each part in these jobs, the id of its step."""
    return {op.id: op.part_of for job in jobs for op in job.operations if op.part_of is not None}


def as_new(job: Job, step_of: Mapping[str, str]) -> Job:
    """The job as a model for another: with no status, and with each split step in one piece again.

    `step_of` are the `whole_steps` of its problem.
    """

    def whole(op: Operation) -> Operation:
        if not (parts := parts_of(job, op.id)):
            return op
        left = 1 - sum(part.share for part in parts)
        done = sum(max(part.times.values()) for part in parts)
        times = {name: round(minutes / left) if left > 0 else done for name, minutes in op.times.items()}
        return replace(parts[0], id=op.id, times=times, part_of=None, share=0, lags=(*parts[0].lags, *op.lags))

    steps = tuple(
        relinked(whole(op), lambda name: step_of.get(name, name)) for op in job.operations if op.part_of is None
    )
    return replace(job, operations=steps, status=None, held_until=None)


def _rest(op: Operation, part: str, left: float) -> Operation:
    times = {name: min(whole, max(1, math.ceil(round(whole * left, 6)))) for name, whole in op.times.items()}
    lags = tuple(lag for lag in op.lags if lag.to == "end")
    return replace(op, times=times, after=(part,), min_wait=0, max_wait=None, materials={}, lags=lags)
