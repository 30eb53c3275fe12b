"""Puts back into the new problem what the past needs: orders, steps, machines and people that it no longer lists."""

from collections.abc import Collection, Mapping

from msgspec.structs import replace

from orchestrator.workflows.replan.hours import length, spans, within
from solvers.model.intervals import merged
from solvers.model.problem import History, Job, Operation, Problem
from solvers.model.schedule import Placement


def with_begun_orders(new: Problem, old: Problem, begun: Collection[str], now: int) -> tuple[Problem, list[str]]:
    """A lot is finished by the steps that it was begun with. Also returns the orders whose recipe has others now."""
    jobs, other_steps = {job.id: job for job in new.jobs}, []
    for job in (job for job in old.jobs if job.id in begun):
        if (current := jobs.get(job.id)) is None:
            jobs[job.id] = job
        elif {op.id for op in current.operations} != {op.id for op in job.operations}:
            jobs[job.id] = replace(current, operations=job.operations, family=job.family)
            other_steps.append(job.id)
    whole = replace(new, jobs=tuple(jobs.values()))
    if other_steps:
        whole = _relinked(whole, new, set(other_steps))
    return _mended(_with_retired(whole, old, now)), other_steps


def _relinked(whole: Problem, new: Problem, changed: set[str]) -> Problem:
    """Whatever needs a step that only the new recipe has, waits for the whole of that lot."""
    steps = {job.id: [op.id for op in job.operations] for job in whole.jobs if job.id in changed}
    owner = {op.id: job.id for job, op in new.operations() if job.id in changed and op.id not in steps[job.id]}

    def step(op: Operation) -> Operation:
        after = (own for name in op.after for own in (steps[owner[name]] if name in owner else [name]))
        return replace(op, after=tuple(dict.fromkeys(after)))

    return replace(whole, jobs=tuple(replace(job, operations=tuple(map(step, job.operations))) for job in whole.jobs))


def _with_retired(new: Problem, old: Problem, now: int) -> Problem:
    """They get no new work: a machine is no step's choice, and a worker's shifts end now."""
    machines, workers = {one.id for one in new.machines}, {one.id for one in new.workers}
    gone = (replace(one, shifts=tuple(within(merged(one.shifts), 0, now))) for one in old.workers)
    return replace(
        new,
        machines=(*new.machines, *(one for one in old.machines if one.id not in machines)),
        workers=(*new.workers, *(one for one in gone if one.id not in workers)),
    )


def with_past_steps(new: Problem, old: Problem, history: History) -> Problem:
    """A step of the past keeps the recipe that it was made by, and gains the machine that it really ran on."""
    earlier = {op.id: (job, op) for job, op in old.operations()}
    runs: Mapping[str, Placement] = {run.id: run for run in history.operations}

    def step(job: Job, op: Operation) -> Operation:
        if (run := runs.get(op.id)) is None:
            return op
        if op.id in earlier and run.start < history.now:
            was_job, was = earlier[op.id]
            family = was_job.family_of(was)
            op = replace(was, family=None if family == job.family else family)
        return replace(op, times={**op.times, run.machine: op.times.get(run.machine, length(spans(run.segments)))})

    jobs = tuple(replace(job, operations=tuple(step(job, op) for op in job.operations)) for job in new.jobs)
    return _mended(replace(new, jobs=jobs, history=history))


def _mended(problem: Problem) -> Problem:
    """An old step may name a lot, a tool or a material that is gone."""
    steps, tools = {op.id for _, op in problem.operations()}, {tool.id for tool in problem.tools}
    materials = {material.id for material in problem.materials}

    def step(op: Operation) -> Operation:
        if steps.issuperset(op.after) and tools.issuperset(op.tools) and materials.issuperset(op.materials):
            return op
        return replace(
            op,
            after=tuple(name for name in op.after if name in steps),
            tools=tuple(name for name in op.tools if name in tools),
            materials={name: amount for name, amount in op.materials.items() if name in materials},
        )

    jobs = tuple(replace(job, operations=tuple(map(step, job.operations))) for job in problem.jobs)
    return replace(problem, jobs=jobs)


def without_retired(problem: Problem, current: Problem) -> Problem:
    """Only the past may use the machines and workers that `current` does not list. Those that it does not use go."""
    history = problem.history or History(0)
    machines, workers = {one.id for one in current.machines}, {one.id for one in current.workers}
    if len(machines) == len(problem.machines) and len(workers) == len(problem.workers):
        return problem
    fixed = {run.id for run in history.operations}

    def step(op: Operation) -> Operation:
        times = {name: minutes for name, minutes in op.times.items() if name in machines}
        return op if op.id in fixed else replace(op, times=times)

    jobs = tuple(replace(job, operations=tuple(map(step, job.operations))) for job in problem.jobs)
    used = machines | {name for job in jobs for op in job.operations for name in op.times}
    segments = [s for run in history.operations for s in run.setup.segments + run.segments]
    segments += [s for own in history.setups for s in own.setup.segments]
    workers.update(name for segment in segments for name in segment.workers)
    staff = (replace(one, machines=tuple(name for name in one.machines if name in used)) for one in problem.workers)
    return replace(
        problem,
        jobs=jobs,
        machines=tuple(one for one in problem.machines if one.id in used),
        workers=tuple(one for one in staff if one.id in workers),
    )
