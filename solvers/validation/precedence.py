"""Precedence: releases and waits are in range, and the `after` links have no cycle."""

from solvers.model import limits
from solvers.model.precedence import cycles, predecessors
from solvers.model.problem import Operation
from solvers.validation.field_checks import FieldChecks, place_of

_LONGEST_CYCLE_SHOWN = 30


def check_operation(checks: FieldChecks, place: str, operation: Operation) -> None:
    """Check an operation's release and least wait."""
    checks.in_range(place, "release", operation.release, -limits.MAX_MINUTES)
    checks.in_range(place, "min_wait", operation.min_wait)


def check_cycles(checks: FieldChecks) -> None:
    """Check that no operation comes after itself, through any chain of links."""
    listed: set[str] = set()
    for _, operation in checks.problem.operations():
        if not listed.issuperset(operation.after):
            break
        listed.add(operation.id)
    else:
        return  # each comes after earlier ones only
    for cycle in cycles(predecessors(checks.problem)):
        names = [checks.ids["operation"][number] for number in cycle]
        shown = [repr(name) for name in names[:_LONGEST_CYCLE_SHOWN]]
        if len(names) > len(shown):
            shown.append(f"{len(names) - len(shown):,} more")
        path = " after ".join([*shown, shown[0]])
        checks.mistakes.add(place_of("operation", names[0]), f"'after' runs in a circle: {path}")
