"""Scenarios as plain text."""

from collections.abc import Iterator

from orchestrator.clock import clock_of
from orchestrator.reports.terminal import COLUMNS, aligned
from orchestrator.reports.wording import duration
from orchestrator.workflows.scenarios.comparison import Comparison
from orchestrator.workflows.scenarios.describe import describe
from orchestrator.workflows.scenarios.model import ScenarioSet
from solvers.error_collector import listing, shortened
from solvers.model.objectives import ranked_objectives

MOST_RANKED = 15


def checked_text(scenario_set: ScenarioSet) -> str:
    """A list of the scenarios in words, to show that each was read as it was meant."""
    clock = clock_of(scenario_set.base.problem)
    lines = [f"  {one.name}: {describe(one.changes, clock) or 'the plant as it is'}" for one in scenario_set.scenarios]
    if risk := scenario_set.risk:
        stops = (
            f"; {listing(b.resources)} down {duration(b.lasts)} every {duration(b.every)}" for b in risk.breakdowns
        )
        lines.append(f"Risk: {risk.samples:,} samples; times vary by {100 * risk.time_spread:g}%{''.join(stops)}")
    return "\n".join(["The file has no mistakes. Its plans:", *lines])


def ranking_text(comparison: Comparison) -> str:
    """A table of the best scenarios and the base."""
    keys = ranked_objectives(comparison.scenario_set.base.problem)
    shown = [row for place, row in enumerate(comparison.rows) if place < MOST_RANKED or row is comparison.base]
    lines = [["rank", "scenario", "minutes", *(COLUMNS[key] for key in keys)]]
    for row in shown:
        figures = (f"{getattr(row.kpis, key):,}" if row.kpis else "" for key in keys)
        name = shortened(" ".join(row.scenario.name.split()), 50)
        lines.append([str(row.rank or ""), name, row.verdict, *figures])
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
