"""The machine records that time the steps with no machine. Each belongs to one order, and comes and goes with it."""

from collections.abc import Collection
from itertools import count

from msgspec.structs import replace

from solvers.model.problem import Job, Problem
from solvers.preprocessing.postponed import take_in


def with_own_records(problem: Problem, copies: Collection[str]) -> Problem:
    """The problem in which these jobs, which are copies of others, no longer queue at their originals' records."""
    if not any(machine.stands_for is not None for machine in problem.machines):
        return problem
    machines = {machine.id: machine for machine in problem.machines}

    def apart(job: Job) -> Job:
        own: dict[str, str] = {}
        for op in job.operations:
            for name in op.times:
                if machines[name].stands_for is not None and name not in own:
                    own[name] = _free_name(op.id, machines)
                    machines[own[name]] = replace(machines[name], id=own[name])
        steps = (
            replace(
                op,
                times={own.get(name, name): minutes for name, minutes in op.times.items()},
                pinned_machine=own.get(op.pinned_machine or "", op.pinned_machine),
            )
            for op in job.operations
        )
        return replace(job, operations=tuple(steps))

    jobs = tuple(apart(job) if job.id in copies else job for job in problem.jobs)
    return replace(problem, machines=tuple(machines.values()), jobs=jobs)


def without_unused_records(problem: Problem) -> Problem:
    """The problem without the records of orders that it no longer has. A postponed order keeps its own."""
    records = {machine.id for machine in problem.machines if machine.stands_for is not None}
    if not records:
        return problem
    unused = records.difference(name for _, op in take_in(problem).operations() for name in op.times)
    return replace(problem, machines=tuple(machine for machine in problem.machines if machine.id not in unused))


def _free_name(wanted: str, taken: Collection[str]) -> str:
    names = (f"{wanted} ({number})" if number > 1 else wanted for number in count(1))
    return next(name for name in names if name not in taken)
