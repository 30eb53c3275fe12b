"""Puts back into the new problem what the past needs: orders, steps, machines and people that it no longer lists."""

from collections.abc import Callable, Collection, Iterable

from msgspec.structs import replace

from orchestrator.inputs.actuals import Actual
from orchestrator.inputs.tables.names import Names
from orchestrator.workflows.replan.new_steps import differs_in_past_only, step_ids, with_old_steps, with_started_steps
from solvers.model.intervals import merged
from solvers.model.precedence import linked_to, linked_within
from solvers.model.problem import History, Job, Operation, Problem
from solvers.model.schedule import Schedule
from solvers.preprocessing.parts import with_parts_of
from solvers.preprocessing.past_resources import work_in
from solvers.preprocessing.people import with_skills_for
from solvers.preprocessing.step_records import without_unused_records
from solvers.preprocessing.working_hours import length, spans, within


def with_begun_orders(
    new: Problem,
    old: Problem,
    begun: Collection[str],
    now: int,
    started: Collection[str] = (),
    reworked: Collection[str] = (),
) -> tuple[Problem, list[str]]:
    """The new problem with every begun order, each with the steps that it was begun with.

    A `reworked` order gets its new steps instead, behind those that have `started`.
    Also returns the other begun orders whose recipe has other steps now.
    """
    jobs = {job.id: job for job in new.jobs}
    recipe_changed = []
    for job in old.jobs:
        if job.id not in begun:
            continue
        current = jobs.get(job.id)
        if current is None:
            jobs[job.id] = job
            continue
        current = with_parts_of(current, job)
        if step_ids(current) == step_ids(job):
            jobs[job.id] = current
        elif job.id in reworked or differs_in_past_only(current, job, started):
            jobs[job.id] = with_started_steps(current, job, started)
        else:
            jobs[job.id] = with_old_steps(current, job)
            recipe_changed.append(job.id)
    whole = replace(new, jobs=tuple(jobs.values()))
    if recipe_changed:
        whole = _relinked(whole, new, set(recipe_changed))
    return _without_unknown_names(_with_retired(whole, old, now)), recipe_changed


def with_past_steps(new: Problem, old: Problem, history: History) -> Problem:
    """The new problem with this history. A past step keeps its old recipe, and gains the machine that it ran on.

    The stock is that of minute 0, so a step that started before then takes none of it.
    """
    old_runs = {run.id: run for run in old.history.operations} if old.history else {}
    old_steps = {op.id: (job, op) for job, op in old.operations()}
    runs = {run.id: run for run in history.operations}

    def as_run(job: Job, op: Operation) -> Operation:
        if (run := runs.get(op.id)) is None:
            return op
        if op.id in old_steps and run.start < history.now:
            old_job, old_op = old_steps[op.id]
            family = old_job.family_of(old_op)
            took_none = op.id in old_runs and old_runs[op.id].start < 0
            materials = op.materials if took_none else old_op.materials
            op = replace(old_op, family=None if family == job.family else family, materials=materials, share=op.share)
        if run.start < 0:
            op = replace(op, materials={})
        minutes = op.times.get(run.machine, length(spans(run.segments)))
        return replace(op, times=op.times | {run.machine: minutes})

    return _without_unknown_names(with_each_step(replace(new, history=history), as_run))


def with_last_families(new: Problem, old: Problem, schedule: Schedule, actuals: Iterable[Actual]) -> Problem:
    """The new problem in which a machine with no last family has that of a run reported on it before minute 0."""
    family = {op.id: job.family_of(op) for problem in (new, old) for job, op in problem.operations()}
    steps = {op.id: op for _, op in new.operations()}
    planned = schedule.by_id()
    had = {machine.id: machine.last_family for machine in old.machines}
    early = (run for run in schedule.operations if run.is_before_start and had[run.machine] == family[run.id])
    runs = [(run.end, run.machine, run.id) for run in early]
    for name, status, machine, start, end, *_ in actuals:
        time = start if end is None else end
        if status == "done" and time is not None and time <= 0 and name in steps:
            usual = planned[name].machine if name in planned else next(iter(steps[name].times))
            runs.append((time, machine or usual, name))
    last = {machine: family[name] for _, machine, name in sorted(runs)}
    machines = (m if m.last_family is not None else replace(m, last_family=last.get(m.id)) for m in new.machines)
    return replace(new, machines=tuple(machines))


