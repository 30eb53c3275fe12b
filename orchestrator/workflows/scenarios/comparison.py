"""The scenarios against the base, ranked."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal, NamedTuple

from orchestrator.clock import Clock, clock_of
from orchestrator.planning.options import Options
from orchestrator.workflows.scenarios.chances import OrderChance, open_chances
from orchestrator.workflows.scenarios.describe import describe
from orchestrator.workflows.scenarios.model import Scenario, ScenarioSet
from orchestrator.workflows.scenarios.records import THE_BASE, Chances, ScenarioOutcome, ScenarioRecords
from solvers.analysis.kpis import Summary
from solvers.model.objectives import ranked_objectives, ranked_score
from solvers.model.schedule import Kpis

Verdict = Literal["base", "better", "same", "worse", "planned", "failed", "not planned yet"]


class ChangedOrder(NamedTuple):
    """An order that is late in a scenario's plan and not in the base's, or the other way round.

    Attributes:
        order: The order's id.
        base_slack: Its minutes to spare in the base's plan, negative if it is late. None if the base has no such order,
            or no date for it.
        slack: The same in the scenario's plan.
    """

    order: str
    base_slack: int | None
    slack: int


@dataclass
class ComparisonRow:
    """The result of one scenario, against the base's.

    Attributes:
        number: The scenario's place in the set; 0 for the base.
        scenario: Its name, its folder and its changes.
        changes: Its changes in words.
        verdict: "better", "same" or "worse" than the base; else "base", "failed", "not planned yet", or "planned" if
            the base has no plan to compare with.
        kpis: The KPIs of its plan's open work; None if it has no plan.
        summary: The figures of its plan, for the plant and for each department.
        late_value: The value of its late orders; None if no order has a value.
        evaluations: How many plans its search has tried.
        failure: Why it failed; empty if it did not.
        postponed: The orders that its plan leaves out.
        misses: Whether its plan misses a deadline or a hold time.
        rank: Its place, from 1; None if it has no valid result. Equal scores share a place.
        score: What it is ranked by: postponed orders, overrun, then the base's objectives. Empty if it is not ranked.
        decided_by: The first part of the score that differs from the base's, and by how much.
        turn_late: The orders that are late here, and not in the base's plan.
        turn_on_time: The orders that are late in the base's plan, and not here.
        steps_moved: How many open steps of the live plan change machine or shift by over two hours; None without one.
    """

    number: int
    scenario: Scenario
    changes: str
    verdict: Verdict
    kpis: Kpis | None = None
    summary: Summary | None = None
    late_value: float | None = None
    evaluations: int = 0
    failure: str = ""
    postponed: tuple[str, ...] = ()
    misses: bool = False
    rank: int | None = None
    score: tuple[int, ...] = ()
    decided_by: tuple[str, int] | None = None
    turn_late: list[ChangedOrder] = field(default_factory=list)
    turn_on_time: list[ChangedOrder] = field(default_factory=list)
    steps_moved: int | None = None


@dataclass(frozen=True)
class Comparison:
    """All scenarios of a run, ranked.

    Attributes:
        scenario_set: The base and the scenarios that were planned.
        options: The options of the searches.
        clock: Turns the base's minutes into dates; None if it has no start date.
        final: Whether the run has finished.
        written: When this comparison was made.
        base: The row of the unchanged plant.
        rows: All rows, the best first, with the base among them.
        chances: The result of the risk samples; None if none were drawn.
    """

    scenario_set: ScenarioSet
    options: Options
    clock: Clock | None
    final: bool
    written: datetime
    base: ComparisonRow
    rows: list[ComparisonRow]
    chances: Chances | None

    @property
    def departments(self) -> list[str]:
        """The names of the base's departments."""
        return self.scenario_set.base.problem.departments()

    def order_chances(self) -> list[OrderChance]:
        """The chances of the open orders that have a date, the least likely first."""
        return open_chances(self.scenario_set.base.problem, self.chances) if self.chances else []


def compare(records: ScenarioRecords, final: bool) -> Comparison:
    """Ranks the plans that have been written so far."""
    scenario_set = records.scenario_set
    base = records.outcome(THE_BASE)
    clock = clock_of(scenario_set.base.problem)
    rows = [_row(plan, scenario_set, clock, records.outcome(plan), base) for plan in records.plans]
    ranked = sorted(rows, key=lambda row: (not row.score, row.score))
    rank_of_score: dict[tuple[int, ...], int] = {}
    for place, row in enumerate(ranked, 1):
        if row.score:
            row.rank = rank_of_score.setdefault(row.score, place)
    now = datetime.now().astimezone()
    return Comparison(scenario_set, records.run.options, clock, final, now, rows[THE_BASE], ranked, records.chances())


def _row(
    plan: int, scenario_set: ScenarioSet, clock: Clock | None, own: ScenarioOutcome | None, base: ScenarioOutcome | None
) -> ComparisonRow:
    scenario = scenario_set.scenarios[plan]
    problem = scenario_set.base.problem
    row = ComparisonRow(plan, scenario, describe(scenario.changes, clock), "not planned yet")
    if own is None:
        return row
    row.kpis = own.kpis
    row.summary = own.summary
    row.late_value = own.late_value
    row.evaluations = own.evaluations
    row.failure = own.failure
    row.postponed = own.postponed
    row.steps_moved = own.steps_moved
    row.misses = own.loses_deadline or bool(own.kpis and own.kpis.overrun)
    if own.kpis is None or own.failure:
        row.verdict = "failed"
        return row
    # A plan that leaves orders out would otherwise win on every figure.
    row.score = (len(own.postponed), *ranked_score(problem, own.kpis))
    row.verdict = "base" if plan == THE_BASE else "planned"
    if plan == THE_BASE or base is None or base.kpis is None:
        return row
    base_score = len(base.postponed), *ranked_score(problem, base.kpis)
    if scenario.changes.only_adds:  # The plant could always leave the extra unused, and work the base's plan.
        row.score = min(row.score, base_score)
    if row.score == base_score:
        row.verdict = "same"
    else:
        row.verdict = "better" if row.score < base_score else "worse"
    gaps = zip(("postponed", "overrun", *ranked_objectives(problem)), row.score, base_score, strict=True)
    row.decided_by = next(((key, value - other) for key, value, other in gaps if value != other), None)
    for order, slack in own.slack.items():
        if (slack < 0) != (base.slack.get(order, 0) < 0):
            changed = row.turn_late if slack < 0 else row.turn_on_time
            changed.append(ChangedOrder(order, base.slack.get(order), slack))
    return row
