"""What has changed from one plan to another, as the board shows it."""

from collections.abc import Iterable
from dataclasses import dataclass

from msgspec.structs import asdict

from orchestrator.planning.plan_diff import Changes, ReplanInputs
from orchestrator.workflows.replan.changes import changes_from
from orchestrator.workflows.replan.records import Baseline
from solvers.analysis.open_work import now_of, open_kpis
from solvers.model.problem import Problem
from solvers.model.schedule import Kpis, Placement, Schedule


@dataclass(frozen=True)
class Slot:
    """Where and when a run is."""

    machine: str
    start: int
    end: int


@dataclass(frozen=True)
class MovedRun:
    """A run with another machine or other times. `old` is null for a new one, and `new` for one that is gone."""

    operation: str
    order: str
    change: str
    why: str
    old: Slot | None
    new: Slot | None


@dataclass(frozen=True)
class MovedOrder:
    """An order that ends at another time."""

    order: str
    old_end: int
    new_end: int
    due: int | None


@dataclass(frozen=True)
class PlanChanges:
    """What the last edit, search or adoption has done. `before` has the KPIs of the open work until then."""

    title: str
    before: dict[str, int] | None
    notices: list[str]
    moves: list[MovedRun]
    orders: list[MovedOrder]


def kpi_values(kpis: Kpis) -> dict[str, int]:
    """The KPIs by name, without those that do not apply."""
    return {name: value for name, value in asdict(kpis).items() if value is not None}


def changes_between(
    title: str, old: tuple[Problem, Schedule], new: tuple[Problem, Schedule], notices: Iterable[str] = ()
) -> PlanChanges:
    """The changes from one plan to another, each as its problem and its schedule."""
    old_problem, old_schedule = old
    orders = {op.id: job.id for job, op in old_problem.operations()}
    baseline = Baseline(old_schedule, orders, (), 0, ReplanInputs(now=now_of(new[0])), {}, tuple(notices))
    return shown_changes(title, open_kpis(*old), changes_from(baseline, *new))


def shown_changes(title: str, before: Kpis | None, changes: Changes) -> PlanChanges:
    """The board's form of a replan's changes. Other crews and cleans are left out."""
    moves = (
        MovedRun(move.operation, move.order, move.change, move.why, _slot(move.old), _slot(move.new))
        for move in changes.moves
    )
    return PlanChanges(
        title=title,
        before=kpi_values(before) if before else None,
        notices=list(changes.notices),
        moves=[move for move in moves if move.old != move.new],
        orders=[MovedOrder(slip.job.id, slip.old_end, slip.new_end, slip.job.promised) for slip in changes.slips],
    )


def _slot(run: Placement | None) -> Slot | None:
    return Slot(run.machine, run.start, run.end) if run else None
