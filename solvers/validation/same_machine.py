"""Same machine: the other operation exists, and each group of steps has a machine that all of them can use."""

from collections.abc import Iterator

from solvers.error_collector import listing
from solvers.model.calendars import EmptyPlant
from solvers.model.problem import Operation, Problem
from solvers.model.same_machine import common_machines, same_machine_groups
from solvers.validation.field_checks import FieldChecks
from solvers.validation.infeasibility import Infeasibility
from solvers.validation.loads import too_large


def check_operation(checks: FieldChecks, place: str, operation: Operation) -> None:
    """Check the operation whose machine this one shares."""
    if operation.same_machine_as == operation.id:
        checks.mistakes.add(place, "same_machine_as names the operation itself")
    elif operation.same_machine_as is not None:
        checks.is_known(f"{place}, same_machine_as", "operation", operation.same_machine_as)


def infeasibilities(problem: Problem, plant: EmptyPlant) -> Iterator[Infeasibility]:
    """The groups that have no machine in common, or none that is large enough for each of their steps."""
    if not (groups := same_machine_groups(problem)):
        return
    operations = {op.id: op for _, op in problem.operations()}
    for names in groups:
        group = [operations[name] for name in names]
        common = [plant.machines[name] for name in sorted(common_machines(group))]
        if not common:
            options = listing(f"{op.id!r} on {' or '.join(map(repr, op.times))}" for op in group)
            cause = f"they have none in common: {options}"
        elif all(any(too_large(op, machine) for op in group) for machine in common):
            cause = f"the largest of them fits none that they have in common: {listing(repr(m.id) for m in common)}"
        else:
            continue
        subject = next(op for op in reversed(group) if op.same_machine_as is not None)
        need = f"{listing(map(repr, names))} must run on one machine"
        yield Infeasibility("same_machine_as", subject.id, f"{need}, but {cause}", subject.same_machine_as)
