"""Tells a row of totals from a row of data."""

import re
from contextlib import suppress
from functools import cached_property
from math import isclose

from orchestrator.inputs.tables.cells import Cell, CellError, Line, Notation, bare, text_of
from orchestrator.inputs.tables.headers import Layout

_LABEL = re.compile(
    r"(?:grand|sub|sous|gesamt|zwischen|end)?(?:total[se]?|sum|summe|somme|somma|suma|soma|gesamt|ergebnis)"
    r"(?:général|generale?|geral|complessivo)?"
)
_STARS = re.compile(r"\*+(?: .*)?")  # SAP marks a sum with a star for each level.


class Totals:
    """The tests for a row of totals among a table's lines, which are all of one width."""

    def __init__(self, lines: list[Line], layout: Layout) -> None:
        self.lines = lines
        self.layout = layout
        forms = {index: column.kind.form for index, column in layout.columns.items()}
        self.names = [index for index, form in forms.items() if form in ("text", "list")]
        self.amounts = [index for index, form in forms.items() if form in ("number", "duration")]
        self.required = [index for index, column in layout.columns.items() if column.required]
        # A name that no other table lists would be taken for a new order or material.
        self.keys = [i for i in self.names if i in self.required and not layout.columns[i].refers][:1]
        self.with_star = [index for index, column in layout.columns.items() if column.takes_star]
        self.last_total = -1
        self.is_found = [False] * len(lines)

    def is_total(self, at: int) -> bool:
        """Whether the line with this index is one. The lines are asked for in order."""
        cells = self.lines[at][1]
        if any(cells[index] == "*" for index in self.with_star):
            return False
        if "" in map(cells.__getitem__, self.required):
            found = self._is_starred(cells) or self._is_labelled(cells) or self._is_bare_sum(at)
        else:
            found = any(self._has_label_for_key(at, index) for index in self.keys)
        if found:
            self.last_total = at
            self.is_found[at] = True
        return found

    def _has_label_for_key(self, at: int, index: int) -> bool:
        key = text_of(self.lines[at][1][index])
        if key.strip("*"):
            return _is_label(key) and self._adds_up(at)
        return self.layout.columns[index].unique or self._adds_up(at)  # Elsewhere a star may be meant as 'any'.

    def _is_starred(self, cells: list[Cell]) -> bool:
        first, *others = (index for index, cell in enumerate(cells) if cell != "")
        has_id = any(self.layout.columns[index].unique for index in others if index in self.names)
        return bool(_STARS.fullmatch(text_of(cells[first]))) and not has_id

    def _is_labelled(self, cells: list[Cell]) -> bool:
        """Whether it says 'Total' or 'A Total', and names nothing else but the group that it adds up."""
        labels = [index for index, cell in enumerate(cells) if self._is_group_label(index, text_of(cell))]
        names = [index for index in self.names if cells[index] != "" and index not in labels]
        return bool(labels) and not names

    def _is_group_label(self, index: int, text: str) -> bool:
        first, _, tail = text.partition(" ")
        head, _, last = text.rpartition(" ")
        return (
            _is_label(text)
            or (_is_label(first) and tail in self._values[index])
            or (_is_label(last) and head in self._values[index])
        )

    def _is_bare_sum(self, at: int) -> bool:
        """Whether it has a sum and no label, as in SAP's exports to a workbook. It may name its group."""
        cells = self.lines[at][1]
        filled = [index for index in self.layout.columns if cells[index] != "" and index not in self.amounts]
        # One row above with the same amount proves little, if this one names a product.
        is_group = at - self.last_total > 2 and not set(filled).intersection(self.keys)
        repeats_group = is_group and all(cells[index] == self.lines[at - 1][1][index] for index in filled)
        return (not filled or repeats_group) and self._adds_up(at)

    def _adds_up(self, at: int) -> bool:
        """Whether an amount is the sum of all rows above, or of those since the last total."""
        for amounts, sums in self._amounts:
            for index in range(len(sums) - 1, at):
                sums.append(sums[-1] + (0 if self.is_found[index] else amounts[index]))
            above = sums[at], sums[at] - sums[self.last_total + 1]
            if amounts[at] and any(isclose(amounts[at], one, rel_tol=1e-9) for one in above):
                return True
        return False

    @cached_property
    def _values(self) -> list[set[str]]:
        return [set(map(text_of, column)) for column in zip(*(cells for _, cells in self.lines), strict=True)]

    @cached_property
    def _amounts(self) -> list[tuple[list[float], list[float]]]:
        """For each column of amounts and each decimal mark: its values, and the sum above each row so far."""
        return [
            ([self._amount(cells[index], index, mark) for _, cells in self.lines], [0.0])
            for index in self.amounts
            for mark in ".,"
        ]

    def _amount(self, cell: Cell, index: int, decimal: str) -> float:
        with suppress(CellError):
            return float(self.layout.columns[index].kind.parse(cell, Notation(decimal))) if cell != "" else 0
        return 0


def _is_label(text: str) -> bool:
    return bool(_LABEL.fullmatch(bare(text)))
