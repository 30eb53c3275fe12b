"""Hold times: `max_wait` is in range, and leaves room for `min_wait`."""

from solvers.error_collector import shortened
from solvers.model import limits
from solvers.model.problem import Operation
from solvers.validation.field_checks import FieldChecks


def check_operation(checks: FieldChecks, place: str, operation: Operation) -> None:
    """Check an operation's hold time."""
    checks.in_range(place, "max_wait", operation.max_wait)
    for lot, end in operation.held_since.items():
        checks.in_range(place, f"held_since {shortened(lot)!r}", end, -limits.MAX_MINUTES)
    follows = operation.after or operation.held_since
    if follows and operation.max_wait is not None and 0 <= operation.max_wait < operation.min_wait:
        checks.mistakes.add(place, f"max_wait ({operation.max_wait}) is less than min_wait ({operation.min_wait})")
