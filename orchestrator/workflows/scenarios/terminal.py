"""Scenarios as plain text."""

from collections.abc import Iterator

from orchestrator.clock import clock_of, time_text
from orchestrator.reports.terminal import NAMES, aligned
from orchestrator.reports.wording import duration
from orchestrator.workflows.scenarios.comparison import Comparison
from orchestrator.workflows.scenarios.describe import describe
from orchestrator.workflows.scenarios.model import Risk, ScenarioSet
from solvers.error_collector import listing, shortened
from solvers.model.objectives import ranked_objectives, value_of

MOST_RANKED = 15


def checked_text(scenario_set: ScenarioSet) -> str:
    """A list of the scenarios in words, to show that each was read as it was meant."""
    clock = clock_of(scenario_set.base.problem)
    lines = [f"  {one.name}: {describe(one.changes, clock) or 'the plant as it is'}" for one in scenario_set.scenarios]
    if live := scenario_set.live:
        now = time_text(clock, live.baseline.told.now)
        lines.append(f"Each is a replan from {now}, at {duration(live.baseline.move_price)} of lateness a move.")
    if risk := scenario_set.risk:
        lines.append(f"Risk: {risk_text(risk)}")
    return "\n".join(["The file has no mistakes. Its plans:", *lines])


def risk_text(risk: Risk) -> str:
    """The settings of the risk samples in words."""
    stops = (f"; {listing(b.resources)} down {duration(b.lasts)} every {duration(b.every)}" for b in risk.breakdowns)
    return f"{risk.samples:,} samples; times vary by {100 * risk.time_spread:g}%{''.join(stops)}"


def ranking_text(comparison: Comparison) -> str:
    """A table of the best scenarios and the base."""
    keys = ranked_objectives(comparison.scenario_set.base.problem)
    shown = [row for place, row in enumerate(comparison.rows) if place < MOST_RANKED or row is comparison.base]
    is_live = comparison.scenario_set.live is not None
    lines = [["rank", "scenario", "minutes", *(NAMES[key] for key in keys), "steps moved" if is_live else ""]]
    for row in shown:
        figures = (f"{value_of(row.kpis, key):,}" if row.kpis else "" for key in keys)
        name = shortened(" ".join(row.scenario.name.split()), 50)
        moved = "" if row.steps_moved is None else f"{row.steps_moved:,}"
        lines.append([str(row.rank or ""), name, row.verdict, *figures, moved])
    more = len(comparison.rows) - len(shown)
    return aligned(lines, labels=3) + (f"\nand {more:,} more" if more else "")


def troubles(comparison: Comparison) -> Iterator[str]:
    """A line for each failure, postponement and missed limit."""
    yield from (f"Scenario {row.scenario.name!r} failed: {row.failure}" for row in comparison.rows if row.failure)
    for row in comparison.rows:
        if row.postponed and (row is comparison.base or set(row.postponed) != set(comparison.base.postponed)):
            yield f"The plan {row.scenario.name!r} postpones {listing(row.postponed)}; its report says why."
    if missing := [repr(row.scenario.name) for row in comparison.rows if row.misses]:
        yield f"A deadline or a hold time is missed in {listing(missing)}."
