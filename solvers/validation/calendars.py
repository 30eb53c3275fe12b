"""Calendars: the closed times of machines, and the shifts of workers."""

from solvers.model import limits
from solvers.model.problem import Interval
from solvers.validation.field_checks import FieldChecks


def check_intervals(checks: FieldChecks, place: str, key: str, intervals: tuple[Interval, ...]) -> None:
    """Check that each interval ends after it starts, and lies within the limits."""
    for index, (start, end) in enumerate(intervals):
        if end <= start:
            checks.mistakes.add(place, f"{key}[{index}] is [{start}, {end}]; it must end after it starts")
        elif start < -limits.MAX_MINUTES or end > limits.MAX_MINUTES:
            checks.in_range(place, f"the start of {key}[{index}]", start, -limits.MAX_MINUTES)
            checks.in_range(place, f"the end of {key}[{index}]", end, -limits.MAX_MINUTES)
