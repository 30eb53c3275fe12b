"""Plant tables while a scenario's changes are applied to them."""

from collections.abc import Callable, Iterable
from typing import Any

from msgspec.structs import replace

from orchestrator.inputs.tables.adopted import Adopted, HoursChange
from orchestrator.inputs.tables.build import clock_for
from orchestrator.inputs.tables.model import PlantTables
from orchestrator.workflows.scenarios.draft import Draft
from orchestrator.workflows.scenarios.values import Place
from solvers.model.problem import Problem


class TablesDraft(Draft):
    """The tables of a problem, open to change."""

    def __init__(self, base: Problem, tables: PlantTables, place: Place) -> None:
        super().__init__(base, place)
        self.tables = tables
        self.clock = clock_for(tables.settings)

    def departments(self) -> dict[str, str]:
        """The department of each machine."""
        return {row.machine: row.department for row in self.tables.machines}

    def with_hours(self) -> list[str]:
        """The names of the machines, the workers and the departments."""
        departments = self.departments()
        return [*departments, *self.tables.worker_names(), *departments.values()]

    def put(self, table: str, rows: Iterable[Any]) -> None:
        """Replaces the rows of a table."""
        self.tables = replace(self.tables, **{table: tuple(rows)})

    def add(self, table: str, *rows: Any) -> None:
        """Adds rows at the end of a table."""
        self.put(table, (*self.tables.rows(table), *rows))

    def edit(self, table: str, change: Callable[[Any], Any]) -> None:
        """Replaces each row of a table by what `change` makes of it."""
        self.put(table, map(change, self.tables.rows(table)))

    @property
    def hours(self) -> tuple[HoursChange, ...]:
        """The changes that scenarios have made to working hours."""
        return (self.tables.adopted or Adopted()).hours

    @hours.setter
    def hours(self, changes: tuple[HoursChange, ...]) -> None:
        self.tables = replace(self.tables, adopted=replace(self.tables.adopted or Adopted(), hours=changes))
