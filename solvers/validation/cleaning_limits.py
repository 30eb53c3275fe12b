"""Cleaning limits: a machine's hold times and campaign limits are in range, and its closing clean can be done."""

from collections.abc import Iterator

from solvers.error_collector import ErrorCollector, shortened
from solvers.model import limits
from solvers.model.calendars import EmptyPlant
from solvers.model.problem import InitialState, Machine, Problem
from solvers.model.when import When
from solvers.validation.crews import cleaning_shortage
from solvers.validation.field_checks import FieldChecks, place_of
from solvers.validation.infeasibility import Infeasibility


def check_machine(checks: FieldChecks, place: str, machine: Machine) -> None:
    """Check a machine's hold times, its campaign limits, and the times that they count from."""
    checks.in_range(place, "max_dirty_hold", machine.max_dirty_hold)
    checks.in_range(place, "max_clean_hold", machine.max_clean_hold)
    checks.in_range(place, "reclean", machine.reclean)
    checks.in_range(place, "max_campaign_minutes", machine.max_campaign_minutes)
    for family, limit in machine.campaign_limits.items():
        label = f"campaign_limits[{shortened(family)!r}]"
        checks.in_range(place, f"{label}.lots", limit.lots, 1, limits.MAX_CAMPAIGN)
        checks.in_range(place, f"{label}.minutes", limit.minutes)
    checks.in_range(place, "last_used", machine.last_used, -limits.MAX_MINUTES)
    checks.in_range(place, "campaign_began", machine.campaign_began, -limits.MAX_MINUTES)


def require_past_use(problem: Problem) -> None:
    """Raise InputError if a machine's last use lies ahead. A replan's problem may fail this before it has a history."""
    now = problem.history.now if problem.history else 0
    rule = f"it cannot be after the history's now ({now})" if now else "it lies in the past, so it is 0 or less"
    mistakes = ErrorCollector()
    for machine in problem.machines:
        for key, time in (("last_used", machine.last_used), ("campaign_began", machine.campaign_began)):
            if time > now:
                mistakes.add(place_of("machine", machine.id), f"{key} is {time}; {rule}")
    mistakes.raise_if_any()


def infeasibilities(problem: Problem, plant: EmptyPlant, opening: InitialState, when: When) -> Iterator[Infeasibility]:
    """The closing cleans that every plan needs, and that fit no time."""
    closed_out = [m for m in problem.machines if m.max_dirty_hold is not None and m.major_clean]
    if not closed_out:
        return
    markers = set(opening.markers)
    used = {name for _, op in problem.operations() if len(op.times) == 1 and op.id not in markers for name in op.times}
    for machine in closed_out:
        is_dirty = machine.last_family is not None and machine.id not in opening.cleaned_at
        if (is_dirty or machine.id in used) and (cause := cleaning_shortage(plant, machine, machine.major_clean, when)):
            need = (
                f"{machine.id!r} has a dirty hold time, so it needs a closing clean of {machine.major_clean:,} minutes"
            )
            yield Infeasibility("max_dirty_hold", machine.id, f"{need}, but {cause}")
