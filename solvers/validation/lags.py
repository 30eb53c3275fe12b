"""Lags: their names and minutes, and those that contradict each other, the order of the steps, or their times.

Each rule says that one event comes at least so many minutes after another; a most is such a rule backwards. No plan
keeps a circle of rules whose minutes add up to more than 0.
"""

from collections.abc import Iterator
from typing import NamedTuple

from solvers.error_collector import listing
from solvers.model import limits
from solvers.model.calendars import EmptyPlant
from solvers.model.groups import connected
from solvers.model.precedence import cycles, predecessors, topological_order
from solvers.model.problem import Lag, Operation, Problem
from solvers.validation.field_checks import FieldChecks
from solvers.validation.infeasibility import Infeasibility

# A round follows every chain of steps forwards and back. What so many do not settle is left to the search.
_MOST_ROUNDS = 30


def check_operation(checks: FieldChecks, place: str, operation: Operation) -> None:
    """Check an operation's lags, each on its own."""
    for index, lag in enumerate(operation.lags):
        label = f"lags[{index}]"
        if lag.after == operation.id:
            checks.mistakes.add(place, f"{label} counts from the operation itself")
        checks.is_known(f"{place}, {label}", "operation", lag.after)
        checks.in_range(place, f"{label}.min", lag.min, -limits.MAX_MINUTES)
        checks.in_range(place, f"{label}.max", lag.max, -limits.MAX_MINUTES)
        if lag.max is not None and lag.max < lag.min:
            checks.mistakes.add(place, f"{label}.max ({lag.max}) is less than its min ({lag.min})")


class _Rule(NamedTuple):
    """The event `later` comes at least `minutes` after `earlier`. Step n starts at event 2n, and ends at 2n + 1."""

    earlier: int
    later: int
    minutes: int
    lag: tuple[str, Lag] | None = None  # with the id of the operation that has it
    is_most: bool = False


def infeasibilities(problem: Problem, plant: EmptyPlant, past: set[str]) -> Iterator[Infeasibility]:
    """The lags that no plan keeps. Those of the steps in `past` are left out: what has happened is planned around."""
    if not (steps := _steps_near_lags(problem, past)):
        return
    rules = list(_rules(steps, plant))
    # Rules that point forwards are taken in the order of the steps, and the others against it.
    rules.sort(key=lambda rule: (0, rule.earlier) if rule.earlier < rule.later else (1, -rule.earlier))
    times = [0] * (2 * len(steps))
    moved_by: dict[int, _Rule] = {}
    for _ in range(_MOST_ROUNDS):
        is_settled = True
        for rule in rules:
            if times[rule.earlier] + rule.minutes > times[rule.later]:
                times[rule.later] = times[rule.earlier] + rule.minutes
                moved_by[rule.later] = rule
                is_settled = False
        if is_settled:
            return
        refused = set()
        for events in cycles([[moved_by[n].earlier] if n in moved_by else [] for n in range(len(times))]):
            circle = [moved_by.pop(event) for event in reversed(events)]
            culprit = max(circle, key=lambda rule: (rule.lag is not None, rule.is_most, rule.earlier > rule.later))
            refused.add(culprit.lag)
            yield _contradiction(culprit, circle, steps)
        if refused:
            rules = [rule for rule in rules if rule.lag not in refused]
            moved_by = {event: rule for event, rule in moved_by.items() if rule.lag not in refused}


def _steps_near_lags(problem: Problem, past: set[str]) -> list[Operation]:
    """The steps that any chain of links joins to one with a lag, each behind those that it comes after."""
    listed = [op for _, op in problem.operations()]
    if not (with_lags := {op.id for op in listed if op.lags}):
        return []
    links = ((op.id, name) for op in listed for name in (*op.after, *(lag.after for lag in op.lags)))
    groups = connected([op.id for op in listed], links)
    near = {name for group in groups if not with_lags.isdisjoint(group) for name in group} - past
    return [listed[number] for number in topological_order(predecessors(problem)) if listed[number].id in near]


def _rules(steps: list[Operation], plant: EmptyPlant) -> Iterator[_Rule]:
    starts = {op.id: 2 * number for number, op in enumerate(steps)}
    # A pause or a longer lot in the load can draw a run out.
    elastic = {machine.id for machine in plant.machines.values() if machine.capacity is not None or machine.resumable}
    for op in steps:
        start = starts[op.id]
        yield _Rule(start, start + 1, min(op.times.values()))
        if elastic.isdisjoint(op.times):
            yield _Rule(start + 1, start, -max(op.times.values()))
        yield from (_Rule(starts[name] + 1, start, op.min_wait) for name in op.after if name in starts)
        for lag in op.lags:
            if lag.after in starts:
                other = starts[lag.after] + (lag.from_ == "end")
                own = start + (lag.to == "end")
                yield _Rule(other, own, lag.min, (op.id, lag))
                if lag.max is not None:
                    yield _Rule(own, other, -lag.max, (op.id, lag), is_most=True)
                if op.max_wait is not None and lag.after in op.after:
                    yield _Rule(start, starts[lag.after] + 1, -op.max_wait, (op.id, lag), is_most=True)


def _contradiction(culprit: _Rule, circle: list[_Rule], steps: list[Operation]) -> Infeasibility:
    assert culprit.lag is not None, "the order of the steps has no circle of its own"
    name, lag = culprit.lag
    rest = sum(rule.minutes for rule in circle) - culprit.minutes
    through = listing(dict.fromkeys(repr(steps[rule.earlier // 2].id) for rule in circle))

    def event(number: int) -> str:
        return f"the {'end' if number % 2 else 'start'} of {steps[number // 2].id!r}"

    if culprit.is_most:
        limit = f"from {event(culprit.later)} to {event(culprit.earlier)} may be {-culprit.minutes:,} minutes at most"
        cause = f"{limit}, but the times, waits and lags of {through} need {rest:,}"
    else:
        limit = f"from {event(culprit.earlier)} to {event(culprit.later)} must be {lag.min:,} minutes at least"
        cause = f"{limit}, but the times, waits and lags of {through} allow only {-rest:,}"
    return Infeasibility("lags", name, cause, lag.after)
