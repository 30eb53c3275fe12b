"""The steps of a lot that has begun, when its recipe or its quantity has changed."""

from collections.abc import Collection

from msgspec.structs import replace

from solvers.model.problem import Job, Operation


def step_ids(job: Job) -> set[str]:
    """The ids of the job's operations."""
    return {op.id for op in job.operations}


def differs_in_past_only(new: Job, old: Job, started: Collection[str]) -> bool:
    """Whether the new job has no step that the old one lacks, and lacks only steps that have started."""
    return step_ids(new) <= step_ids(old) and all(name in started for name in step_ids(old) - step_ids(new))


def with_started_steps(new: Job, old: Job, started: Collection[str]) -> Job:
    """The new job, with those started steps of the old one that it lacks. Its first open steps follow them."""
    listed = step_ids(new)
    past = [op for op in old.operations if op.id in started]
    if not (missing := [op for op in past if op.id not in listed]):
        return new
    followed = {name for op in past for name in op.after}
    last = tuple(op.id for op in missing if op.id not in followed)
    open_steps = {name for name in listed if name not in started}
    old_links = {op.id: op.after for op in old.operations}

    def linked(op: Operation) -> Operation:
        if op.id not in open_steps:
            return op
        had = [step.id for step in missing if step.id in old_links.get(op.id, ())]
        is_first = open_steps.isdisjoint(op.after)
        return replace(op, after=tuple(dict.fromkeys((*op.after, *(had or (last if is_first else ()))))))

    return replace(new, operations=(*missing, *map(linked, new.operations)))


def with_old_steps(new: Job, old: Job) -> Job:
    """The new job with the steps of the old one. For a new quantity, those that both have take its times and needs."""
    current = {op.id: op for op in new.operations} if new.quantity != old.quantity else {}
    steps = (
        replace(op, times=current[op.id].times, materials=current[op.id].materials) if op.id in current else op
        for op in old.operations
    )
    return replace(new, operations=tuple(steps), family=old.family)
