"""The machines that a cell means, where it may name machines, departments, or `*` for all."""

from collections.abc import Iterable

from orchestrator.inputs.tables.cleaning_model import ANY
from orchestrator.inputs.tables.model import PlantTables

BY_ANY, BY_DEPARTMENT, BY_NAME = range(3)


def machines_meant(tables: PlantTables, names: Iterable[str]) -> dict[str, int]:
    """Each machine that the names mean, with the most specific way in which they do."""
    named = set(names)
    meant = {}
    for row in tables.machines:
        if row.machine in named:
            meant[row.machine] = BY_NAME
        elif row.department in named:
            meant[row.machine] = BY_DEPARTMENT
        elif ANY in named:
            meant[row.machine] = BY_ANY
    return meant
