"""Turns the tools table, and the rows of downtime that name a tool, into the problem's tools."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from orchestrator.clock import Clock
from orchestrator.inputs.tables.cells import quoted
from orchestrator.inputs.tables.findings import Findings
from orchestrator.inputs.tables.model import PlantTables
from solvers.model.limits import MAX_MINUTES
from solvers.model.problem import Tool, ToolDowntime


def tools_of(tables: PlantTables, clock: Clock, findings: Findings) -> tuple[Tool, ...]:
    """The problem's tools, each with its downtime."""
    copies = {row.tool: row.copies for row in tables.tools}
    known = {*copies, *tables.calendar_names(), *tables.worker_names()}
    known.update(name for row in tables.machines for name in (row.machine, row.department))
    counted = copies | {row.worker: row.head_count for row in tables.workers if row.head_count is not None}
    downtime = defaultdict(list)
    for row in tables.downtime:
        # A breakdown from an earlier replan has no row, and the tool may have fewer copies by now.
        if row.row and (cause := wrong_copies(filter(known.__contains__, row.resources), row.copies, counted)):
            findings.mistake(tables.spot(row, "copies"), cause)
        start = max(0, clock.minute(row.start))
        end = min(MAX_MINUTES, clock.minute(row.end))
        for name in row.resources:
            if name in copies and start < end:
                downtime[name].append(ToolDowntime(start, end, row.copies and min(row.copies, copies[name])))
    return tuple(Tool(name, count, tuple(downtime[name])) for name, count in copies.items())


def wrong_copies(resources: Iterable[str], away: int | None, copies: Mapping[str, int]) -> str | None:
    """Why a row of downtime cannot have so many copies away. `copies` has those of each tool."""
    if away is None:
        return None
    for name in resources:
        if name not in copies:
            return f"counts the copies of a tool, and {quoted(name)} is none; give that a row with this cell empty"
        if away > copies[name]:
            return f"is more than the {copies[name]:,} that there {'is' if copies[name] == 1 else 'are'} of {name!r}"
    return None
