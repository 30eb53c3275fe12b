"""The scenarios against the base, ranked."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal, NamedTuple

from orchestrator.clock import Clock, clock_of
from orchestrator.planning.options import Options
from orchestrator.workflows.scenarios.describe import describe
from orchestrator.workflows.scenarios.model import Scenario, ScenarioSet
from orchestrator.workflows.scenarios.records import THE_BASE, Chances, ScenarioOutcome, ScenarioRecords
from solvers.analysis.kpis import Summary
from solvers.model.objectives import ranked_objectives, ranked_score
from solvers.model.problem import Job
from solvers.model.schedule import Kpis

Verdict = Literal["base", "better", "same", "worse", "planned", "failed", "not planned yet"]


class ChangedOrder(NamedTuple):
    """An order that is late in one plan and not in the other. Slack is negative for a late order."""

    order: str
    base_slack: int | None  # None if the base has no such order, or no date for it
    slack: int


class OrderChance(NamedTuple):
    job: Job
    share: float
    planned: int
    median: int
    nine_in_ten: int


@dataclass
class ComparisonRow:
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
    misses: bool = False  # a deadline or a hold time
    rank: int | None = None
    score: tuple[int, ...] = ()  # by the base's order of objectives; empty if it is not ranked
    decided_by: tuple[str, int] | None = None  # the first KPI that differs from the base's, and by how much
    turn_late: list[ChangedOrder] = field(default_factory=list)
    turn_on_time: list[ChangedOrder] = field(default_factory=list)


@dataclass(frozen=True)
class Comparison:
    scenario_set: ScenarioSet
    options: Options
    clock: Clock | None
    final: bool
    written: datetime
    base: ComparisonRow
    rows: list[ComparisonRow]  # the best first, the base among them
    chances: Chances | None

    @property
    def departments(self) -> list[str]:
        return self.scenario_set.base.problem.departments()

    def order_chances(self) -> list[OrderChance]:
        """Of the orders with a date, the least likely first."""
        if (own := self.chances) is None:
            return []
        shares = [count / own.samples for count in own.on_time]
        chances = map(
            OrderChance, self.scenario_set.base.problem.jobs, shares, own.planned, own.median, own.nine_in_ten
        )
        dated = (chance for chance in chances if chance.job.promised is not None)
        return sorted(dated, key=lambda chance: (chance.share, (chance.job.promised or 0) - chance.nine_in_ten))


def compare(records: ScenarioRecords, final: bool) -> Comparison:
    scenario_set, base = records.scenario_set, records.outcome(THE_BASE)
    clock = clock_of(scenario_set.base.problem)
    rows = [_row(plan, scenario_set, clock, records.outcome(plan), base) for plan in records.plans]
    ranked = sorted(rows, key=lambda row: (not row.score, row.score))
    for place, row in enumerate(ranked):
        if row.score:
            row.rank = ranked[place - 1].rank if place and ranked[place - 1].score == row.score else place + 1
    now = datetime.now().astimezone()
    return Comparison(scenario_set, records.run.options, clock, final, now, rows[THE_BASE], ranked, records.chances())


def _row(
    plan: int, scenario_set: ScenarioSet, clock: Clock | None, own: ScenarioOutcome | None, base: ScenarioOutcome | None
) -> ComparisonRow:
    scenario, problem = scenario_set.scenarios[plan], scenario_set.base.problem
    row = ComparisonRow(plan, scenario, describe(scenario.changes, clock), "not planned yet")
    if own is None:
        return row
    row.kpis, row.summary, row.late_value = own.kpis, own.summary, own.late_value
    row.evaluations, row.failure = own.evaluations, own.failure
    row.postponed, row.misses = own.postponed, own.loses_deadline or bool(own.kpis and own.kpis.overrun)
    if own.kpis is None or own.failure:
        row.verdict = "failed"
        return row
    # A plan that leaves orders out would otherwise win on every figure.
    row.score, row.verdict = (
        (len(own.postponed), *ranked_score(problem, own.kpis)),
        "base" if plan == THE_BASE else "planned",
    )
    if plan == THE_BASE or base is None or base.kpis is None:
        return row
    base_score = len(base.postponed), *ranked_score(problem, base.kpis)
    if scenario.changes.only_adds:  # The plant could always leave the extra unused, and work the base's plan.
        row.score = min(row.score, base_score)
    row.verdict = "better" if row.score < base_score else "worse" if row.score > base_score else "same"
    gaps = zip(("postponed", "overrun", *ranked_objectives(problem)), row.score, base_score, strict=True)
    row.decided_by = next(((key, value - other) for key, value, other in gaps if value != other), None)
    for order, slack in own.slack.items():
        if (slack < 0) != (base.slack.get(order, 0) < 0):
            (row.turn_late if slack < 0 else row.turn_on_time).append(ChangedOrder(order, base.slack.get(order), slack))
    return row
