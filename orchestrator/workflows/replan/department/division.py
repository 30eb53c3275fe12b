"""Divides the open steps between the department that is replanned and the others."""

from collections.abc import Mapping
from typing import NamedTuple

from orchestrator.inputs.tables.cells import quoted
from orchestrator.inputs.tables.names import Names
from solvers.error_collector import listing
from solvers.errors import InputError
from solvers.model.precedence import linked_to
from solvers.model.problem import Operation, Problem
from solvers.model.same_machine import on_common_machines
from solvers.model.schedule import Placement


class Division(NamedTuple):
    """The open steps of a replan of one department.

    Attributes:
        machines: The department's machines.
        own: The department's steps.
        fixed: The steps of the others' plans, and the new steps of theirs that those must wait for.
        added: The other new steps outside the department. They go behind the fixed work.
    """

    machines: frozenset[str]
    own: frozenset[str]
    fixed: frozenset[str]
    added: frozenset[str]


def department_named(problem: Problem, written: str) -> str:
    """The plant's spelling of a department. Raises InputError if it has no such department."""
    names = Names("department", problem.departments())
    if (department := names.find(written.strip())) is None:
        hint = names.hint(written.strip()) if not set(written) & set(",;/+") else ""
        known = f"; the plant has {listing(problem.departments(), 12)}"
        raise InputError(f"--only: unknown department {quoted(written)}{hint or known}")
    return department


def divided(problem: Problem, planned: Mapping[str, Placement], department: str) -> Division:
    """A step belongs to the department of its planned machine. A new one is the department's if it can run there."""
    assert problem.history is not None
    machines = frozenset(machine.id for machine in problem.machines if machine.department == department)
    past = {run.id for run in problem.history.operations}
    steps = {op.id: op for _, op in on_common_machines(problem).operations() if op.id not in past}

    def is_own(op: Operation) -> bool:
        options = list(op.times) if op.pinned_machine is None else [op.pinned_machine]
        run = planned.get(op.id)
        return run.machine in machines if run and run.machine in options else not machines.isdisjoint(options)

    own = frozenset(name for name, op in steps.items() if is_own(op))
    needed = [name for name in steps if name in planned and name not in own]
    seen = set(needed)
    for name in needed:
        earlier = [step for step in linked_to(steps[name]) if step in steps and step not in seen]
        seen.update(earlier)
        needed += earlier
    fixed = frozenset(seen - own)
    return Division(machines, own, fixed, frozenset(steps.keys() - own - fixed))
