"""Compares the new plan with the old one."""

from orchestrator.planning.plan_diff import Change, Changes, Move, Slip
from orchestrator.workflows.replan.records import Baseline
from solvers.model.problem import Problem
from solvers.model.schedule import Placement, Schedule


def changes_from(baseline: Baseline, problem: Problem, schedule: Schedule) -> Changes:
    """What this schedule of the new problem changes against the old plan."""
    old = baseline.schedule.by_id()
    new = schedule.by_id()
    now = baseline.told.now
    ahead = sum(name in new and (new[name].end > now or run.start >= now) for name, run in old.items())
    moves = _moves(baseline, problem, old, new)
    slips = _slips(baseline, problem, old, new)
    return Changes(baseline.told, baseline.frozen_until, baseline.schedule.kpis, moves, slips, ahead, baseline.notices)


def _moves(baseline: Baseline, problem: Problem, old: dict[str, Placement], new: dict[str, Placement]) -> list[Move]:
    reported = set(baseline.told.reported)
    postponed = {entry.job.id: entry.reason for entry in problem.postponed}
    moves = [
        Move(change, job.id, op.id, old.get(op.id), new[op.id], baseline.reasons.get(op.id, ""))
        for job, op in problem.operations()
        if (change := _change(old.get(op.id), new[op.id], op.id in reported))
    ]
    for name, order in baseline.orders.items():
        if name not in new:
            gone: Change = "postponed" if order in postponed else "removed"
            moves.append(
                Move(gone, order, name, old[name], None, postponed.get(order) or baseline.reasons.get(name, ""))
            )

    def soonest_first_and_past_last(move: Move) -> tuple[bool, int]:
        return move.change == "as reported", min(run.start for run in (move.old, move.new) if run)

    return sorted(moves, key=soonest_first_and_past_last)


def _slips(baseline: Baseline, problem: Problem, old: dict[str, Placement], new: dict[str, Placement]) -> list[Slip]:
    old_ends: dict[str, int] = {}
    for name, order in baseline.orders.items():
        old_ends[order] = max(old_ends.get(order, 0), old[name].end)
    slips = []
    without_end = {entry.job.id for entry in problem.postponed} | {job.id for job in problem.dropped}
    for job in problem.jobs:
        if job.id in old_ends and job.id not in without_end:
            end = max(new[op.id].end for op in job.operations)
            if end != old_ends[job.id]:
                slips.append(Slip(job, old_ends[job.id], end))
    return sorted(slips, key=lambda slip: (not slip.is_newly_late, slip.old_end - slip.new_end))


def _change(old: Placement | None, new: Placement, is_reported: bool) -> Change | None:
    if old is None:
        return "new"
    if (old.machine, old.start, old.end) == (new.machine, new.start, new.end):
        return None
    if is_reported:
        return "as reported"
    if old.machine != new.machine:
        return "other machine"
    if new.start == old.start:
        return "other end"
    return "later" if new.start > old.start else "earlier"
