"""A scenario's changes in a planner's words."""

from collections.abc import Iterator

from orchestrator.clock import Clock, time_text
from orchestrator.inputs.tables.weekdays import WEEKDAYS
from orchestrator.reports.html.figures import ALL_LABELS
from orchestrator.reports.wording import duration
from orchestrator.workflows.scenarios.model import MachineSetting, OrderList, Period, Redating, ScenarioChanges
from solvers.error_collector import listing
from solvers.model.limits import MAX_CAMPAIGN, MAX_MINUTES


def describe(changes: ScenarioChanges, clock: Clock | None) -> str:
    """The changes as one line of text; empty if there are none."""
    return "; ".join(_phrases(changes, clock))


def _phrases(changes: ScenarioChanges, clock: Clock | None) -> Iterator[str]:
    if changes.replace_orders:
        yield f"the orders of {changes.replace_orders.file}"
    if changes.add_orders:
        yield "adds " + listing(one.file if isinstance(one, OrderList) else one.id for one in changes.add_orders)
    if changes.drop_orders:
        yield f"drops {listing(changes.drop_orders)}"
    yield from (_redating(one, clock) for one in changes.redate_orders)
    for what, factor in (("quantities", changes.scale_quantities), ("demand", changes.scale_demand)):
        if factor and factor != 1:
            yield f"{what} {_percent(factor)}"
    yield from (f"new machine {one.id}, like {one.like}" for one in changes.add_machines)
    if changes.add_workers:
        yield f"with {listing(one.id for one in changes.add_workers)}"
    if gone := changes.remove_machines + changes.remove_workers:
        yield f"without {listing(gone)}"
    for what, periods in (("off", changes.remove_shifts), ("also on", changes.add_shifts), ("down", changes.downtime)):
        yield from (f"{listing(one.resources)} {what} {_period(one, clock)}{_copies(one)}" for one in periods)
    for what, settings in (("process times", changes.scale_times), ("cleaning times", changes.scale_cleaning)):
        yield from (f"{what} {_percent(one.value)}{_where(one)}" for one in settings if one.value != 1)
    for one in changes.max_campaign:
        limit = "no campaign limit" if one.value == MAX_CAMPAIGN else f"campaigns of up to {one.value:g}"
        yield limit + _where(one)
    if changes.objectives:
        yield f"{', then '.join(ALL_LABELS[name].lower() for name in changes.objectives)} first"


def _percent(factor: float) -> str:
    return f"{round(100 * (factor - 1), 1):+g}%"


def _where(setting: MachineSetting) -> str:
    return f" ({setting.resource})" if setting.resource else ""


def _copies(period: Period) -> str:
    return f" ({period.copies:,} of its copies)" if period.copies else ""


def _moment(minute: int, clock: Clock | None) -> str:
    return "never" if minute == MAX_MINUTES else time_text(clock, minute)


def _period(period: Period, clock: Clock | None) -> str:
    if not period.days:
        end = "on" if period.end == MAX_MINUTES else f"to {_moment(period.end, clock)}"
        return f"from {_moment(period.start, clock)} {end}"
    start, end = (f"{minute // 60:02}:{minute % 60:02}" for minute in (period.start, period.end))
    days = [WEEKDAYS[day][:3].title() for day in period.days]
    in_a_row = len(days) > 2 and period.days[-1] - period.days[0] == len(days) - 1
    days_text = f"{days[0]}-{days[-1]}" if in_a_row else ", ".join(days)
    return f"{days_text} {start} to {end}"


def _redating(change: Redating, clock: Clock | None) -> str:
    terms = [f"{key} {value if key == 'priority' else _moment(value, clock)}" for key, value in change.terms.items()]
    if change.by:
        direction = "later" if change.by > 0 else "sooner"
        terms.insert(0, f"due {duration(abs(change.by))} {direction}")
    return f"{listing(change.orders)} {', '.join(terms)}"
