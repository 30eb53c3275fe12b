"""The recipes table with the corrected times, to put in the place of the plant's own."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from msgspec.structs import replace

from orchestrator.inputs.tables.cells import folded
from orchestrator.inputs.tables.model import PlantTables, RecipeRow
from orchestrator.inputs.tables.schema import columns_of
from orchestrator.inputs.tables.write import cell_of
from orchestrator.reports.table import Cell, ReportColumn, Table
from orchestrator.workflows.adherence.biases import Correction
from orchestrator.workflows.adherence.runs import RecipeKey


def proposed_recipes(tables: PlantTables | None, corrections: Sequence[Correction]) -> Table:
    """The whole recipes table with the corrections, or the corrected rows alone for a plan with no tables.

    Every row stays in its place, as a step follows the row above it.
    """
    if tables is None:
        rows = [_new_row(correction) for correction in corrections]
    else:
        factors = {
            correction.recipe._replace(step=folded(correction.recipe.step)): correction.factor
            for correction in corrections
        }
        rows = [new for row in tables.recipes for new in _corrected(row, factors)]
    schema = columns_of(RecipeRow)
    notes = list(dict.fromkeys(name for row in rows for name in row.notes))
    columns = [
        ReportColumn(column.header, "number" if column.kind.form in ("number", "duration") else "text")
        for column in schema
    ]
    cells = [
        [*(_plain(cell_of(getattr(row, column.field), column)) for column in schema), *map(row.notes.get, notes)]
        for row in rows
    ]
    return Table(RecipeRow.table, [*columns, *map(ReportColumn, notes)], cells, grouped_by=1)


def _new_row(correction: Correction) -> RecipeRow:
    product, step, machine = correction.recipe
    return RecipeRow(product, step, (machine,), correction.proposed)


def _corrected(row: RecipeRow, factors: dict[RecipeKey, float]) -> Iterator[RecipeRow]:
    """A row for several machines is split if they no longer take the same time."""
    if not row.machines:
        factor = factors.get(RecipeKey(row.product, folded(row.step), row.step))
        yield row if factor is None else _with_days(row, factor)
    machines: defaultdict[float | None, list[str]] = defaultdict(list)
    for machine in row.machines:
        machines[factors.get(RecipeKey(row.product, folded(row.step), machine))].append(machine)
    for factor, names in machines.items():
        new = replace(row, machines=tuple(names))
        if factor is not None:
            rate = float(f"{row.minutes_per_unit * factor:.3g}")
            new = replace(new, minutes=round(row.minutes * factor), minutes_per_unit=rate)
        yield new


def _with_days(row: RecipeRow, factor: float) -> RecipeRow:
    """A step with no machine, with its time scaled."""
    return replace(
        row,
        elapsed=row.elapsed and round(row.elapsed * factor),
        working_days=row.working_days and round(row.working_days * factor, 1),
    )


def _plain(cell: object) -> Cell:
    return cell if isinstance(cell, int | float) else str(cell) or None
