"""What has changed from one plan to another, as the board shows it."""

from collections.abc import Iterable
from dataclasses import dataclass
from operator import itemgetter

from msgspec.structs import asdict

from orchestrator.planning.plan_diff import Change, Changes, Slip
from solvers.analysis.open_work import open_kpis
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
    before = _slots(*old)
    after = _slots(*new)
    postponed = {entry.job.id: entry.reason for entry in new[0].postponed}
    moves = []
    for name, (order, *_) in (before | after).items():
        if (was := before.get(name)) != (now := after.get(name)):
            old_slot, new_slot = (Slot(*one[1:]) if one else None for one in (was, now))
            why = "" if now else postponed.get(order, "")
            moves.append(MovedRun(name, order, _change(old_slot, new_slot, why), why, old_slot, new_slot))
    moves.sort(key=lambda move: min(slot.start for slot in (move.old, move.new) if slot))
    old_ends = _order_ends(before)
    ends = _order_ends(after)
    known = (job for job in new[0].jobs if job.id in old_ends and job.id not in postponed and not job.is_dropped)
    slips = [Slip(job, old_ends[job.id], ends[job.id]) for job in known if old_ends[job.id] != ends[job.id]]
    slips.sort(key=lambda slip: (not slip.is_newly_late, slip.old_end - slip.new_end))
    return PlanChanges(title, kpi_values(open_kpis(*old)), list(notices), moves, _moved_orders(slips))


def _slots(problem: Problem, schedule: Schedule) -> dict[str, tuple[str, str, int, int]]:
    """Each operation's order, machine, start and end. A replan's comparison of crews and cleans would slow a drag."""
    order = {op.id: job.id for job in problem.jobs for op in job.operations}
    return {run.id: (order[run.id], run.machine, run.start, run.end) for run in schedule.operations}


def _order_ends(slots: dict[str, tuple[str, str, int, int]]) -> dict[str, int]:
    return {order: end for order, _, _, end in sorted(slots.values(), key=itemgetter(3))}


def _change(old: Slot | None, new: Slot | None, why_postponed: str) -> Change:
    if old is None or new is None:
        return "new" if new else "postponed" if why_postponed else "removed"
    if old.machine != new.machine:
        return "other machine"
    return "other end" if old.start == new.start else "later" if new.start > old.start else "earlier"


def _moved_orders(slips: Iterable[Slip]) -> list[MovedOrder]:
    return [MovedOrder(slip.job.id, slip.old_end, slip.new_end, slip.job.promised) for slip in slips]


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
        orders=_moved_orders(changes.slips),
    )


def _slot(run: Placement | None) -> Slot | None:
    return Slot(run.machine, run.start, run.end) if run else None
