"""What a run of scenarios gives to its caller."""

from dataclasses import dataclass
from pathlib import Path

from orchestrator.workflows.exit_codes import DONE, FAILED, INTERRUPTED, OVERRUN
from orchestrator.workflows.scenarios.chances import OrderChance
from orchestrator.workflows.scenarios.comparison import ChangedOrder, Comparison, ComparisonRow
from orchestrator.workflows.scenarios.terminal import ranking_text, troubles
from solvers.analysis.kpis import Summary
from solvers.model.schedule import Kpis


@dataclass(frozen=True)
class ScenarioResult:
    """One scenario's plan against the base's.

    Attributes:
        name: The scenario's name.
        changes: What it changes, in words.
        folder: The folder of its plan, for `load_plan`.
        verdict: "base", "better", "same" or "worse"; "planned" if the base has no plan; "failed"; "not planned yet".
        rank: 1 for the best; None without a plan.
        kpis: The figures of its plan's open work; None without one.
        summary: The same by department.
        postponed: The orders that its plan leaves out.
        misses: Whether its plan misses a deadline or a hold time.
        failure: Why it has no plan; empty if it did not fail.
        turn_late: Orders that are late here, and not in the base.
        turn_on_time: Orders that are late in the base, and not here.
        steps_moved: How many open steps of the live plan change machine or shift by over two hours. None if the base
            is no plan.
    """

    name: str
    changes: str
    folder: Path
    verdict: str
    rank: int | None
    kpis: Kpis | None
    summary: Summary | None
    postponed: tuple[str, ...]
    misses: bool
    failure: str
    turn_late: list[ChangedOrder]
    turn_on_time: list[ChangedOrder]
    steps_moved: int | None = None


@dataclass(frozen=True)
class ScenarioRanking:
    """The scenarios of a file, planned and compared.

    Attributes:
        scenarios: The best first, the base among them.
        base: The plant as it is.
        chances: Each open, dated order's chance to be on time, the least likely first; empty without `[risk]`.
        interrupted: Whether the run was stopped early.
        finished: False if it was, or if a plan could not be written. `resume` then carries it on.
        warnings: A line on each scenario that failed, postpones orders or misses a deadline.
        text: The ranking as `pharmsched scenarios` prints it.
    """

    scenarios: list[ScenarioResult]
    base: ScenarioResult
    chances: list[OrderChance]
    interrupted: bool
    finished: bool
    warnings: list[str]
    text: str


def ranking_of(comparison: Comparison, folder: Path, interrupted: bool, all_written: bool) -> ScenarioRanking:
    """The public form of the comparison of the run in `folder`."""
    return ScenarioRanking(
        scenarios=[_result(row, folder) for row in comparison.rows],
        base=_result(comparison.base, folder),
        chances=comparison.order_chances(),
        interrupted=interrupted,
        finished=all_written and not interrupted,
        warnings=list(troubles(comparison)),
        text=ranking_text(comparison),
    )


def _result(row: ComparisonRow, folder: Path) -> ScenarioResult:
    return ScenarioResult(
        name=row.scenario.name,
        changes=row.changes,
        folder=folder / row.scenario.folder,
        verdict=row.verdict,
        rank=row.rank,
        kpis=row.kpis,
        summary=row.summary,
        postponed=row.postponed,
        misses=row.misses,
        failure=row.failure,
        turn_late=row.turn_late,
        turn_on_time=row.turn_on_time,
        steps_moved=row.steps_moved,
    )


def ranking_exit_code(ranking: ScenarioRanking) -> int:
    """The exit code of the command that made this ranking."""
    if ranking.interrupted:
        return INTERRUPTED
    if any(scenario.verdict == "failed" for scenario in ranking.scenarios):
        return FAILED
    return OVERRUN if any(scenario.misses for scenario in ranking.scenarios) else DONE
