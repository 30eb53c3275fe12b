"""Tools: the number of copies, and the tools that an operation holds."""

from collections import Counter

from solvers.model import limits
from solvers.model.problem import Operation, Tool
from solvers.validation.field_checks import FieldChecks, place_of


def check_tool(checks: FieldChecks, tool: Tool) -> None:
    """Check a tool's number of copies."""
    checks.in_range(place_of("tool", tool.id), "copies", tool.copies, 1, limits.MAX_COPIES)


def check_operation(checks: FieldChecks, place: str, operation: Operation) -> None:
    """Check that an operation lists no tool twice."""
    if len(set(operation.tools)) < len(operation.tools):
        for tool, count in Counter(operation.tools).items():
            if count > 1:
                checks.mistakes.add(place, f"tool {tool!r} is listed {count} times; an operation holds one copy")
