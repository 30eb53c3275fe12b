"""Tools: the number of copies, their downtime, and the tools that an operation holds."""

from collections import Counter

from solvers.model import limits
from solvers.model.problem import Operation, Tool
from solvers.validation.calendars import check_intervals
from solvers.validation.field_checks import FieldChecks, place_of


def check_tool(checks: FieldChecks, tool: Tool) -> None:
    """Check a tool's number of copies, and its downtime."""
    place = place_of("tool", tool.id)
    checks.in_range(place, "copies", tool.copies, 1, limits.MAX_COPIES)
    check_intervals(checks, place, "downtime", tuple((down.start, down.end) for down in tool.downtime))
    for index, down in enumerate(tool.downtime):
        checks.in_range(place, f"downtime[{index}].copies", down.copies, 1, max(1, tool.copies))


def check_operation(checks: FieldChecks, place: str, operation: Operation) -> None:
    """Check that an operation lists no tool twice."""
    if len(set(operation.tools)) < len(operation.tools):
        for tool, count in Counter(operation.tools).items():
            if count > 1:
                checks.mistakes.add(place, f"tool {tool!r} is listed {count} times; an operation holds one copy")