def without_retired(problem: Problem, current: Problem) -> Problem:
    """The problem in which only the past uses the machines and workers that `current` no longer lists.

    Those that the past does not use are dropped.
    """
    history = problem.history or History(0)
    machines = machines_in_use(problem, current)
    workers = {worker.id for worker in current.workers}
    if len(machines) == len(problem.machines) and len(workers) == len(problem.workers):
        return without_unused_records(problem)
    fixed = {run.id for run in history.operations}

    def on_current_machines(_: Job, op: Operation) -> Operation:
        if op.id in fixed:
            return op
        return replace(op, times={name: minutes for name, minutes in op.times.items() if name in machines})

    problem = with_each_step(problem, on_current_machines)
    used = machines | {name for _, op in problem.operations() for name in op.times}
    tasks = {task.id for machine in problem.machines if machine.id in used for task in machine.maintenance}
    history = replace(
        history,
        cleans=tuple(clean for clean in history.cleans if clean.machine in used),
        maintenance={name: segments for name, segments in history.maintenance.items() if name in tasks},
        earlier_cleans=tuple(clean for clean in history.earlier_cleans if clean.machine in used),
    )
    workers.update(name for segment in work_in(history) for name in segment.workers)
    problem = replace(
        problem,
        history=problem.history and history,
        # A machine that is gone is owed no closing clean.
        machines=tuple(
            machine if machine.id in machines else replace(machine, max_dirty_hold=None)
            for machine in problem.machines
            if machine.id in used
        ),
        workers=tuple(with_skills_for(worker, used) for worker in problem.workers if worker.id in workers),
    )
    return without_unused_records(problem)


def machines_in_use(problem: Problem, current: Problem) -> frozenset[str]:
    """The ids of the machines that `current` lists, and of the records of steps with no machine, which never retire."""
    records = (machine for machine in problem.machines if machine.stands_for is not None)
    return frozenset(machine.id for machine in (*current.machines, *records))


def with_each_step(problem: Problem, change: Callable[[Job, Operation], Operation]) -> Problem:
    """The problem with each operation replaced by what `change` makes of it."""
    jobs = (replace(job, operations=tuple(change(job, op) for op in job.operations)) for job in problem.jobs)
    return replace(problem, jobs=tuple(jobs))


def _relinked(whole: Problem, new: Problem, changed: set[str]) -> Problem:
    """Whatever needs a step that only the new recipe has, waits for the whole of that lot."""
    old_steps = {job.id: [op.id for op in job.operations] for job in whole.jobs if job.id in changed}
    replacements = {
        op.id: old_steps[job.id] for job, op in new.operations() if job.id in changed and op.id not in old_steps[job.id]
    }

    def relinked(_: Job, op: Operation) -> Operation:
        after = (step for name in op.after for step in replacements.get(name, [name]))
        return replace(op, after=tuple(dict.fromkeys(after)))

    return with_each_step(whole, relinked)


def _with_retired(new: Problem, old: Problem, now: int) -> Problem:
    """Retired machines and workers get no new work: no new step lists the machine, and the worker's shifts end now."""
    machines = {machine.id for machine in new.machines}
    workers = {worker.id for worker in new.workers}
    listed = {task.id for machine in new.machines for task in machine.maintenance}
    retired_machines = [
        replace(machine, maintenance=tuple(task for task in machine.maintenance if task.id not in listed))
        for machine in old.machines
        if machine.id not in machines
    ]
    retired_workers = [
        replace(worker, shifts=tuple(within(merged(worker.shifts), 0, now)))
        for worker in old.workers
        if worker.id not in workers
    ]
    return replace(new, machines=(*new.machines, *retired_machines), workers=(*new.workers, *retired_workers))


def _without_unknown_names(problem: Problem) -> Problem:
    """An old step may name a lot, a tool or a material that is gone."""
    steps = {op.id for _, op in problem.operations()}
    tools = {tool.id for tool in problem.tools}
    materials = {material.id for material in problem.materials}
    spelt = Names("material", materials).find  # New tables may write one in other letter case.

    def with_known_names(_: Job, op: Operation) -> Operation:
        if steps.issuperset(linked_to(op)) and tools.issuperset(op.tools) and materials.issuperset(op.materials):
            return op
        return replace(
            linked_within(op, steps),
            tools=tuple(name for name in op.tools if name in tools),
            materials={known: amount for name, amount in op.materials.items() if (known := spelt(name))},
        )

    return with_each_step(problem, with_known_names)
