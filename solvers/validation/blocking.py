"""Blocking: steps that machines with no buffer could never serve."""

from collections import defaultdict
from collections.abc import Iterator

from solvers.error_collector import listing
from solvers.model.problem import Problem
from solvers.validation.infeasibility import Infeasibility


def infeasibilities(problem: Problem) -> Iterator[Infeasibility]:
    """The steps that need more lots than their machines can hold, and lots that block their own next steps."""
    # A machine that takes loads may hold any number of lots, and run their next steps together.
    if not (
        no_buffer := {machine.id for machine in problem.machines if machine.no_buffer and machine.capacity is None}
    ):
        return
    confined = {op.id: frozenset(op.times) for _, op in problem.operations() if no_buffer.issuperset(op.times)}
    takers = defaultdict(list)
    for _, op in problem.operations():
        inputs = [name for name in dict.fromkeys(op.after) if name in confined]
        for machines in dict.fromkeys(confined[name] for name in inputs):
            if len(names := [name for name in inputs if confined[name] <= machines]) > len(machines):
                cause = f"{op.id!r} needs {len(names)} lots at once ({listing(names)}) from {listing(sorted(machines))}"
                yield Infeasibility("no_buffer", min(machines), f"{cause}, but a machine with no buffer holds only one")
        for name in inputs:
            if len(op.times) == 1 and confined[name] == op.times.keys():
                takers[name].append(op.id)
    for name, later in takers.items():
        if len(later) > 1:
            (machine,) = confined[name]
            cause = f"{name!r} blocks {machine!r} until {listing(later)} have started, but each needs that machine"
            yield Infeasibility("no_buffer", machine, cause)
