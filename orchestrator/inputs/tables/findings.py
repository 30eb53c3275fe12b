"""Gathers the mistakes and warnings of plant tables, each with its sheet, row and column."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from solvers.errors import InputError

MOST_IN_A_COLUMN = 100


class Spot(NamedTuple):
    """A place in the user's tables. With no row or no column, it is the whole column, row or sheet."""

    sheet: str
    row: int = 0
    column: str = ""


@dataclass
class _Finding:
    spot: Spot
    cause: str
    repeats: int = 0

    def __str__(self) -> str:
        sheet, row, column = self.spot
        place = sheet
        if row:
            place += f", row {row}"
        if column:
            place += f", column {column}"
        more = f" (also in {self.repeats:,} more {'row' if self.repeats == 1 else 'rows'})" if self.repeats else ""
        return f"{place}: {self.cause}{more}"


class _Log:
    """A list of findings in which repeats are counted, and each column has a limit.

    So one fault in 30,000 rows does not bury the others.
    """

    def __init__(self) -> None:
        self.found: dict[tuple[str, str, str], _Finding] = {}
        self.in_column: Counter[tuple[str, str]] = Counter()

    def add(self, spot: Spot, cause: str, kind: str | None) -> None:
        key = spot.sheet, spot.column, kind or cause
        if key in self.found:
            if spot.row != self.found[key].spot.row:
                self.found[key].repeats += 1
            return
        self.in_column[spot.sheet, spot.column] += 1
        if self.in_column[spot.sheet, spot.column] <= MOST_IN_A_COLUMN:
            self.found[key] = _Finding(spot, cause)

    def lines(self) -> list[str]:
        sheets = list(dict.fromkeys(sheet for sheet, _ in self.in_column))
        listed = sorted(self.found.values(), key=lambda one: (sheets.index(one.spot.sheet), one.spot.row))
        left_out = [
            _Finding(Spot(sheet, 0, column), f"and {count - MOST_IN_A_COLUMN:,} more")
            for (sheet, column), count in self.in_column.items()
            if count > MOST_IN_A_COLUMN
        ]
        return [str(finding) for finding in listed + left_out]


class Findings:
    """The mistakes and warnings found so far. Those of one `kind` in one column are shown once, with a count."""

    def __init__(self) -> None:
        self._mistakes = _Log()
        self._warnings = _Log()
        self._faulty: set[Spot] = set()
        self.unread: set[str] = set()  # Tables that could not be read. Names that refer to them are not checked.
        self.headers: dict[tuple[str, str], str] = {}  # The user's own header for a sheet's column.

    def mistake(self, spot: Spot, cause: str, kind: str | None = None) -> None:
        """Note a mistake, unless its cell has one already: a second would follow from the first."""
        if not (spot.row and spot.column and spot in self._faulty):
            self.another_mistake(spot, cause, kind)

    def another_mistake(self, spot: Spot, cause: str, kind: str | None = None) -> None:
        """Note a mistake even if its cell has one already, as each name in a list may be wrong."""
        self._faulty.add(spot)
        self._mistakes.add(self._as_headed(spot), cause, kind)

    def warn(self, spot: Spot, cause: str, kind: str | None = None) -> None:
        """Note something that is accepted, but may not be what the user meant."""
        self._warnings.add(self._as_headed(spot), cause, kind)

    def has_room(self, spot: Spot) -> bool:
        """Whether a further mistake would be shown, and so is worth a suggestion."""
        return self._mistakes.in_column.get((spot.sheet, self._as_headed(spot).column), 0) < MOST_IN_A_COLUMN

    @property
    def warnings(self) -> tuple[str, ...]:
        """The warnings as lines of text, by sheet and row."""
        return tuple(self._warnings.lines())

    def raise_if_any(self) -> None:
        """Raise InputError with all the mistakes, if there are any."""
        if self._faulty:
            raise InputError(*self._mistakes.lines())

    def _as_headed(self, spot: Spot) -> Spot:
        return spot._replace(column=self.headers.get((spot.sheet, spot.column), spot.column))
