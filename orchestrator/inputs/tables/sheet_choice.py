"""Chooses the sheet to read from a workbook that was given for one table."""

from collections.abc import Sequence

from orchestrator.inputs.tables.cells import Sheet
from orchestrator.inputs.tables.findings import Findings, Spot
from orchestrator.inputs.tables.headers import Headers
from orchestrator.inputs.tables.workbook import Workbook
from solvers.error_collector import listing
from solvers.errors import InputError


def chosen_sheet(book: Workbook, headers: Headers, named: Sequence[str], findings: Findings) -> Sheet:
    """The sheet with the table. `named` are those that have its name. The user is told of the sheets left out."""
    sheets: dict[str, Sheet] = {}

    def sheet(name: str) -> Sheet:
        if name not in sheets:
            sheets[name] = book.sheet(name)
        return sheets[name]

    def is_filled(name: str) -> bool:
        try:
            return not sheet(name).is_empty
        except InputError:  # too large, or damaged
            return True

    def holding_table(names: list[str]) -> list[str]:
        by_name = [name for name in names if name in named]
        return by_name or [name for name in names if headers.is_in(sheet(name))]

    visible = [name for name in book.names if name not in book.hidden]
    fitting = holding_table(visible)
    if not fitting:
        filled = list(filter(is_filled, visible))
        hidden = [name for name in book.names if name in book.hidden]
        # A visible sheet whose headers are not known is still more likely meant than a hidden one.
        fitting = filled or holding_table(hidden) or book.names[:1]
    if len(fitting) != 1:
        choice = listing(map(repr, fitting))
        raise InputError(f"cannot tell which sheet to read ({choice}); name the right one {headers.table!r}")
    (chosen,) = fitting
    result = sheet(chosen)
    if others := [book.described(name) for name in book.names if name != chosen and is_filled(name)]:
        cause = f"only the sheet {book.described(chosen)} is read, and not {listing(others, 30)}"
        findings.warn(Spot(book.place), cause)
    elif chosen in book.hidden:
        findings.warn(Spot(result.place), "is hidden, but is read")
    return result
