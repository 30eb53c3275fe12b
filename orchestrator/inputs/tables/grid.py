"""A worksheet's cells with its merged ranges, as each kind of workbook gives them."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from orchestrator.inputs.tables.cells import Cell, Sheet
from orchestrator.inputs.tables.sheet_size import Position, require_compact

Merge = tuple[Position, Position]  # the top left cell and the bottom right one


@dataclass
class Grid:
    """The rows of a worksheet. A merged range has its value in its top left cell alone."""

    rows: list[list[Cell]]
    merges: Iterable[Merge] = ()

    def sheet(self, place: str) -> Sheet:
        """The sheet in which a cell merged downwards, such as a product beside its steps, holds for each row."""
        across = []
        for (top, left), (bottom, right) in self.merges:
            if top >= len(self.rows) or left >= len(self.rows[top]) or self.rows[top][left] == "":
                continue
            if right > left:
                across.append((top, left, right))
            for row in self.rows[top + 1 : bottom + 1]:
                if left < len(row) and row.count("") < len(row):
                    row[left] = self.rows[top][left]
        return Sheet(place, self.rows, merged_across=tuple(across))


@dataclass
class SparseGrid:
    """The filled cells of a worksheet that is read cell by cell."""

    cells: dict[Position, Cell] = field(default_factory=dict)
    merges: list[Merge] = field(default_factory=list)
    hidden: bool = False

    def put(self, at: Position, cell: Cell, height: int = 1, width: int = 1) -> None:
        """Add a cell, which may be merged over several rows and columns."""
        if cell != "":
            self.cells[at] = cell
            if height > 1 or width > 1:
                self.merges.append((at, (at[0] + height - 1, at[1] + width - 1)))

    def laid_out(self, name: str) -> Grid:
        """The cells in rows of one width."""
        if not self.cells:
            return Grid([])
        lowest = max(self.cells)
        rightmost = max(self.cells, key=lambda at: at[1])
        require_compact(name, lowest, rightmost, len(self.cells))
        rows: list[list[Cell]] = [[""] * (rightmost[1] + 1) for _ in range(lowest[0] + 1)]
        for (row, column), cell in self.cells.items():
            rows[row][column] = cell
        return Grid(rows, self.merges)
