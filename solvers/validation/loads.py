"""Loads: capacities and sizes are in range, and each operation fits one of its machines."""

from collections.abc import Iterator

from solvers.error_collector import listing
from solvers.model import limits
from solvers.model.calendars import EmptyPlant
from solvers.model.problem import Machine, Operation, Problem
from solvers.validation.field_checks import FieldChecks
from solvers.validation.infeasibility import Infeasibility


def check_machine(checks: FieldChecks, place: str, machine: Machine) -> None:
    """Check a machine's capacity."""
    if machine.capacity is not None and not 0 < machine.capacity <= limits.MAX_QUANTITY:
        rule = f"expected more than 0, up to {limits.MAX_QUANTITY:,}"
        checks.mistakes.add(place, f"capacity is {machine.capacity:.12g}; {rule}")


def check_operation(checks: FieldChecks, place: str, operation: Operation) -> None:
    """Check an operation's size."""
    if not 0 <= operation.size <= limits.MAX_QUANTITY:
        checks.mistakes.add(place, f"size is {operation.size:.12g}; expected 0 to {limits.MAX_QUANTITY:,}")


def too_large(operation: Operation, machine: Machine) -> str | None:
    """Why the operation does not fit the machine even alone, if it does not."""
    if machine.capacity is None or operation.size <= machine.capacity:
        return None
    return f"its size is {operation.size:.12g}, but machine {machine.id!r} has a capacity of {machine.capacity:.12g}"


def infeasibilities(problem: Problem, plant: EmptyPlant, past: set[str]) -> Iterator[Infeasibility]:
    """The operations that are too large for all their machines. `past` is left out."""
    capacities = {name: machine.capacity for name, machine in plant.machines.items() if machine.capacity is not None}
    if not capacities:
        return
    for _, op in problem.operations():
        if op.id not in past and all(too_large(op, plant.machines[name]) for name in op.times):
            held = listing(f"{name!r} takes {capacities[name]:.12g}" for name in op.times)
            yield Infeasibility("size", op.id, f"{op.id!r} has a size of {op.size:.12g}, which fits no machine: {held}")
