"""The form with real lags of a problem in which steps of no minutes stand for start-to-start lags."""

from msgspec.structs import replace

from solvers.model.problem import Job, Lag, Operation, Problem


def with_real_lags(problem: Problem) -> Problem:
    """The same plant and orders without those steps, and without the machines that only they used."""
    jobs = tuple(map(_job_with_lags, problem.jobs))
    used = {name for job in jobs for op in job.operations for name in op.times}
    was_used = {name for _, op in problem.operations() for name in op.times}
    machines = tuple(machine for machine in problem.machines if machine.id in used or machine.id not in was_used)
    return replace(problem, jobs=jobs, machines=machines)


def _job_with_lags(job: Job) -> Job:
    """The job's first step marks the start of its second, if it takes no minutes and the second may not wait."""
    mark, *steps = job.operations
    marks_start = steps and steps[0].after == (mark.id,) and steps[0].max_wait == 0
    if mark.after or any(mark.times.values()) or not marks_start:
        return job
    first, *others = steps

    def lagged(op: Operation) -> Operation:
        if mark.id not in op.after:
            return op
        lag = Lag(first.id, "start", "start", op.min_wait, op.max_wait)
        if op.after == (mark.id,):
            return replace(op, after=(), min_wait=0, max_wait=None, lags=(lag,))
        return replace(op, after=tuple(name for name in op.after if name != mark.id), lags=(lag,))

    return replace(job, operations=(replace(first, after=(), max_wait=None), *map(lagged, others)))
