"""Operations that must share a machine. `same_machine_as` binds both ways, and along chains."""

from collections.abc import Iterable

from msgspec.structs import replace

from solvers.model.groups import connected
from solvers.model.problem import Operation, Problem


def same_machine_groups(problem: Problem) -> list[list[str]]:
    """The ids of the operations in each group of two or more that share a machine. Unknown names are left out."""
    pairs = [(op.id, op.same_machine_as) for _, op in problem.operations() if op.same_machine_as is not None]
    if not pairs:
        return []
    ids = dict.fromkeys(op.id for _, op in problem.operations())
    groups = connected(ids, ((own, other) for own, other in pairs if other in ids))
    return [group for group in groups if len(group) > 1]


def common_machines(group: Iterable[Operation]) -> set[str]:
    """The machines that every operation of a group may run on, given its pin."""
    return set.intersection(*(set(op.times) if op.pinned_machine is None else {op.pinned_machine} for op in group))


def on_common_machines(problem: Problem) -> Problem:
    """The problem in which each operation has only the machines that its whole group can use, if there are any."""
    groups = same_machine_groups(problem)
    if not groups:
        return problem
    ops = {op.id: op for _, op in problem.operations()}
    for group in groups:
        if common := common_machines(ops[name] for name in group):
            for name in group:
                times = {machine: minutes for machine, minutes in ops[name].times.items() if machine in common}
                ops[name] = replace(ops[name], times=times)
    jobs = (replace(job, operations=tuple(ops[op.id] for op in job.operations)) for job in problem.jobs)
    return replace(problem, jobs=tuple(jobs))
