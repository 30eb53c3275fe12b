"""What differs between the old plan and the new one."""

from collections import Counter

from orchestrator.planning.plan_diff import Change, Changes, Move, Slip
from orchestrator.workflows.replan.records import Baseline
from solvers.model.problem import Problem
from solvers.model.schedule import Placement, Schedule


def changes_from(baseline: Baseline, problem: Problem, schedule: Schedule) -> Changes:
    old, new = ({run.id: run for run in own.operations} for own in (baseline.schedule, schedule))
    reported, now = set(baseline.told.reported), baseline.told.now
    postponed = {entry.job.id: entry.reason for entry in problem.postponed}
    moves = [
        Move(change, job.id, op.id, old.get(op.id), new[op.id], baseline.reasons.get(op.id, ""))
        for job, op in problem.operations()
        if (change := _change(old.get(op.id), new[op.id], op.id in reported))
    ]
    for name, order in baseline.orders.items():
        if name not in new:
            gone: Change = "postponed" if order in postponed else "removed"
            moves.append(Move(gone, order, name, old[name], None, postponed.get(order, "")))
    moves.sort(key=lambda move: (move.change == "as reported", min(run.start for run in (move.old, move.new) if run)))
    ends: Counter[str] = Counter()
    for name, order in baseline.orders.items():
        ends[order] = max(ends[order], old[name].end)
    slips = [
        Slip(job, ends[job.id], end)
        for job in problem.jobs
        if job.id in ends and (end := max(new[op.id].end for op in job.operations)) != ends[job.id]
    ]
    slips.sort(key=lambda slip: (not slip.is_newly_late, slip.old_end - slip.new_end))
    ahead = sum(name in new and (new[name].end > now or run.start >= now) for name, run in old.items())
    return Changes(baseline.told, baseline.frozen_until, baseline.schedule.kpis, moves, slips, ahead, baseline.notices)


def _change(old: Placement | None, new: Placement, is_reported: bool) -> Change | None:
    if old is None:
        return "new"
    if (old.machine, old.start, old.end) == (new.machine, new.start, new.end):
        return None
    if is_reported:
        return "as reported"
    if old.machine != new.machine:
        return "other machine"
    return "later" if new.start > old.start else "earlier" if new.start < old.start else "other end"
