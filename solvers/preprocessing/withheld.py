"""Leaves out the open steps of jobs that are scrapped, cancelled, on hold or must wait. What has run stays."""

from collections.abc import Collection, Mapping

from msgspec.structs import replace

from solvers.model.precedence import linked_to
from solvers.model.problem import Clean, History, Job, Problem
from solvers.model.schedule import Placement
from solvers.preprocessing.parts import next_part, with_lags_from_parts, with_part
from solvers.preprocessing.postponed import Needs, postpone_steps, without_steps


def withheld(problem: Problem) -> Problem:
    """The problem as its jobs' statuses have it. It is the problem itself if nothing is left to do for that.

    Dropped jobs go to `dropped`. Jobs on a hold with no end are postponed, as is all that needs either kind.
    """
    if not any(job.status for job in problem.jobs):
        return problem
    problem = _waiting_for_held_lots(problem)
    fixed = _fixed(problem)
    stopped = {op.id: job for job in problem.jobs if job.is_stopped for op in job.operations}
    reasons = {}
    for job in problem.jobs:
        open_steps = [op for op in job.operations if op.id not in fixed]
        lots = [stopped[name] for op in job.operations for name in linked_to(op) if name in stopped]
        # What has been taken from a held lot goes on, but nothing is built on a dropped one.
        awaited = {name for op in open_steps for name in linked_to(op)}
        lots = [lot for lot in lots if lot.is_dropped or any(op.id in awaited for op in lot.operations)]
        if open_steps and job.is_stopped:
            reasons[job.id] = f"it is {job.status}"
        elif open_steps and lots:
            reasons[job.id] = f"needs {lots[0].id}, which is {lots[0].status}"
    return _with_dropped(postpone_rest(problem, reasons))


def postpone_rest(problem: Problem, reasons: Mapping[str, str]) -> Problem:
    """Postpone the open steps of these jobs (id: reason), and those of all jobs that wait for them."""
    if not reasons:
        return problem
    needs = Needs(problem, _fixed(problem))
    why = dict(reasons)
    for name in needs.with_takers(reasons):
        if name not in why:
            why[name] = f"needs {next(lot for lot in needs.inputs[name] if lot in why)}, which is postponed"
    problem = _without_setups_for(problem, why)
    fixed = _fixed(problem)
    return postpone_steps(problem, {op.id for job, op in problem.operations() if job.id in why} - fixed, why)


def without_dropped_steps(problem: Problem) -> Problem:
    """The problem without the open steps of its dropped jobs. What needs those stays."""
    return without_steps(problem, {op.id for job, op in problem.operations() if job.is_dropped} - _fixed(problem))


def _fixed(problem: Problem) -> set[str]:
    return {run.id for run in problem.history.operations} if problem.history else set()


def _waiting_for_held_lots(problem: Problem) -> Problem:
    """A job that has yet to take what a held lot has made waits for the end of that hold."""
    fixed = _fixed(problem)
    held = (job for job in problem.jobs if job.status == "on hold")
    ends = {op.id: job.held_until for job in held for op in job.operations if job.held_until and op.id in fixed}

    def waiting(job: Job) -> Job:
        awaited = (name for op in job.operations if op.id not in fixed for name in linked_to(op))
        until = max((ends.get(name, 0) for name in awaited), default=0)
        return replace(job, held_until=until) if until > (job.held_until or 0) and not job.is_stopped else job

    jobs = tuple(map(waiting, problem.jobs))
    return problem if jobs == problem.jobs else replace(problem, jobs=jobs)


def _with_dropped(problem: Problem) -> Problem:
    """Each dropped job is in `dropped`, and no longer in `postponed`. What has run of it has no dates."""
    known = {job.id for job in problem.dropped}
    whole = {job.id: job for job in (*problem.jobs, *(entry.job for entry in problem.postponed)) if job.is_dropped}
    if known.issuperset(whole):
        return problem
    return replace(
        problem,
        jobs=tuple(replace(job, due=None, deadline=None) if job.is_dropped else job for job in problem.jobs),
        postponed=tuple(entry for entry in problem.postponed if not entry.job.is_dropped),
        dropped=(*problem.dropped, *(job for name, job in whole.items() if name not in known)),
    )


def _without_setups_for(problem: Problem, names: Collection[str]) -> Problem:
    """The problem in which no machine is kept for a step of these jobs.

    A clean that has begun stays. So does a run that was broken off, as its product is in the machine.
    """
    history = problem.history or History(0)
    owners = {op.id: (job, op) for job, op in problem.operations() if job.id in names}
    if not any(begun.id in owners for begun in history.setups):
        return problem
    jobs = {job.id: job for job in problem.jobs}
    runs = list(history.operations)
    cleans = list(history.cleans)
    for begun in (begun for begun in history.setups if begun.id in owners):
        job, op = owners[begun.id]
        if begun.ran:
            name = next_part(job, op.id)
            part = Placement(
                id=name, machine=begun.machine, setup=begun.setup, segments=begun.ran, reclean=begun.reclean
            )
            jobs[job.id] = with_part(jobs[job.id], op.id, part, 0)
            runs.append(part)
        elif begun.setup.segments and begun.setup.segments[0].start < history.now:
            cleans.append(Clean(begun.machine, begun.setup, job.family_of(op), begun.reclean))
    setups = tuple(begun for begun in history.setups if begun.id not in owners)
    history = replace(history, operations=tuple(runs), setups=setups, cleans=tuple(cleans))
    return with_lags_from_parts(replace(problem, jobs=tuple(jobs.values()), history=history))
