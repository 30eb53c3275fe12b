"""Checks that the order of a recipe's rows says just one thing about the order of its steps.

These checks are for tables that come from a user's files. The tables that are stored with a plan have been accepted.
"""

import re
from collections import defaultdict
from itertools import pairwise

from orchestrator.inputs.tables.cells import folded, quoted
from orchestrator.inputs.tables.findings import Findings
from orchestrator.inputs.tables.model import PlantTables, RecipeRow
from orchestrator.inputs.tables.names import Names
from orchestrator.inputs.tables.placeholders import is_placeholder

_NUMBERED = re.compile(r"(\D*)(\d{1,9}(?:\.\d{1,9})*)(?!\d|(?:st|nd|rd|th)\b)")


def check_step_order(tables: PlantTables, findings: Findings) -> None:
    """Report steps that come twice, and numbered steps whose rows are out of order."""
    ordered = Names("product", (order.product for order in tables.orders))
    by_product = defaultdict(list)
    for row in tables.recipes:
        if row.product and row.step:
            by_product[ordered.find(row.product) or row.product].append(row)
    for rows in by_product.values():
        _check_repeats(rows, tables, findings)
        _check_numbers(rows, tables, findings)


def _check_repeats(rows: list[RecipeRow], tables: PlantTables, findings: Findings) -> None:
    """Report a step that comes again below other steps. It could be another machine for it, or a second step."""
    first: dict[str, RecipeRow] = {}
    after: dict[str, set[str]] = {}
    repeats = []
    above = ""
    for row in rows:
        step = folded(row.step)
        if step not in first:
            first[step] = row
            after[step] = {above} - {""} if row.after is None else set(map(folded, row.after))
        elif is_placeholder(step) and not step.isdecimal():
            cause = f"{quoted(row.step)} is no name, and row {first[step].row} has it too; give each step its own"
            findings.mistake(tables.spot(row, "step"), cause)
        elif step != above and (row.after is None or set(map(folded, row.after)) != after[step]):
            repeats.append(row)
        above = step
    linked = {folded(row.step) for row in rows if row.after is not None}
    if linked.issuperset(list(first)[1:]):
        repeats = [row for row in repeats if row.after is not None and first[folded(row.step)].after is None]
    if repeats and _lists_each_line(rows, list(first)):
        cause = f"the steps of {quoted(rows[0].product)} begin again, and are read as other machines for the same steps"
        findings.warn(tables.spot(repeats[0], "step"), f"{cause}; steps that are done twice need two names")
        return
    for row in repeats:
        other = first[folded(row.step)]
        # A machine that comes twice is reported when the step is put together.
        if set(map(folded, row.machines)).isdisjoint(map(folded, other.machines)):
            cause = f"{quoted(row.step)} is in row {other.row} already, with other steps between"
            advice = f"for another machine, move this row below row {other.row}; a second step needs its own name"
            findings.mistake(tables.spot(row, "step"), f"{cause}; {advice}")


def _lists_each_line(rows: list[RecipeRow], steps: list[str]) -> bool:
    """Whether the rows give the whole recipe several times over, as for one line after another."""
    return [folded(row.step) for row in rows] == steps * (len(rows) // len(steps))


def _check_numbers(rows: list[RecipeRow], tables: PlantTables, findings: Findings) -> None:
    """Warn where all steps are numbered, and one follows a higher number only because its row does."""
    first: dict[str, RecipeRow] = {}
    for row in rows:
        first.setdefault(folded(row.step), row)
    found = [match for step in first if (match := _NUMBERED.match(step))]
    if len(found) < len(first) or len({match[1] for match in found}) > 1:
        return
    linked = {folded(row.step) for row in rows if row.after is not None}
    for earlier, later in pairwise(found):
        if later.string not in linked and _number(later) < _number(earlier):
            row = first[later.string]
            cause = f"{quoted(row.step)} runs after {quoted(first[earlier.string].step)}, as its row is below that one"
            findings.warn(tables.spot(row, "step"), f"{cause}; sort the rows, or fill in 'after'")


def _number(step: re.Match[str]) -> list[int]:
    return [int(part) for part in step[2].split(".")]
